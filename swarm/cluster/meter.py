"""What one process has done in a distributed run."""

import sys

from swarm.cluster.control import Status
from transport.wire import Wire


class Meter:
    """Safe to read from any thread."""

    def __init__(self, wire: Wire) -> None:
        self.wire = wire
        self._earlier = 0.0

    def end_epoch(self) -> None:
        if route := self.wire.route:
            self.wire.route = None
            route.runtime.close()
            self._earlier += route.runtime.computing

    def status(self, last: bool = False) -> Status:
        route, traffic = self.wire.route, dict(self.wire.traffic)
        if route is None:
            return Status(0, False, {}, {}, traffic, self._earlier, _peak_memory(), last)
        sent, received, computing = dict(route.sent), dict(route.received), self._earlier + route.runtime.computing
        return Status(route.epoch, route.runtime.idle, sent, received, traffic, computing, _peak_memory(), last)


def _peak_memory() -> int:
    if sys.platform == "win32":
        return 0
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
