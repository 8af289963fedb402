"""The debugger behind the page. The page's buttons give the same commands as the terminal's prompt."""

import io
import shlex
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field
from rich.console import Console, RenderableType

from swarm.debugger import views
from swarm.debugger.debugger import Debugger
from swarm.debugger.shell import Shell
from swarm.io.errors import InputError
from swarm.scenario.checking import check
from swarm.viewer import inspecting
from swarm.viewer.packing import problem_facts
from swarm.viewer.standing import Standing
from transport.actor import Envelope

Count = Annotated[int, Field(ge=1, lt=2**53)]


class Request(BaseModel):
    """What the page asks for. Each kind reads the fields that it needs."""

    model_config = ConfigDict(extra="forbid", strict=True)

    do: Literal["attach", "command", "play", "message", "drop", "delay", "why"]
    line: str = "where"
    cycles: Count = 1
    message: int = Field(0, ge=0)  # a row of the sequence diagram that was sent last
    colony: str = ""
    ant: Count = 1
    move: Count = 1


class Session:
    """One debugger. Once the run is forked, a second one keeps the original run at the same place."""

    def __init__(self, shell: Shell, said: str = "") -> None:
        self.debugger, self.shell, self._said = shell.debugger, shell, said
        self._standing = Standing(shell.debugger)
        self._original: Standing | None = None
        self._shown: list[Envelope | None] = []

    def answer(self, asked: Any) -> dict[str, Any]:
        """Raises InputError for what cannot be done."""
        request, debugger = check(Request, asked, "the request"), self.debugger
        if request.do == "why":
            return inspecting.move(debugger, request.colony, request.ant, request.move)
        if request.do == "message":
            envelope = self._envelope(request.message)
            return {"text": _text(views.payload(debugger, envelope))} | inspecting.effect(debugger, envelope, _text)
        if request.do == "play":
            reason = debugger.run(debugger.cycle + request.cycles)
            return self._state("" if reason in (None, "Interrupted") else str(reason)) | {"stopped": bool(reason)}
        if request.do == "drop":
            debugger.drop(self._envelope(request.message))
        elif request.do == "delay":
            debugger.delay(request.cycles, self._envelope(request.message))
        else:
            _check_file_names(request.line)
            said, self._said = self._said, ""
            return self._state(said + _text(self.shell.execute(request.line)))
        return self._state(_text(self.shell.forked()))

    def pause(self) -> None:
        """Safe from any thread."""
        self.debugger.interrupted = True

    def close(self) -> str:
        """Record a fork that has not been saved, and say so."""
        return _text(self.shell.execute("quit"))

    def _envelope(self, row: int) -> Envelope:
        if row >= len(self._shown) or (envelope := self._shown[row]) is None:
            raise InputError("that message was never sent, or the debugger has moved on")
        return envelope

    def _state(self, said: str) -> dict[str, Any]:
        debugger, runs = self.debugger, [self._standing.run("the fork" if self.debugger.forked_at else "")]
        if debugger.forked_at:
            if self._original is None:
                options: Any = {"cycles": debugger.scenario.stop.cycles} if debugger.recording else {}
                twin = Debugger(debugger.recording or self.shell.original, grain=debugger.grain, **options)
                self._original = Standing(twin, self._standing.before(debugger.forked_at))
            self._original.debugger.goto_within(debugger.cycle, debugger.message)
            runs.insert(0, self._original.run("the original"))
        runs[-1]["messages"], self._shown = inspecting.messages(debugger)
        waits = [[who, ", ".join(what)] for who, what in debugger.waits().items()]
        waits.sort(key=lambda wait: wait[1] in ("the runner", "its ants"))
        return {
            "content": {
                "problem": problem_facts(debugger.scenario.problem),
                "parted": debugger.forked_at,
                "runs": runs,
            },
            "said": said,
            "position": views.position(debugger),
            "cycle": debugger.cycle - debugger.replay.ended,
            "ended": debugger.replay.ended,
            "done": self.shell.done,
            "waits": waits[:200],
            "breakpoints": [[number, point.text] for number, point in debugger.breakpoints.items()],
        }


def _check_file_names(line: str) -> None:
    try:
        command, *names = shlex.split(line.replace("\\", "\\\\")) or [""]
    except ValueError:
        return  # the shell says what is wrong
    if command in ("fork", "compare") and any(Path(name).name != name or name.startswith(".") for name in names):
        raise InputError(f"on the page, {command} takes only the name of a file in the working folder")


def _text(parts: Iterable[RenderableType]) -> str:
    console = Console(
        file=(out := io.StringIO()), width=110, markup=False, highlight=False, emoji=False, color_system=None
    )
    for part in parts:
        console.print(part, soft_wrap=isinstance(part, str))
    return "".join(f"{line.rstrip()}\n" for line in out.getvalue().splitlines())
