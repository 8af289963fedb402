"""The debugger's commands. Each `do_` method is one, and its docstring is its help."""

import inspect
import itertools
import shlex
import tempfile
from pathlib import Path
from typing import Any

from agents.domains.variant import KEYS
from agents.exchanges.link import DEFAULT_CARRIES
from swarm.debugger import views
from swarm.debugger.breakpoints import EVENTS, QUANTITIES, kinds
from swarm.debugger.debugger import Debugger
from swarm.debugger.views import Lines
from swarm.io.errors import InputError, suggest
from swarm.recording.forking import compare
from swarm.recording.reader import Recording, load
from swarm.scenario.overrides import parse_assignment

_SHORT = {"s": "step", "n": "cycle", "c": "continue", "b": "break", "q": "quit", "exit": "quit", "p": "payload"}
_SHORT |= {"h": "help", "?": "help", "w": "where", "next": "cycle"}


class Shell:
    """Carries out command lines on a `Debugger`, and gives the lines to print."""

    def __init__(self, debugger: Debugger) -> None:
        self.debugger, self.original = debugger, debugger.scenario
        self.commands = {name[3:]: getattr(self, name) for name in vars(Shell) if name.startswith("do_")}
        self.done = self.unsaved = False
        self._ant: tuple[str, int, int] | None = None  # colony, ant and move
        self._fork: Recording | None = None

    def execute(self, line: str) -> Lines:
        """Raises InputError for a line that cannot be carried out."""
        try:
            words = [] if line.lstrip().startswith("#") else shlex.split(line.replace("\\", "\\\\"))
        except ValueError as error:
            raise InputError(f"{line.strip()}: {str(error).lower()}") from None
        if not words:
            return
        name, departed = _SHORT.get(words[0], words[0]), self.debugger.departure
        if name not in self.commands:
            raise InputError(f'no command "{name}"; {suggest(name, self.commands)}')
        try:
            inspect.signature(self.commands[name]).bind(*words[1:])
        except TypeError:
            raise InputError(f"write: {self._help(name)[0]}") from None
        said = list(self.commands[name](*words[1:]))
        if self.debugger.departure != departed and self.debugger.departure not in said:
            yield str(self.debugger.departure)
        yield from said

    def completions(self, before: list[str]) -> list[str]:
        """The words that may follow those `before`."""
        if not before or before == ["help"]:
            return list(self.commands)
        name, colonies = _SHORT.get(before[0], before[0]), self.debugger.scenario.plan.colonies
        if name == "break" and before[-1] not in ("from", "to", "in"):
            return [*kinds(), *EVENTS, *QUANTITIES, "from", "to", "in", "cycle"]
        if name == "set" and len(before) > 1:
            return [f"{key}=" for key in next(iter(colonies.values())).model_dump()]
        if name == "problem" and len(before) > 1:
            return [f"{key}=" for key in KEYS]
        if name in ("break", "actors"):
            return list(dict.fromkeys([*self.debugger.scenario.groups, *self.debugger.actors]))
        return list(colonies) if name in ("trail", "ant", "why", "set", "problem", "weight", "cut") else []

    def do_step(self, count: str = "1") -> Lines:
        """step [N]: deliver one message, or N"""
        self.debugger.step(_whole(count))
        return self.do_where()

    def do_cycle(self, count: str = "1") -> Lines:
        """cycle [N]: go on to the start of the next cycle, or N cycles on"""
        return self.do_goto(str(self.debugger.cycle + _whole(count)))

    def do_continue(self) -> Lines:
        """continue: run to a breakpoint or the end; Ctrl-C stops it"""
        if reason := self.debugger.run():
            yield reason
        yield from self.do_where()

    def do_back(self, count: str = "1") -> Lines:
        """back [N]: go back one message, or N"""
        self.debugger.back(_whole(count))
        return self.do_where()

    def do_goto(self, cycle: str, message: str = "1") -> Lines:
        """goto CYCLE [MESSAGE]: go there, forwards or backwards, past any breakpoint"""
        self.debugger.goto(_whole(cycle), _whole(message))
        return self.do_where()

    def do_where(self) -> Lines:
        """where: show the next message"""
        yield views.position(self.debugger)

    def do_break(self, *words: str) -> Lines:
        """break [WHAT]: add a breakpoint, or list them

        Before a message: break [TYPE] [from ACTOR] [to ACTOR] [cycle N], as in `break TrailShared to hub`.
        After a cycle: break best | restart | decree | MEASURE < X | MEASURE > X, each with [in COLONY].
        A measure is length, cycle_best, mean, deviation, branching, entropy or distinct_tours.
        """
        points = self.debugger.breakpoints
        text = " ".join(shlex.quote(word) if set(word) & set(" '\"") else word for word in words)
        numbers = [self.debugger.break_on(text)] if words else list(points)
        yield from [f"Breakpoint {number}: {points[number].text}" for number in numbers] or ["No breakpoints."]

    def do_delete(self, number: str = "") -> Lines:
        """delete [N]: remove a breakpoint, or all"""
        if not number:
            self.debugger.breakpoints.clear()
        elif not self.debugger.breakpoints.pop(_whole(number), None):
            raise InputError(f"no breakpoint {number}; `break` lists them")
        return self.do_break()

    def do_actors(self, name: str = "") -> Lines:
        """actors [NAME]: list the actors, or show one"""
        actors = self.debugger.actors
        if name and name not in actors:
            raise InputError(f'no actor "{name}"; {suggest(name, actors)}')
        rows = ((address, views.summary(actor)) for address, actor in actors.items())
        yield from views.details(actors[name]) if name else [views.table(["actor", "state"], rows)]
        yield from views.job(self.debugger, name)

    def do_waiting(self) -> Lines:
        """waiting: list the messages that have been sent and not delivered"""
        waiting = self.debugger.waiting()
        yield from [f"{k}: {views.letter(envelope)}" for k, envelope in enumerate(waiting, 1)] or ["None."]

    def do_waits(self) -> Lines:
        """waits: who waits for whom"""
        yield from (f"{who} waits for {', '.join(what)}" for who, what in self.debugger.waits().items())

    def do_payload(self, number: str = "") -> Lines:
        """payload [N]: show what the next message holds, or number N of `waiting`"""
        waiting = self.debugger.waiting()
        if not self.debugger.next or (number and _whole(number) > len(waiting)):
            raise InputError(f"{len(waiting)} messages are waiting")
        return views.payload(self.debugger, waiting[int(number) - 1] if number else self.debugger.next)

    def do_trail(self, colony: str = "") -> Lines:
        """trail [COLONY]: its strongest edges; with no name, before and after the exchange that comes next"""
        return views.trail(self.debugger, self.debugger.colony(colony)) if colony else views.exchange(self.debugger)

    def do_ant(self, colony: str, ant: str = "1", move: str = "1") -> Lines:
        """ant COLONY [ANT [MOVE]]: descend to one ant of this cycle"""
        choice = self.debugger.why(colony, _whole(ant), _whole(move))
        self._ant = colony, choice.ant, choice.move
        yield views.walk(choice)

    def do_move(self, move: str = "") -> Lines:
        """move [N]: go to that ant's next move, or to move N"""
        colony, ant, now = self._chosen()
        return self.do_ant(colony, str(ant), move or str(now + 1))

    def do_why(self, *words: str) -> Lines:
        """why [COLONY [ANT [MOVE]]] [all]: the cities that the ant could go to, with factors and probabilities"""
        everything = words[-1:] == ("all",)
        if where := words[: len(words) - everything]:
            list(self.do_ant(*where[:3]))
        return views.why(self.debugger.why(*self._chosen()), everything)

    def do_drop(self) -> Lines:
        """drop: lose the next message, if it comes over a link"""
        self.debugger.drop()
        return self.forked()

    def do_delay(self, cycles: str = "1") -> Lines:
        """delay [CYCLES]: hold the next message back; later ones on its link queue behind it"""
        self.debugger.delay(_whole(cycles))
        return self.forked()

    def do_weight(self, source: str, target: str, weight: str, carries: str = DEFAULT_CARRIES) -> Lines:
        """weight FROM TO WEIGHT [CARRIES]: change a link's weight, or add the link"""
        try:
            number = float(weight)
        except ValueError:
            raise InputError(f'"{weight}" is not a number') from None
        self.debugger.link(source, target, number, carries)
        return self.forked()

    def do_cut(self, source: str, target: str, carries: str = DEFAULT_CARRIES) -> Lines:
        """cut FROM TO [CARRIES]: remove a link"""
        self.debugger.cut(source, target, carries)
        return self.forked()

    def do_set(self, first: str, *more: str) -> Lines:
        """set [COLONY] KEY=VALUE…: change settings of a colony, a group or all"""
        colony, changes = (first, more) if more and "=" not in first else ("*", (first, *more))
        self.debugger.retune(colony, **dict(map(parse_assignment, changes)))
        return self.forked()

    def do_problem(self, colony: str, *changes: str) -> Lines:
        """problem COLONY [KEY=VALUE…]: show a colony's own problem, or change it

        The keys are those of a colony's `problem`, as in `problem west stops=1,2,3,4 start=1` or
        `problem fewer data.vehicles=9`. An array is the name of a file.
        """
        if not changes:
            yield views.problem(self.debugger, colony)
            return
        keys: dict[str, Any] = {}
        for change in changes:
            if "=" not in change:
                raise InputError(f'problem: write KEY=VALUE, such as start=3 or data.vehicles=9, not "{change}"')
            key, value = parse_assignment(change)
            if key.startswith("data."):
                keys.setdefault("data", {})[key.removeprefix("data.")] = value
            else:
                keys[key] = value
        self.debugger.change_problem(colony, **keys)
        yield from self.forked()

    def do_undo(self) -> Lines:
        """undo: take back the last intervention; going back before one does not"""
        undone = self.debugger.undo()
        self.unsaved, self._fork = self.debugger.forked_at is not None, None
        yield f"Undone: {'; '.join(map(str, undone[:3]))}{'; …' * (len(undone) > 3)}."
        yield from self.do_where()

    def do_fork(self, file: str = "") -> Lines:
        """fork [FILE]: record the whole run with its interventions; `quit` does so if you have not"""
        stem = Path(self.original.where).stem
        names = (f"{stem}-fork{f'-{k}' * (k > 1)}.db" for k in itertools.count(1))
        self._fork = self.debugger.fork(file or next(name for name in names if not Path(name).exists()))
        self.unsaved = False
        yield f"Recorded {self._fork.last_cycle} cycles in {self._fork.path}."

    def do_compare(self, file: str = "") -> Lines:
        """compare [FILE]: the original run beside the fork, or beside another recording"""
        if self.unsaved and not file:
            yield from self.do_fork()
        if not (other := load(file) if file else self._fork):
            raise InputError("there is no fork yet; intervene first, or name a recording")
        with tempfile.TemporaryDirectory() as folder:
            original = self.debugger.recording or Debugger(self.original).fork(Path(folder, "original.db"))
            yield from views.comparison(compare(original, other), "original", other.path.name)

    def do_help(self, name: str = "") -> Lines:
        """help [COMMAND]: this list, or more on one"""
        if name and _SHORT.get(name, name) not in self.commands:
            raise InputError(f'no command "{name}"; {suggest(name, self.commands)}')
        if name:
            yield "{}: {}".format(*self._help(_SHORT.get(name, name)))
        else:
            rows = [(usage, text.splitlines()[0]) for usage, text in map(self._help, self.commands)]
            yield views.table(["command", "does"], rows)

    def do_quit(self) -> Lines:
        """quit: leave"""
        self.done = True
        if self.unsaved:
            yield from self.do_fork()

    def _help(self, name: str) -> tuple[str, str]:
        usage, _, text = (inspect.getdoc(self.commands[name]) or name).partition(": ")
        return usage, text

    def _chosen(self) -> tuple[str, int, int]:
        if self._ant is None:
            coming, colonies = self.debugger.next, self.debugger.scenario.plan.colonies
            named = [n for n in colonies if coming and {n} & {end.split("/")[0].split("#")[0] for end in coming[1::-1]}]
            return (named or list(colonies))[0], 1, 1
        return self._ant

    def forked(self) -> Lines:
        """What to say after an intervention."""
        self.unsaved = True
        yield f"The run is forked from cycle {self.debugger.forked_at}: {self.debugger.scenario.plan.actions[-1]}."
        yield from self.do_where()


def _whole(word: str) -> int:
    if not word.isdecimal() or len(word) > 15 or int(word) < 1:
        raise InputError(f'"{word}" is not a whole number from 1 up')
    return int(word)
