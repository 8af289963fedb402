"""Turns a plan into the actors of one process."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from agents import meshing, trail
from agents import terrain as terrains
from agents.ants import Ants
from agents.castes import CASTES
from agents.colony import Colony
from agents.editors import Editors
from agents.kernels.crossover import cross
from agents.kernels.measures import measure, shift, sketch
from agents.kernels.walk import walk, wear_along
from agents.outing import Squad
from agents.plan import Grain, Plan, colony_of
from agents.rules import RULES
from agents.searches import SEARCHES
from agents.settings import Settings
from agents.terrain import Terrain
from transport.actor import Actor, Address

_WORTH_A_THREAD = 50_000  # steps in a cycle


def kernels_of(plan: Plan) -> list[Any]:
    """Every kernel that the plan will call."""
    needed: list[Any] = [*terrains.KERNELS, *trail.KERNELS]
    for settings in plan.colonies.values():
        needed += [*RULES[settings.trail_rule].kernels, *([cross, *meshing.KERNELS] if settings.crossover else [])]
        needed += [] if settings.edits else SEARCHES[settings.local_search].kernels
        for caste in (CASTES[name] for name, share in settings.castes.items() if share):
            walking = walk, *["wear"] * (not settings.wears), *["guide"] * (not caste.guided)
            needed += [*caste.kernels, *([] if settings.edits else [walking])]
        needed += [wear_along] if settings.wears else []
    return list(dict.fromkeys([*needed, *([measure, shift, sketch] if plan.measured else [])]))


def populate(plan: Plan, terrain: Terrain, homes: Iterable[Address], grain: Grain, threads: int) -> list[Actor]:
    """The colonies at `homes`, each with its ants."""
    homes = list(homes)
    actors: list[Actor] = []
    for home in homes:
        name = colony_of(home)
        ants = _muster(home, plan.parts(name)[home], plan.colonies[name], terrain, grain, -(-threads // len(homes)))
        actors += [Colony(home, plan, terrain, [Squad(actor) for actor in ants], grain == "move"), *ants]
    return actors


def _muster(home: Address, own: range, settings: Settings, terrain: Terrain, grain: Grain, threads: int) -> list[Ants]:
    """One actor for each ant, or one for each caste; a caste is split among threads that would idle."""
    actors: list[Ants] = []
    for caste, everywhere in settings.caste_ranges().items():
        ants = range(max(own.start, everywhere.start), min(own.stop, everywhere.stop))
        steps = len(ants) * terrain.cities * (1 if settings.local_search == "none" else 10)
        steps = len(ants) * 2000 if settings.edits else steps
        pieces = 1 if settings.wears or steps < _WORTH_A_THREAD else min(threads, len(ants))
        if grain != "squad":
            pieces = len(ants)
        cuts = [ants.start + len(ants) * piece // pieces for piece in range(pieces + 1)] if ants else []
        for piece, (low, high) in enumerate(pairwise(cuts), 1):
            name = f"ant-{high}" if grain != "squad" else caste if pieces == 1 else f"{caste}-{piece}"
            actors.append(
                (Editors if settings.edits else Ants)(f"{home}/{name}", home, caste, range(low, high), terrain)
            )
    return actors
