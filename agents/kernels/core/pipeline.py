"""Keeps numba from doing its work twice.

numba optimises each function by itself and makes machine code for it, and does both again in every caller. The pieces
of a kernel are never called from Python, so here they are only lowered, and LLVM sees them once, in their kernel.
"""

from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Optimised once, as a whole module."""

    def add_linking_library(self, library: Any) -> None:
        for each in [library, *(library._linking_libraries if isinstance(library, _PieceLibrary) else ())]:
            if each not in self._linking_libraries:
                super().add_linking_library(each)

    def finalize(self) -> None:
        self._link_into(self._final_module)
        self._linking_libraries: list[Any] = []
        super().finalize()

    def _link_into(self, module: Any) -> None:
        for library in self._linking_libraries:
            module.link_in(JITCodeLibrary._get_module_for_linking(library), preserve=True)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """A named tuple is passed as dozens of numbers. LLVM drops the unused ones only from a private function."""
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal
        super()._optimize_final_module()


class _PieceLibrary(_KernelLibrary):
    """Never optimised, and never turned into machine code. Its callers link what it needs."""

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """For a caller that numba compiles in its usual way, and that expects the piece's own callees to come along."""
        whole = super()._get_module_for_linking().clone()
        self._link_into(whole)
        return whole


class KernelCompiler(Compiler):  # type: ignore[misc]
    """The pipeline of a function that Python calls."""

    library: type[_KernelLibrary] = _KernelLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class PieceCompiler(KernelCompiler):
    """The pipeline of a function that only kernels call."""

    library = _PieceLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.flags.no_compile = True
        result = super().compile_extra(function)
        key = object().__dir__  # numba knows a compiled function by its entry point, which must be some new built-in
        self.state.targetctx.insert_user_function(key, result.fndesc, [result.library])
        return result._replace(entry_point=key)
