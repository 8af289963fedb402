"""A queen of one's own.

swarm run ring-and-hub --plugin examples/queen.py --set queen.kind=matchmaker
"""

import swarm


@swarm.queen("matchmaker")
class Matchmaker(swarm.Queen):
    """Starts a colony afresh once it has been idle for long, with the best tour of all to go by."""

    def rule(self) -> None:
        rivals = [colony for colony in self.colonies.values() if not colony.own_problem]
        leader = min(rivals, key=lambda colony: colony.length, default=None)
        for colony in rivals:
            idle = self.cycle - colony.improved
            if leader and colony is not leader and idle >= self.options.get("patience", 50):
                self.reset(colony.name, f"idle for {idle} cycles")
                self.move_tour(leader.name, colony.name, "the best tour so far", weight=20)
