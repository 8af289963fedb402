"""Which of the user's own parts a run needs."""

from agents.agent import AGENTS
from agents.colony.algorithm import parts_of
from agents.colony.plan import Plan
from agents.exchanges import EXCHANGES
from agents.queen import QUEENS
from swarm.plugins import own_parts


def used_parts(plan: Plan) -> dict[str, type]:
    """By their labels. A queen may add a link that carries any exchange from her own file, so those count too."""
    if not (own := own_parts()):
        return {}
    used: set[type] = {part for settings in plan.colonies.values() for part in parts_of(settings)}
    used |= {*plan.exchanges(), *filter(None, [plan.domain])}
    used |= {AGENTS[agent.kind] for agent in plan.agents.values()}
    if plan.queen:
        used.add(queen := QUEENS[plan.queen.kind])
        used |= {kind for kind in EXCHANGES.values() if kind.__module__ == queen.__module__}
    return {label: part for label, part in own.items() if part in used}
