"""Finds the worker to blame when all processes live, and yet the run does not go on."""

from collections.abc import Mapping
from time import monotonic

from agents.messages import RUNNER
from swarm.cluster.control import Status
from swarm.io.errors import RunFailed


class Stalls:
    """Watches the processes' statuses for something that has stood still for `patience` seconds."""

    def __init__(self, patience: float) -> None:
        self._patience = patience
        self._seen: dict[str, tuple[object, float]] = {}

    def in_set_up(self, epoch: int, statuses: Mapping[str, Status | None]) -> tuple[str, str] | None:
        """A worker that neither has its assignment nor is receiving it, and the cause."""
        for name, status in statuses.items():
            waiting = not status or status.assigned != epoch
            if self._stands_still(name, (epoch, waiting, status and status.pieces)) and waiting:
                return name, "its assignment does not reach it"
        return None

    def in_run(self, statuses: Mapping[str, Status | None]) -> tuple[str, str] | None:
        """If nobody works, some frame has not arrived: the worker that should have got it, and the cause."""
        idle = {name: status for name, status in statuses.items() if status and status.idle}
        counts = {name: (status.epoch, status.sent, status.received, status.pieces) for name, status in idle.items()}
        if not self._stands_still("", counts) or len(idle) < len(statuses):
            return None
        for sender, status in idle.items():
            for receiver, sent in status.sent.items():
                if receiver in idle and sent > idle[receiver].received.get(sender, 0):
                    return sender if receiver == RUNNER else receiver, f"messages from {sender} do not reach {receiver}"
        raise RunFailed("the run stalled, though every message has arrived")

    def _stands_still(self, key: str, state: object) -> bool:
        if key not in self._seen or self._seen[key][0] != state:
            self._seen[key] = state, monotonic()
        return monotonic() - self._seen[key][1] > self._patience
