"""An agent of one's own.

swarm run examples/noticeboard.toml --plugin examples/noticeboard.py
"""

import swarm


@swarm.agent("noticeboard")
class Noticeboard(swarm.Agent):
    """Keeps the last few tours that were posted, and offers each colony a random one of another's."""

    remembers = ("posted",)

    def __init__(self) -> None:
        self.posted = []

    def accept(self, link: swarm.Link, message: swarm.TourShared) -> None:
        self.posted = [*self.posted, message][-self.options.get("size", 5) :]

    def offer(self, link: swarm.Link) -> swarm.TourShared | None:
        others = [message for message in self.posted if message.colony != link.target]
        if not others:
            return None
        chosen = others[self.random(link.target).integers(len(others))]
        return swarm.TourShared(self.name, self.cycle, chosen.tour, chosen.length)
