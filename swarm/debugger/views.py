"""What the debugger's prompt prints."""

import dataclasses
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from rich import box
from rich.console import RenderableType
from rich.table import Table

from agents.agent.actor import AgentActor
from agents.ants.actor import Ants
from agents.arrays import Floats2
from agents.colony.colony import Colony
from agents.colony.cycle_actor import CycleActor
from agents.colony.plan import colony_of
from agents.colony.world import WorldActor
from agents.domains.variant import OwnProblem, has_route
from agents.exchanges import Exchange
from agents.exchanges.link import describe_link
from agents.messages import CostsChanged, CycleReport, LinkMessage, TourShared, TrailShared, cycle_of
from agents.parts import label_of
from agents.queen.actor import QueenActor
from swarm.debugger.debugger import Debugger
from swarm.debugger.effect import Effect
from swarm.debugger.why import Choice
from swarm.recording.forking import Comparison
from swarm.recording.own_problems import components, describe
from transport.actor import Actor, Envelope

_ROWS = 10
Lines = Iterator[RenderableType]


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Table:
    made = Table(box=box.SIMPLE_HEAD, show_edge=False, collapse_padding=True)
    for heading in headings:
        made.add_column(heading, overflow="fold")
    for row in rows:
        made.add_row(*map(_cell, row))
    return made


def _cell(value: object) -> str:
    if isinstance(value, float | np.floating):
        return "–" if math.isnan(value) else f"{value:.4g}"
    return str(value)


def letter(envelope: Envelope) -> str:
    cycle = cycle_of(envelope.message)
    return f"{type(envelope.message).__name__}({cycle}) {envelope.sender} → {envelope.to}"


def position(debugger: Debugger) -> str:
    if result := debugger.result:
        best = "no solution" if result.length is None else f"best {result.length:.10g}"
        return f"The run has ended after cycle {result.cycles}: {best}, digest {result.digest}"
    assert debugger.next is not None
    return f"cycle {debugger.cycle}, message {debugger.message}: {letter(debugger.next)}"


def summary(actor: Actor) -> str:
    if isinstance(actor, Colony):
        nest = actor.nest
        best = f"best {nest.best_length + nest.terrain.surplus:.8g}" if nest.best_tour is not None else "no best yet"
        where = " in its own problem" if nest.own.apart else ""
        return f"{nest.settings.algorithm}, at cycle {nest.cycle}, {best}{where}"
    if isinstance(actor, Ants):
        return f"{actor.caste}, ants {actor.ants.start + 1} to {actor.ants.stop}" + ", under way" * bool(actor.request)
    if isinstance(actor, AgentActor):
        return f"{actor.settings.kind}, at cycle {actor.cycle}"
    if isinstance(actor, QueenActor):
        return f"{actor.settings.kind}, has seen cycle {actor.queen.cycle}"
    if isinstance(actor, WorldActor):
        return "tells of each change of costs"
    return "gathers reports, and says how far colonies may go"


def details(actor: Actor) -> Lines:
    yield f"{actor.address}: {summary(actor)}"
    yield from (f"waits for {what}" for what in actor.waits_for())
    if isinstance(actor, Colony):
        settings = actor.nest.settings.model_dump(exclude_defaults=True)
        yield "settings: " + ", ".join(f"{key} = {value}" for key, value in settings.items())
        yield f"branching factor {actor.nest.trail.branching():.4g}"
    parts = actor.parts() if isinstance(actor, CycleActor) else [actor.queen] if isinstance(actor, QueenActor) else []
    for part in parts:
        link = f" on {describe_link(*part.link.key)}" if isinstance(part, Exchange) else ""
        owner = "" if isinstance(actor, AgentActor) and not link else f"{label_of(type(part))}{link} remembers "
        yield from (f"{owner}{name}: {_brief(getattr(part, name))}" for name in part.remembers)
    links = actor.links if isinstance(actor, CycleActor) else actor.queen.links if isinstance(actor, QueenActor) else {}
    if links:
        rows = [(*link.key, link.weight, link.every, link.lag) for link in links.values()]
        yield table(["from", "to", "carries", "weight", "every", "lag"], rows)


def job(debugger: Debugger, name: str) -> Lines:
    """Yield a colony's own problem, or an agent's last output, if it has one."""
    if name in debugger.replay.colonies and debugger.colony(name).nest.problem:
        yield problem(debugger, name)
    if name in (outputs := debugger.replay.runner.bests.outputs):
        yield f"output: {_brief(outputs[name])}"


def problem(debugger: Debugger, name: str) -> str:
    """Return how a colony's problem differs from the scenario's."""
    words = describe(debugger.scenario.problem, debugger.colony(name).nest.problem)
    return f"{name} has a problem of its own: {words}." if words else f"{name} has the scenario's problem."


def payload(debugger: Debugger, envelope: Envelope) -> Lines:
    yield letter(envelope)
    whole = OwnProblem(debugger.terrain, {})
    sender = debugger.replay.colonies.get(colony_of(envelope.sender))
    local = sender.nest.own if sender else whole
    for field in (field for field in dataclasses.fields(envelope.message) if field.repr):
        value = getattr(envelope.message, field.name)
        if field.name in ("tour", "best_tour", "cities"):
            own = whole if isinstance(envelope.message, LinkMessage | CycleReport) else local
            if _are_cities(value, own.terrain.layout.size + 1):
                indices = components(debugger.scenario.problem, own.variant)
                value = [debugger.ids[indices[city]] for city in value if city < own.terrain.layout.size]
        if field.name == "length" and isinstance(envelope.message, TourShared) and not envelope.message.apart:
            value += debugger.terrain.surplus  # as the user's route has it
        yield f"  {field.name}: {_brief(value)}"
    if isinstance(change := envelope.message, CostsChanged):
        changed = zip(change.starts[:_ROWS], change.ends, change.costs, strict=False)
        yield table(["edge", "new cost"], [(f"{debugger.ids[a]} → {debugger.ids[b]}", cost) for a, b, cost in changed])
    if isinstance(envelope.message, TrailShared) and envelope.message.cells == local.cells:
        yield _edges(debugger, local, {"trail": envelope.message.trail}, envelope.message.trail)


