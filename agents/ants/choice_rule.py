"""Choice rules: which of the open cities an ant takes. Ours is the roulette; a user's is a function for numba."""

from collections.abc import Callable
from typing import Any, ClassVar, NoReturn, TypeVar

import numba
import numpy as np
from numba import types
from pydantic import BaseModel

from agents.kernels.construction.own_choice import FAULT_COUNT, FAULT_DRAW, FAULT_INDEX, SIGNATURE, OwnChoice
from agents.parts import Part, PartError, Registry
from agents.settings import DEFAULT_CHOICE, Settings
from agents.user_code.callbacks import compiled_callback, gist
from agents.user_code.copies import CheckedCopier, PlainCopier
from agents.user_code.fingerprints import fingerprint

F = TypeVar("F", bound=Callable[..., Any])

CHOICE_RULES: Registry["ChoiceRule"] = Registry("choice rule", lambda: ChoiceRule)

_RAISED = -(2**63)  # in the place of an index
_COMPILED: dict[type, list[Any]] = {}  # every version, since a run under way may still call an earlier one
_ARGUMENTS = types.float64[::1], types.float64, types.Array(types.float64, 1, "C", readonly=True)


class ChoiceRule(Part):
    """A choice rule. `choose` is None for one that is written into the walk kernel."""

    choose: ClassVar[Callable[..., int] | None] = None

    @classmethod
    def parameters(cls, settings: Settings) -> list[float]:
        """Return the numbers that `choose` is given: its options in their model's order, or `choice_parameters`."""
        if cls.options_model:
            return [float(value) for _, value in cls.options_in(settings.options)]
        return settings.choice_parameters

    @classmethod
    def address(cls) -> int | None:
        """Return the address of the compiled `choose`, as `compile` last made it."""
        if cls.choose and cls not in _COMPILED:
            cls.compile()
        return _COMPILED[cls][-1].address if cls.choose else None

    @classmethod
    def compile(cls) -> None:
        """Compile `choose` with the values that its globals have now. Raises `PartError` if numba cannot."""
        if cls.choose:
            code = fingerprint(cls.choose)
            callback = compiled_callback("choose", code, SIGNATURE, _call_rule, lambda: _scope_of(cls, code.mark))
            if callback not in _COMPILED.setdefault(cls, [])[-1:]:
                _COMPILED[cls].append(callback)

    @classmethod
    def raise_fault(cls, own: OwnChoice) -> NoReturn:
        """Repeat the call that failed in Python, which knows the line at which it does."""
        assert cls.choose is not None
        count, index, draw = int(own.fault[FAULT_COUNT]), int(own.fault[FAULT_INDEX]), float(own.fault[FAULT_DRAW])
        own.fault[:] = 0
        call = f"for {count} open cities and the draw {draw:.6f}"
        if index != _RAISED:
            raise PartError(cls(), "choose", f"it returned {index} {call}; return an index from 0 to len(weights) − 1")
        try:
            with np.errstate(divide="raise", invalid="raise"):
                PlainCopier().of(cls.choose)(own.fault_weights[:count].copy(), draw, own.parameters)
        except Exception as error:
            hint = f"; choice_parameters holds {len(own.parameters)} numbers" * isinstance(error, IndexError)
            raise PartError(cls(), "choose", f"{type(error).__name__} {call}: {error}{hint}") from error
        raise PartError(cls(), "choose", f"it raised an exception {call}, but only when compiled")


@CHOICE_RULES.add(DEFAULT_CHOICE)
class Roulette(ChoiceRule):
    """With the probability `greed` the heaviest edge, and else each edge with a probability in step with its weight."""

    reads = ("greed",)
    provides = ("the roulette",)


def choice_rule(name: str, options_model: type[BaseModel] | None = None) -> Callable[[F], F]:
    """A decorator for a function `(weights, draw, parameters) -> int`, which scenarios then name as `choice`.

    `weights` is float64, with one positive number for each open city; only their ratios have a meaning. `draw` is
    uniform in [0, 1), and `parameters` holds `choice_parameters`. With an `options_model`, whose fields must be
    numbers, it holds their values instead, in the model's order. The result is an index into `weights`.
    """
    add = CHOICE_RULES.add(name)

    def register(function: F) -> F:
        plain = getattr(function, "py_func", function)  # it may have been given to numba already
        if getattr(getattr(plain, "__code__", None), "co_argcount", 0) != 3:
            raise TypeError(f'the choice rule "{name}" must be a function of (weights, draw, parameters)')
        members = {"choose": staticmethod(plain), "reads": ("choice_parameters",), "__module__": plain.__module__}
        if options_model:
            members |= {"options_model": options_model, "reads": ()}
        add(type(plain.__name__, (ChoiceRule,), members))
        return function

    return register


def _scope_of(rule: type[ChoiceRule], mark: str) -> dict[str, Any]:
    choose = CheckedCopier(mark).of(numba.njit(rule.choose, forceinline=True))
    try:
        choose.compile(_ARGUMENTS)
    except Exception as error:
        raise PartError(rule(), "choose", f"numba cannot compile it: {gist(error)}") from None
    if not isinstance(result := choose.nopython_signatures[0].return_type, types.Integer):
        raise PartError(rule(), "choose", f"it returns {result}; return a whole number on every path, as int(…) gives")
    choose.disable_compile()
    return {"_choose": choose}


_choose: Any = None  # set for each compilation of `_call_rule`


def _call_rule(weights: Any, count: int, draw: float, parameters: Any, size: int) -> Any:
    try:
        return np.int64(_choose(numba.carray(weights, count), draw, numba.carray(parameters, size)))
    except Exception:
        return _RAISED
