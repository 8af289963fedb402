"""Where `continue` stops: before a kind of message, or after a cycle in which a condition came true."""

import contextlib
import math
import operator
import shlex
from collections.abc import Callable
from dataclasses import dataclass, field

from agents import messages
from agents.colony.plan import colony_of
from agents.custom_messages import MESSAGES
from agents.messages import MEASURES, QUEEN, RUNNER, CycleReport
from swarm.io.errors import InputError, suggest
from swarm.runner.bests import Best
from swarm.scenario import Scenario
from transport.actor import Address, Envelope, Message

EVENTS = ("best", "restart", "decree")
QUANTITIES = ("length", *MEASURES)
RELATIONS: dict[str, Callable[[float, float], bool]] = {
    **{"<": operator.lt, "below": operator.lt, "<=": operator.le},
    **{">": operator.gt, "above": operator.gt, ">=": operator.ge, "=": operator.eq, "==": operator.eq},
}
_FILLERS = ("on", "when", "if", "at", "new", "a", "factor")
_SLOTS = {"from": "sender", "to": "receiver", "in": "colony"}


def kinds() -> list[str]:
    """The name of every kind of message, with the custom ones."""
    classes = {name: kind for name, kind in vars(messages).items() if isinstance(kind, type)}
    ours = [name for name, kind in classes.items() if issubclass(kind, Message)]
    return sorted({*ours, *MESSAGES} - {"Message", "LinkMessage", "Remark", "Traced"})


@dataclass
class Breakpoint:
    """A parsed `break` command: either a kind of message to stop before, or a condition on a cycle."""

    text: str
    kind: str | None = None
    cycle: int | None = None
    who: dict[str, set[Address]] = field(default_factory=dict)  # by "sender", "receiver" or "colony"
    event: str | None = None
    test: tuple[str, Callable[[float, float], bool], float] | None = None

    def catches(self, envelope: Envelope, cycle: int) -> bool:
        if self.event or self.test or self.kind not in (None, type(envelope.message).__name__):
            return False
        involved = self._is("colony", envelope.sender) or self._is("colony", envelope.to)
        ends = self._is("sender", envelope.sender) and self._is("receiver", envelope.to)
        return ends and involved and self.cycle in (None, cycle)

    def verdict(self, reports: list[CycleReport], before: list[CycleReport], found: Best | None) -> str | None:
        """Return what came true in the cycle of `reports`.

        `before` are those of the cycle before, and `found` is the run's best solution if this cycle improved it.
        """
        if self.event == "best" and not self.who and found and self.cycle in (None, reports[0].cycle):
            return f"{found.finder} has a new best, {found.length:.10g}"
        for number, report in enumerate(reports):
            if not self._is("colony", report.colony) or self.cycle not in (None, report.cycle):
                continue
            if self.event == "best" and self.who and report.best_tour is not None:
                where = " in its own problem" if report.apart else ""
                return f"{report.colony} has a new best{where}, {report.best_length:.10g}"
            if self.event == "restart" and "restart" in report.events:
                return f"{report.colony} has restarted"
            if self.event == "decree" and report.obeyed:
                return f"{report.colony} has obeyed a decree"
            if (
                self.test
                and self._holds(report)
                and not (before and self.cycle is None and self._holds(before[number]))
            ):
                return f"{self.test[0]} of {report.colony} is {quantity(report, self.test[0]):.6g}"
        return None

    def _holds(self, report: CycleReport) -> bool:
        assert self.test is not None
        return self.test[1](quantity(report, self.test[0]), self.test[2])

    def _is(self, slot: str, address: Address) -> bool:
        return slot not in self.who or bool({address, colony_of(address)} & self.who[slot])


def quantity(report: CycleReport, name: str) -> float:
    assert report.measures is not None
    return report.best_length if name == "length" else float(report.measures[MEASURES.index(name)])


def parse(text: str, scenario: Scenario, actors: list[Address]) -> Breakpoint:
    lexer = shlex.shlex(text, posix=True, punctuation_chars="<>=")
    lexer.whitespace_split, lexer.commenters = True, ""
    words, point = list(lexer), Breakpoint(text)
    names = {name: [name] for name in (RUNNER, QUEEN, *actors)} | scenario.groups
    subjects = {word.lower(): word for word in (*kinds(), *EVENTS, *QUANTITIES)} | {"distinct": "distinct_tours"}

    def take(what: str) -> str:
        if not words:
            raise InputError(f"break {text}: {what} is missing at the end")
        return words.pop(0)

    while words:
        word = take("")
        subject = word if word in kinds() else subjects.get(word.lower())
        if word in _SLOTS:
            if (name := take("a name")) not in names:
                raise InputError(f'break: no actor "{name}"; {suggest(name, names)}')
            point.who[_SLOTS[word]] = set(names[name])
        elif word == "cycle" or word.isdecimal():
            point.cycle = int(_number(take("a number") if word == "cycle" else word))
        elif subject in QUANTITIES or (subject == "best" and words and words[0] in RELATIONS):
            relation = take("< or >")
            relation = take("< or >") if relation in _FILLERS else relation
            if relation not in RELATIONS:
                raise InputError(f'break: write {word} < NUMBER or {word} > NUMBER, not "{relation}"')
            point.test = "length" if subject == "best" else str(subject), RELATIONS[relation], _number(take("a number"))
        elif subject in EVENTS:
            point.event = subject
        elif subject:
            point.kind = subject
        elif word not in _FILLERS:
            raise InputError(
                f'break: no message or condition "{word}"; {suggest(word, [*kinds(), *EVENTS, *QUANTITIES])}'
            )
    if (point.event or point.test) and (point.kind or point.who.keys() - {"colony"}):
        raise InputError("break: a condition goes with `in COLONY` and `cycle N`, not with a message, from or to")
    return point


def _number(word: str) -> float:
    with contextlib.suppress(ValueError):
        if math.isfinite(float(word)):
            return float(word)
    raise InputError(f'break: "{word}" is not a number')
