"""Probes numba for the private names that `tuned`, `pipeline` and `object_code` use. Any release may change them."""

import importlib
import inspect
from typing import Any

_MEMBERS = {
    "numba.core.caching:CompileResultCacheImpl": ("_locator_classes",),
    "numba.core.caching:FunctionCache": (
        *("_impl_class", "_load_overload", "load_overload", "save_overload", "flush", "cache_path"),
    ),
    "numba.core.codegen:JITCodeLibrary": (
        *("_codegen", "_final_module", "_finalized", "_linking_libraries", "_get_module_for_linking"),
        *("_optimize_final_module", "_optimize_functions", "add_linking_library", "enable_object_caching", "finalize"),
    ),
    "numba.core.codegen:JITCPUCodegen": ("_data_layout",),
    "numba.core.compiler:CompileResult": ("entry_point", "fndesc", "library"),
    "numba.core.compiler:Compiler": ("compile_extra", "state"),
    "numba.core.compiler:Flags": ("no_compile",),
    "numba.core.compiler_lock:global_compiler_lock": ("__enter__",),
    "numba.core.cpu:CPUContext": ("codegen", "insert_user_function"),
    "numba.core.cpu:CPUTargetOptions": ("_nrt", "no_cfunc_wrapper", "no_cpython_wrapper"),
    "numba.core.dispatcher:Dispatcher": ("_cache", "_can_compile"),
}
FOR_OBJECT_CODE = {
    "numba.core.ccallback:CFunc": ("_library",),
    "numba.core.codegen:JITCodeLibrary": ("_final_module", "_get_compiled_object", "has_dynamic_globals"),
    "numba.core.codegen:JITCPUCodegen": ("magic_tuple",),
    "numba.core.cpu:CPUContext": ("codegen", "refresh"),
    "numba.core.registry:CPUTarget": ("target_context",),
    "numba.core.runtime:rtsys": ("initialize",),
    "numba.core.typing.templates:builtin_registry": ("functions", "attributes"),
}


def first_missing(wanted: dict[str, Any] | None = None) -> str | None:
    """Return the first private name that the installed numba lacks, of the kernels' or of `wanted`, or None."""
    for path, members in (wanted or _MEMBERS).items():
        module, _, name = path.partition(":")
        try:
            owner = getattr(importlib.import_module(module), name)
        except (ImportError, AttributeError):
            return f"{module}.{name}"
        for member in members:
            if not _has(owner, member):
                return f"{name}.{member}"
    return None


def _has(owner: Any, member: str) -> bool:
    """Tell whether a class has the member, or its constructor sets it. Making an object instead would start LLVM."""
    if hasattr(owner, member):
        return True
    for base in getattr(owner, "__mro__", ()):
        for constructor in ("__init__", "_init", "compile"):
            code = getattr(inspect.unwrap(vars(base).get(constructor, object)), "__code__", None)
            if code and member in code.co_names:
                return True
    return False
