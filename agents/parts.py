"""The base of a colony's exchangeable parts, and the tables that know them by name."""

import copy
import functools
import inspect
import weakref
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, TypeVar

from pydantic import BaseModel

from agents.guarantees import Guarantee
from agents.settings import Settings, keys_of
from agents.user_code.references import plain_function
from transport.actor import RunFailed, State
from transport.errors import Explained

P = TypeVar("P")

# Names that came after the release. A released plugin may have a part of that name, which then takes the place of ours.
_REPLACEABLE = {("trail rule", "population"), ("trail rule", "adaptive"), ("agent", "districts")}
_REPLACEABLE |= {("exchange", "district")}
_REPLACEABLE |= {("local search", name) for name in ("swap", "robust-tabu", "moves", "domain")}


class Part:
    """One exchangeable piece of an algorithm: a caste, trail rule, exchange, agent or queen, for example."""

    kernels: ClassVar[tuple[Any, ...]] = ()
    """Compiled before the clock starts."""

    remembers: ClassVar[tuple[str, ...]] = ()
    """The attributes that change during a run. They are saved, so they must be plain data."""

    derived: ClassVar[tuple[str, ...]] = ()
    """The attributes that change too, but only as caches, and so need not be saved."""

    remembered_tours: ClassVar[tuple[str, ...]] = ()
    """Those of `remembers` that hold None, a tour or rows of tours. They are checked when they are restored."""

    reads: ClassVar[tuple[str, ...]] = ()
    """The settings that it reads, of those that not every colony needs. A class that gives none may read any."""

    options_model: ClassVar[type[BaseModel] | None] = None
    """A pydantic model against which its `options` are checked before the run."""

    reads_harvest: ClassVar[bool] = False
    """Whether it reads `nest.harvest`, which the colony then keeps, saves, and gathers from all its partitions."""

    hooks: ClassVar[tuple[str, ...]] = ()
    """The methods that swarm calls during a run."""

    given: ClassVar[tuple[str, ...]] = ()
    """The attributes that swarm sets."""

    _guarantees: ClassVar[Guarantee] = Guarantee.NONE

    works_on: ClassVar[str | None] = None
    """What it needs of the problem's domain, such as `domain.TOURS`. It refuses any other."""
    needs_symmetry: ClassVar[bool] = False
    """Whether it refuses an asymmetric problem."""

    most_cities: ClassVar[int | None] = None
    """It refuses a problem of this many cities or more."""

    provides: ClassVar[tuple[str, ...]] = ()
    """Abilities that another part of the colony may require."""

    requires: ClassVar[dict[str, str]] = {}
    """Abilities that some part of the colony must provide, each with the error to give if none does."""

    def __init_subclass__(cls, guarantees: Guarantee = Guarantee.NONE, **options: Any) -> None:
        super().__init_subclass__(**options)
        if not isinstance(guarantees, Guarantee):
            raise TypeError(f"{cls.__name__} must take its guarantees from swarm.Guarantee, and join them with |")
        cls._guarantees = guarantees

    @classmethod
    def objection(cls, settings: Settings) -> str | None:
        """Why this part makes no sense with `settings`, if it does not."""
        return None

    @classmethod
    def required_hooks(cls) -> tuple[str, ...]:
        """Return the methods whose signatures are checked when the part is registered."""
        return cls.hooks

    @classmethod
    def options_in(cls, options: Mapping[str, Any]) -> Any:
        """Return an `options_model` of those of `options` that it has. The others may be for other parts."""
        assert cls.options_model, f"{cls.__name__} has no options_model"
        keys = keys_of(cls.options_model)
        return cls.options_model.model_validate({key: value for key, value in options.items() if key in keys})

    def costs_changed(self) -> None:
        """The problem's costs have changed. Measure again any length that is remembered."""

    def save(self) -> State:
        return {name: copy.deepcopy(getattr(self, name)) for name in self.remembers}

    def restore(self, state: State) -> None:
        for name in self.remembers:
            setattr(self, name, copy.deepcopy(state[name]))


def guarantees(part: Part | type[Part], guarantee: Guarantee) -> bool:
    """Return whether the part's own class declares `guarantee`."""
    return guarantee in part._guarantees


def declares_reads(part: type[Part]) -> bool:
    """Return whether the part's own class says which settings it reads."""
    return isinstance(vars(part).get("reads"), tuple | list | set)


