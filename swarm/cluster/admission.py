"""Which ZeroMQ workers may take part. A worker has joined once messages have gone both ways."""

from collections.abc import Callable
from time import monotonic

from swarm.cluster import addresses
from swarm.cluster.control import Beat, Dismiss, Hello, Join, library_mismatch, version_mismatch
from swarm.plugins import difference
from swarm.runner.placement import Placement
from transport.wires.reminder import Reminder
from transport.wires.wire import Control
from transport.wires.zeromq import ZmqWire

_OTHER_KEYS = "it has another runner.key, or only one side has --keys"
_FAILED = {  # whichever side notices first breaks off, and the other learns no more than that
    "keys differ": f"a connection whose keys do not fit: {_OTHER_KEYS}",
    "broken off": f"a connection that broke off as it began. If that was a worker, {_OTHER_KEYS}",
}


class Admission:
    """Keeps the `members`, with the spares who came after the colonies were dealt. `plugins` are those they need."""

    def __init__(
        self, wire: ZmqWire, placement: Placement, plugins: dict[str, str], notify: Callable[[str], None]
    ) -> None:
        self._wire, self._placement, self._plugins, self._notify = wire, placement, plugins, notify
        self.members: dict[str, Join] = {}
        self.gone: set[str] = set()
        self._unanswered: dict[str, tuple[Join, Reminder]] = {}
        wire.watch(None)

    def hear(self, process: str, control: Control) -> None:
        if process in self.members or process in self.gone or process == self._wire.name:
            return
        if isinstance(control, Hello | Join):
            self._consider(process, control)
        elif process in self._unanswered:  # it speaks of anything else only once it has heard us
            self.members[process] = join = self._unanswered.pop(process)[0]
            if self._placement.listen:
                self._notify(f"{process} has joined from {join.address}.")
            if remark := library_mismatch(process, join.libraries):
                self._notify(remark)

    def expel(self, process: str) -> None:
        self.gone.add(process)
        self.members.pop(process, None)
        self._wire.disconnect(process)

    def look(self) -> None:
        """Call it often."""
        for handshake in set(self._wire.handshakes(None)) & _FAILED.keys():
            self._wire.refuse(_FAILED[handshake])

    def _consider(self, process: str, control: Hello | Join) -> None:
        placement, wire = self._placement, self._wire
        try:
            addresses.require_safety(endpoint := addresses.parse(control.address), placement.keys, placement.insecure)
            wire.introduce(process, str(endpoint), control.key.encode() if control.key else None)
        except ValueError as error:
            return wire.refuse(f"a worker: {error}")
        if cause := self._objection_to(control):
            self.gone.add(process)
            wire.tell(process, Dismiss(None, {}, cause))
            return wire.refuse(f"the worker {process[:40]!r}: {cause}")
        if isinstance(control, Join):
            _, reminder = self._unanswered.setdefault(process, (control, Reminder(placement.timeout)))
            wire.tell(process, Beat(placement.timeout, monotonic()))
            if reminder.due():
                way_out = "Behind NAT, a container or a firewall, give it --listen and --advertise HOST:PORT."
                self._notify(f"{process[:40]} reaches the runner, but cannot be reached at {endpoint}. {way_out}")
        return None

    def _objection_to(self, worker: Hello | Join) -> str | None:
        if isinstance(worker, Hello):
            return version_mismatch(worker.version)
        cause = difference(self._plugins, worker.plugins)
        return cause and f"{cause} on the worker; give it the runner's file with --plugin FILE"
