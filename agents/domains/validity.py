"""Whether a domain's hooks `options` and `complete` allow a solution."""

import math
from typing import Any

import numpy as np

from agents.arrays import Ints
from agents.domains.hooks import Hooks
from agents.kernels.core.jit import prepare
from agents.kernels.steps import hooks as kernels

_MOST_DROPPED = 200


def fault_in(hooks: Hooks, solution: Any) -> str | None:
    """Return why no ant could build this solution, which has no padding; or None if one could."""
    components = np.array(solution, np.int64)
    fault, step = _retrace(hooks, components)
    if fault == kernels.NOT_OPEN:
        return f"`options` does not leave the component {components[step]} open after the first {step}"
    if fault == kernels.ENDS_EARLY:
        return f"it is not complete after its {step} components"
    return f"it is complete after its first {step} components, and goes on" if fault else None


def as_buildable(hooks: Hooks, solution: Any) -> Ints:
    """Return `solution` as an ant could build it. Raises ValueError, saying why, if there is no such form.

    An `improve` hook may leave a component that makes no difference, such as an empty trip, or list a set in another
    order. So the solution without its closed components, or in rising order, stands for it if it costs the same.
    """
    components = np.array(solution, np.int64)
    if (fault := fault_in(hooks, components)) is None:
        return components
    for form in (_without_closed(hooks, components), np.sort(components)):
        if not _retrace(hooks, form)[0] and math.isclose(hooks.cost_of(form), hooks.cost_of(components)):
            return form
    raise ValueError(fault)


def _without_closed(hooks: Hooks, components: Ints) -> Ints:
    for _ in range(_MOST_DROPPED):
        fault, step = _retrace(hooks, components)
        if fault not in (kernels.NOT_OPEN, kernels.GOES_ON):
            break
        components = np.delete(components, step)
    return components


def _retrace(hooks: Hooks, components: Ints) -> tuple[int, int]:
    if "options" not in hooks:
        return kernels.FINE, 0
    prepare([kernels.retrace])
    complete = hooks["complete"].address if "complete" in hooks else 0
    work = np.empty(hooks.steps, np.int64), np.empty(hooks.size)
    fault, step = kernels.retrace(hooks["options"].address, complete, components, *work)
    if fault in (kernels.OPTIONS_RAISED, kernels.COMPLETE_RAISED):
        hooks["options" if fault == kernels.OPTIONS_RAISED else "complete"].explain(components[:step])
    return fault, step
