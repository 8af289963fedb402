"""The base of a colony's exchangeable parts, and the tables that know them by name."""

import copy
from collections.abc import Callable
from typing import Any, ClassVar, TypeVar

from agents.settings import Settings
from transport.actor import State

P = TypeVar("P")


class Part:
    """One exchangeable piece of an algorithm: a caste, construction, trail rule, local search, exchange or queen."""

    kernels: ClassVar[tuple[Any, ...]] = ()
    """Compiled before the clock starts."""

    remembers: ClassVar[tuple[str, ...]] = ()
    """The attributes that change during a run. They are saved, so they must be plain data."""

    needs_symmetry: ClassVar[bool] = False
    """Whether it refuses an asymmetric problem."""

    most_cities: ClassVar[int | None] = None
    """It refuses a problem of this many cities or more."""

    provides: ClassVar[tuple[str, ...]] = ()
    """Abilities that another part of the colony may require."""

    requires: ClassVar[dict[str, str]] = {}
    """Abilities that some part of the colony must provide, each with the error to give if none does."""

    @classmethod
    def objection(cls, settings: Settings) -> str | None:
        """Why this part makes no sense with `settings`, if it does not."""
        return None

    def save(self) -> State:
        return {name: copy.deepcopy(getattr(self, name)) for name in self.remembers}

    def restore(self, state: State) -> None:
        for name in self.remembers:
            setattr(self, name, copy.deepcopy(state[name]))


class Registry(dict[str, type[P]]):
    """The parts of one kind, by the names that scenarios use."""

    def add(self, name: str) -> Callable[[type[P]], type[P]]:
        """A class decorator: scenarios can then use `name`."""

        if name != name.lower():
            raise ValueError(f'write "{name}" in lower case, as scenario files are read')

        def register(part: type[P]) -> type[P]:
            known = self.get(name)
            if known and known.__module__.startswith("agents."):
                raise ValueError(f'"{name}" is built in; choose another name')
            self[name] = part
            return part

        return register