def _are_cities(value: Any, cities: int) -> bool:
    indices = isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind in "iu"
    return indices and bool(((value >= 0) & (value < cities)).all())


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray):
        if 0 < value.size <= _ROWS:
            return " ".join(np.array2string(value, precision=6).split())
        span = f", from {value.min():.6g} to {value.max():.6g}" if value.size else ""
        return f"{' × '.join(map(str, value.shape))} {value.dtype}{span}"
    text = type(value).__name__ if hasattr(value, "_fields") else " ".join(str(value).split())
    return text if len(text) <= 300 else f"{text[:299]}…"


def trail(debugger: Debugger, colony: Colony) -> Lines:
    values = colony.nest.trail.values
    yield f"The trail of {colony.name}, at cycle {colony.nest.cycle}: its strongest edges"
    factors = {link.source: factor.values for link, factor in colony.ends.factors()}
    yield _edges(debugger, colony.nest.own, {"trail": values} | factors, values)


def exchange(debugger: Debugger) -> Lines:
    seen, coming = debugger.exchange(), debugger.next
    assert coming is not None
    return effect(debugger, coming, seen)


def effect(debugger: Debugger, coming: Envelope, seen: Effect) -> Lines:
    assert seen.own is not None
    if seen.changes_problem:
        words = describe(debugger.scenario.problem, seen.own.variant) or "the scenario's"
        yield f"{letter(coming)} changes the problem of {colony_of(coming.to)} to: {words}."
        if (seen.chances_after == seen.chances_before).all():
            return
    if seen.later and (seen.chances_after == seen.chances_before).all():
        yield f"{letter(coming)} changes no chance now. Its exchange acts on the tours of the coming cycle."
        return
    yield f"{letter(coming)}: the edges whose chances this one message changes most"
    columns = {"trail before": seen.trail_before, "trail after": seen.trail_after}
    if seen.biased:
        columns = {"own trail": seen.trail_before, "shared": seen.shared}
    columns |= {"chance before": seen.chances_before, "chance after": seen.chances_after}
    yield _edges(debugger, seen.own, columns, np.abs(seen.chances_after - seen.chances_before))


def _edges(debugger: Debugger, own: OwnProblem, columns: dict[str, Floats2], rank: Floats2) -> Table:
    """Return the cells of the highest rank. The tables are over the cells of `own`."""
    ends = own.terrain.ends
    ids = [debugger.ids[index] for index in components(debugger.scenario.problem, own.variant)]
    row_ids = ids if has_route(own.variant) else debugger.row_ids
    rows = {}
    rank = np.where(real := own.terrain.real, rank, -np.inf)
    for at in np.argsort(-rank, axis=None, kind="stable")[: 2 * _ROWS].tolist():
        city, column = divmod(at, ends.shape[1])
        pair = city, int(ends[city, column])
        if real[city, column] and not (own.terrain.symmetric and pair[::-1] in rows):
            rows[pair] = [
                f"{row_ids[city]} → {ids[pair[1]]}",
                *(values[city, column] for values in columns.values()),
            ]
    return table([debugger.scenario.problem.cell_heading, *columns], list(rows.values())[:_ROWS])


def walk(choice: Choice) -> str:
    path = " ".join(map(str, choice.path[-12:]))
    who = f"{choice.colony}, cycle {choice.cycle}, ant {choice.ant} ({choice.caste}), move {choice.move}"
    if choice.subject:
        return f"{who}: {choice.subject} → {choice.noun} {choice.chosen}"
    return f"{who}: {'… ' * (len(choice.path) > 12)}{path} → {choice.chosen}"


def why(choice: Choice, everything: bool) -> Lines:
    yield walk(choice)
    yield f"{choice.rule.capitalize()}. Roulette draw {choice.draw:.4f}, second draw {choice.second_draw:.4f}."
    shown = [o for k, o in enumerate(choice.options) if everything or k < _ROWS or o.city == choice.chosen]
    rows = [
        (
            f"{option.city}{' ◀' * (option.city == choice.chosen)}",
            *option.factors.values(),
            option.probability,
            "{:.3f}–{:.3f}".format(*option.sector) if option.sector else "",
        )
        for option in shown
    ]
    yield table([choice.noun, *shown[0].factors, "probability", "draws"], rows)
    if hidden := len(choice.options) - len(shown):
        rest = max(0.0, 1 - sum(option.probability for option in shown))
        yield f"{hidden} more share a probability of {rest:.3g}; `why all` lists them."


def _length(length: float) -> str:
    return f"{length:.8g}" if length < math.inf else "none"


def comparison(compared: Comparison, first: str, second: str) -> Lines:
    yield f"Best lengths after cycle {compared.cycles}"
    rows = [(name, *map(_length, pair), compared.departs[name] or "never") for name, pair in compared.lengths.items()]
    if compared.best != tuple(map(min, zip(*compared.lengths.values(), strict=True))):
        rows.append(("(the run)", *map(_length, compared.best), ""))
    yield table(["colony", first, second, "differs from cycle"], rows)