class PartError(Explained, RunFailed):
    """A part has broken the rules of its interface. The text names it, with the file and line of its `hook`."""

    def __init__(self, part: Part | type[Part], hook: str, cause: object, method: Any = None) -> None:
        kind = part if isinstance(part, type) else type(part)
        code = getattr(method or getattr(kind, hook, None), "__code__", None)
        place = f" ({code.co_filename}, line {code.co_firstlineno})" if code else ""
        super().__init__(f"{label_of(kind)}, in {code.co_name if code else hook}{place}: {cause}")


REGISTRIES: list[Any] = []


class Registry(dict[str, type[P]]):
    """The parts of one `kind`, by the names that scenarios use. `base` returns the class that they derive from."""

    def __init__(self, kind: str, base: Callable[[], type[Part]]) -> None:
        self.kind = kind
        self._base = base
        REGISTRIES.append(self)

    def add(self, name: str) -> Callable[[type[P]], type[P]]:
        """A class decorator: scenarios can then use `name`."""
        if not isinstance(name, str):
            raise TypeError(f'give the {self.kind} a name, as in @swarm.{self.kind.replace(" ", "_")}("mine")')
        if name != name.lower():
            raise ValueError(f'write "{name}" in lower case, as scenario files are read')

        def register(part: type[P]) -> type[P]:
            known = self.get(name)
            if known and is_bundled(known) and (self.kind, name) not in _REPLACEABLE:
                raise ValueError(f'"{name}" is built in; choose another name')
            _validate(part, self._base(), f'the {self.kind} "{name}"')
            self[name] = part
            return part

        return register


class WeakRegistry(weakref.WeakValueDictionary[str, type[P]]):
    """Parts of one `kind` that swarm makes itself, and that are known only as long as something uses them."""

    def __init__(self, kind: str) -> None:
        super().__init__()
        self.kind = kind
        REGISTRIES.append(self)


def registered() -> dict[str, type[Part]]:
    """Every registered part by its label, such as `caste "tabu"`."""
    return {f'{registry.kind} "{name}"': part for registry in REGISTRIES for name, part in registry.items()}


def is_bundled(part: type) -> bool:
    """Return whether every process registers this part. Its name is then taken, and it needs no fingerprint."""
    return part.__module__.startswith("agents.")


def label_of(part: type[Part]) -> str:
    return next((label for label, known in registered().items() if known is part), part.__name__)


def create(kind: type[P], arguments: tuple[Any, ...], **attributes: Any) -> P:
    """A part that has `attributes` before its `__init__` runs, which gets `arguments` only if it takes any.

    A remembered attribute may have its first value in the class. Each object then gets a copy of its own.
    """
    part = kind.__new__(kind)
    vars(part).update(attributes)
    for name in kind.remembers:  # type: ignore[attr-defined]
        if hasattr(kind, name) and not isinstance(getattr(kind, name), property):
            setattr(part, name, copy.deepcopy(getattr(kind, name)))
    kind.__init__(part, *arguments if _takes_arguments(kind.__init__) else ())
    return part


@functools.cache
def _takes_arguments(init: Callable[..., None]) -> bool:
    return len(inspect.signature(init).parameters) > 1


def _validate(part: Any, base: type[Part], label: str) -> None:
    """Raise TypeError unless swarm can use `part` where it would use `base`."""
    if not (isinstance(part, type) and issubclass(part, base)):
        raise TypeError(f"{label} must be a subclass of swarm.{base.__name__}")
    if isinstance(part.remembers, str):
        raise TypeError(f'{label} must write remembers = ("{part.remembers}",), with a comma')
    if (model := part.options_model) and not (isinstance(model, type) and issubclass(model, BaseModel)):
        raise TypeError(f"the options_model of {label} must be a subclass of swarm.Options, or another pydantic model")
    for hook in part.required_hooks():
        if not hasattr(base, hook):
            continue
        wanted = list(inspect.signature(getattr(base, hook)).parameters)
        is_static = isinstance(inspect.getattr_static(base, hook), staticmethod)
        method = plain_function(getattr(part, hook)) if is_static else inspect.getattr_static(part, hook)
        try:
            if inspect.isfunction(method):
                inspect.signature(method, follow_wrapped=False).bind(*wanted)
        except TypeError:
            form = f"{hook}({', '.join(wanted)})"
            raise TypeError(f"in {label}, {part.__name__}.{hook} must be written as {form}") from None
