"""Which messages cross between the processes of a run, and the checks on those between the runner and its relays."""

import math

from agents import validation
from agents.colony.plan import Plan
from agents.domains.terrain import BaseTerrain
from agents.messages import RUNNER, Remark, Traced
from swarm.runner.relay import Grant, Sealed, relay_in
from swarm.runner.runner import Runner
from swarm.runner.stretch import Lead, Stretch
from transport.actor import Address, Message
from transport.wires.codec import Codec

_RELAY = relay_in("")


def register_travelling(codec: Codec) -> Codec:
    """Teach `codec` every message of a run."""
    codec.register([Grant, Sealed, Lead, Stretch])
    return validation.register_travelling(codec)


def validate(
    plan: Plan, terrain: BaseTerrain, runner: Runner | None, receivers: list[Address], message: Message
) -> None:
    """Raise ValueError unless `message` fits this run. `runner` is the one in this process, if there is one."""
    if not receivers[0].startswith(_RELAY):
        validation.validate(plan, terrain, receivers, message)
    elif len(receivers) > 1 or isinstance(message, Grant) != (runner is None):
        raise ValueError(f"{receivers[0]} takes no such message")
    elif runner and isinstance(message, Stretch):
        if message.source not in runner.pending.columns or (message.rows is None) == runner.recorded:
            raise ValueError("it is not of this run")
        runner.pending.columns[message.source].check(message, terrain)
    elif isinstance(message, Lead) and message.tour is not None:
        terrain.check(message.tour)
        if not (0 <= message.colony < len(plan.colonies) and math.isfinite(message.length) and message.cycle > 0):
            raise ValueError("it is of no colony, or has no length")
    elif isinstance(message, Sealed):
        if not all(name in plan.colonies or name in plan.agents for name in message.states):
            raise ValueError("no such actor")
    elif isinstance(message, Remark | Traced):
        validation.validate(plan, terrain, [RUNNER], message)
    elif not isinstance(message, Grant | Lead):
        raise ValueError(f"{receivers[0]} takes no such message")
