"""Goes on with a recorded run from its last snapshot."""

import math
from os import PathLike
from typing import Any

from agents.domains.terrain import BaseTerrain
from agents.messages import RUNNER
from swarm.io.errors import InputError
from swarm.recording.reader import Recording, load
from swarm.runner.host import Notify
from swarm.runner.recorder import Recorder
from swarm.simulation import Simulation

_MEASURED_AGAIN = 3  # of a recording's first solutions, and as many of its last


class Resumption(Simulation):
    """A simulation that continues a recording. `cycles` counts from the start of the run, and `seconds` from now."""

    def __init__(
        self,
        recording: str | PathLike[str] | Recording,
        *,
        cycles: int | None = None,
        seconds: float | None = None,
        target: float | None = None,
        cost_calls: int | None = None,
        notify: Notify | None = None,
        **placement: Any,
    ) -> None:
        self.recording = old = load(recording)
        if fixed := [key for key in ("seed", "set", "problem", "record") if placement.get(key)]:
            raise InputError(f"{old.path}: {fixed[0]} cannot change in a recorded run; `swarm debug` forks one")
        if cycles is not None and cycles < old.last_cycle:
            hint = f"--cycles counts from the start, so {old.last_cycle + cycles} adds {cycles}"
            raise InputError(f"{old.path}: has {old.last_cycle:,} cycles already; {hint}")
        start = old.snapshot(old.last_cycle)
        if seconds is not None and seconds > 0 and old.last_cycle:
            seconds += float(old.series("seconds")[-1, 0])
        super().__init__(
            old.scenario,
            cycles=cycles,
            seconds=seconds,
            target=target,
            cost_calls=cost_calls,
            notify=notify,
            **placement,
        )
        self._start, self._record = start, old.path
        if remark := old.remark_on_plugins():
            self._warn(remark)
        if (
            old.result
            and old.result["stopped_by"] != "interrupt"
            and (cycles, seconds, target, cost_calls) == (None,) * 4
        ):
            self.notify(f"{old.path} had ended, by {old.result['stopped_by']}; --cycles or --seconds extends it.")
            self.scenario = self.scenario.changed(cycles=max(old.last_cycle, 1))

    def _check_recording(self) -> None:
        """It has been read already, and is to be added to."""

    def _check_start(self, terrain: BaseTerrain) -> None:
        """The user's code may read other data than it did, and the run would then mix two problems."""
        old = self.recording
        found = list(zip(*old.improvements.values(), strict=True)) if terrain.calls_users_code else []
        for cycle, colony, recorded in found[:_MEASURED_AGAIN] + found[_MEASURED_AGAIN:][-_MEASURED_AGAIN:]:
            own = self.scenario.problem.with_variant(old.variant(colony, cycle))
            now = own.length(old.tour(colony, int(cycle)))
            if not math.isclose(now, recorded, abs_tol=1e-9):
                cause = f"a solution that cost {recorded:.12g} when it was recorded costs {now:.12g} now"
                raise InputError(f"{old.path}: {cause}; resume it with the same code and the same data")

    def _open_recorder(self) -> Recorder:
        old = self.recording
        recorder = Recorder(old.path, self.scenario, self.notify, old.last_cycle)
        recorder.known = old.hashes(self._start[RUNNER]["cycle"] if self._start else 0)
        return recorder
