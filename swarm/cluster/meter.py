"""What one process has done in a distributed run."""

import sys
from time import process_time

from swarm.cluster.control import Status
from transport.wires.wire import Wire


class Meter:
    """Reads one process's traffic, computing time and memory. Safe from any thread."""

    def __init__(self, wire: Wire) -> None:
        self.wire = wire
        self.assigned = 0  # the epoch that is being set up, or has been
        self._earlier = 0.0
        self._cpu_from: float | None = None

    def start(self) -> None:
        """Processor time counts from the first call on."""
        self._cpu_from = self._cpu_from or process_time()

    def end_epoch(self) -> None:
        if router := self.wire.router:
            self.wire.router = None
            router.runtime.close()
            self._earlier += router.runtime.computing

    def status(self, last: bool = False) -> Status:
        router, traffic = self.wire.router, dict(self.wire.traffic)
        rest = self.wire.busy, process_time() - self._cpu_from if self._cpu_from else 0.0, _peak_memory(), last
        if router is None:
            return Status(0, self.assigned, self.wire.pieces, False, {}, {}, traffic, self._earlier, *rest)
        sent, received, computing = dict(router.sent), dict(router.received), self._earlier + router.runtime.computing
        return Status(
            router.epoch,
            self.assigned,
            self.wire.pieces,
            router.runtime.idle,
            sent,
            received,
            traffic,
            computing,
            *rest,
        )


def _peak_memory() -> int:
    if sys.platform == "win32":
        return 0
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
