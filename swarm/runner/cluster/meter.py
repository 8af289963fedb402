"""What one process has done in a distributed run."""

import sys

from swarm.runner.cluster.control import Status
from transport.wires.wire import Wire


class Meter:
    """Reads one process's traffic, computing time and memory. Safe from any thread."""

    def __init__(self, wire: Wire) -> None:
        self.wire = wire
        self._earlier = 0.0

    def end_epoch(self) -> None:
        if router := self.wire.router:
            self.wire.router = None
            router.runtime.close()
            self._earlier += router.runtime.computing

    def status(self, last: bool = False) -> Status:
        router, traffic = self.wire.router, dict(self.wire.traffic)
        if router is None:
            return Status(0, False, {}, {}, traffic, self._earlier, _peak_memory(), last)
        sent, received, computing = dict(router.sent), dict(router.received), self._earlier + router.runtime.computing
        return Status(router.epoch, router.runtime.idle, sent, received, traffic, computing, _peak_memory(), last)


def _peak_memory() -> int:
    if sys.platform == "win32":
        return 0
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
