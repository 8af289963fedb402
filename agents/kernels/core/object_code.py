"""Takes the machine code out of a compiled C function, and loads it again in another process."""

import functools
import inspect
import re
from typing import Any

import llvmlite.binding as llvm

from agents.kernels.core.private_names import FOR_OBJECT_CODE, first_missing

_USES_ENVIRONMENT = re.compile(r'= load [^\n]*@"?_ZN08NumbaEnv')  # as `print` and `objmode` do


@functools.cache
def is_available() -> bool:
    """Return whether the installed numba has the private names that the other functions need."""
    return first_missing(FOR_OBJECT_CODE) is None


def machine() -> Any:
    """Return the system and the processor for which numba compiles."""
    return _context().codegen().magic_tuple()


def extensions() -> list[Any]:
    """Return the functions with which others have extended numba. Code that uses one does not name it."""
    from numba.core.typing.templates import builtin_registry

    templates = [*builtin_registry.functions, *builtin_registry.attributes]
    functions = filter(inspect.isfunction, (getattr(template, "_overload_func", None) for template in templates))
    return [function for function in functions if not str(function.__module__).startswith(("numba.", "agents."))]


def extract(callback: Any) -> tuple[bytes, list[str]] | None:
    """Return the code of a `numba.cfunc` and the symbols that it needs, or None if it depends on this process."""
    library = callback._library
    if library.has_dynamic_globals or _USES_ENVIRONMENT.search(callback.inspect_llvm()):
        return None
    module = library._final_module
    declared = [each.name for each in (*module.functions, *module.global_variables) if each.is_declaration]
    needed = [name for name in declared if not name.startswith("llvm.")]
    return (library._get_compiled_object(), needed) if _are_known(needed) else None


class LoadedFunction:
    """The function `name` in `code`. Its `address` is valid as long as this object lives.

    It has a linker of its own. numba numbers its symbols anew in each process, so in a shared linker one function
    could be taken for another. Raises LookupError if a symbol is missing.
    """

    def __init__(self, code: bytes, name: str, needed: list[str]) -> None:
        from numba.core.runtime import rtsys

        context = _context()
        if not _are_known(needed):
            rtsys.initialize(context)  # for code that allocates
        if not _are_known(needed):
            context.refresh()  # slow, since it imports the whole compiler
        if not _are_known(needed):  # LLVM would end the process
            raise LookupError("a symbol is missing")
        target = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target)
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        self._code = code  # LLVM does not copy it
        self.address: int = self._engine.get_function_address(name)
        if not self.address:
            raise LookupError(f"the code has no function {name}")


def _context() -> Any:
    """Return numba's context for this processor. Making it gives LLVM numba's helper functions."""
    from numba.core.registry import cpu_target

    return cpu_target.target_context


def _are_known(symbols: list[str]) -> bool:
    return all(map(llvm.address_of_symbol, symbols))
