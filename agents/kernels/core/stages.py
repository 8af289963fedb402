"""Calls of kernels as data, so that a compiled driver can make them without Python.

A stage is a record of int64: the address of a thunk, that of the kernel's machine code, room for its result, and its
arguments as numba passes them. The thunk loads those and calls the kernel, so no kernel is compiled a second time.
"""

import array
import ctypes
import functools
import struct
import threading
from typing import Any, NamedTuple

import llvmlite.binding as llvm
import numpy as np
from llvmlite import ir
from numba import types

from agents.kernels.core.jit import MISSING_NAME, _signature, as_tuple, prepare, unchecked

THUNK, FUNCTION, RESULT, ARGUMENTS = range(4)
"""The places in a record."""

_WORD = ir.IntType(64)
_LLVM_TYPES = {"i": _WORD, "d": ir.DoubleType(), "b": ir.IntType(8)}  # in upper case, a record has the value's address
_TO_BITS, _FROM_BITS = struct.Struct("d").pack, struct.Struct("q").unpack
_ENGINES: list[Any] = []  # a thunk lives as long as its engine
_LOCK = threading.Lock()


class Cell(NamedTuple):
    """An argument that is read from `array[index]` each time that the stage runs."""

    array: Any
    index: int  # type: ignore[assignment]


@functools.cache
def _compiled(kernel: Any) -> Any:
    return unchecked(*as_tuple(kernel))


class AtOnce:
    """Makes each call as it comes. A part writes its stage once, for this and for `Stages`."""

    def call(self, kernel: Any, *arguments: Any) -> None:
        """`kernel` may come in a tuple with the names of its arguments that are None."""
        _compiled(kernel)(*arguments)

    def number(self, array: Any, index: int = 0) -> Any:
        """Return what stands, in a later call, for the number that an earlier one has left in `array`."""
        return array[index].item()


class _Checked(AtOnce):
    """Lets numba check the types of each call's arguments, for those that a user's part may have made."""

    def call(self, kernel: Any, *arguments: Any) -> None:
        as_tuple(kernel)[0](*arguments)


AT_ONCE = AtOnce()
CHECKED = _Checked()


class Stages(AtOnce):
    """Notes each call as a record. The arrays among its arguments must from then on be changed only in place.

    Args:
        known: The words of the named tuples that have been passed before, which several `Stages` may share.
    """

    def __init__(self, known: dict[int, Any] | None = None) -> None:
        self.records: list[Any] = []
        self._known = {} if known is None else known
        self._kept: list[Any] = []

    def call(self, kernel: Any, *arguments: Any) -> None:
        forms, function = _entry(*as_tuple(kernel))
        words, kinds = [0, function, 0], ""
        for form, value in zip(forms, arguments, strict=True):
            own_words, own_kinds = self._flattened(form, value)
            words += own_words
            kinds += own_kinds
        words[THUNK] = _thunk(kinds)
        self.records.append(array.array("q", words))
        self._kept.append(arguments)

    def number(self, array: Any, index: int = 0) -> Any:
        return Cell(array, index)

    def addresses(self) -> list[int]:
        return [record.buffer_info()[0] for record in self.records]

    def _flattened(self, form: "_Form", value: Any) -> tuple[list[int], str]:
        if not form.fields:
            return _flattened(form, value)
        if id(value) not in self._known:
            self._known[id(value)] = value, _flattened(form, value)
        return self._known[id(value)][1]


def address_of(values: Any) -> int:
    if values.size and values.flags.writeable:  # this way takes a fifth of the time
        return ctypes.addressof(ctypes.c_char.from_buffer(values))
    return int(values.__array_interface__["data"][0])


@functools.cache
def can_stage() -> bool:
    """Return whether the installed numba passes arguments as the records have them."""
    if MISSING_NAME:
        return False
    try:
        from numba.core.registry import cpu_target

        kinds = types.Tuple([types.float32[:, ::1], types.boolean, types.float64]), types.none
        passed = cpu_target.target_context.get_arg_packer(kinds).argument_types
        whole = [isinstance(each, ir.PointerType) or each == _WORD for each in passed]
        return whole == [*[True] * 9, False, False, True] and passed[9] == _LLVM_TYPES["b"]
    except Exception:  # any of these names may go
        return False


class _Form(NamedTuple):
    """How an argument is passed: as a number with this `letter`, as an array, or as the `fields` of a tuple."""

    letter: str = ""
    dtype: Any = None
    ndim: int = 0
    fields: tuple[Any, ...] = ()


def _form_of(kind: Any) -> _Form:
    if isinstance(kind, types.Array):
        return _Form(dtype=np.dtype(kind.dtype.name), ndim=kind.ndim)
    if isinstance(kind, types.BaseTuple):
        return _Form(fields=tuple(map(_form_of, kind)))
    return _Form("d" if isinstance(kind, types.Float) else "b" if isinstance(kind, types.Boolean) else "i")


def _flattened(form: _Form, value: Any) -> tuple[list[int], str]:
    """Return the words of one argument, and a letter for the type of each."""
    if type(value) is Cell:
        return [address_of(value.array) + 8 * value.index], form.letter.upper()
    if form.ndim:
        if value.dtype != form.dtype or value.ndim != form.ndim or not value.flags.c_contiguous:
            raise TypeError(f"a stage needs {form.dtype} in {form.ndim} dimensions, not {value.dtype} in {value.shape}")
        words = [0, 0, value.size, value.itemsize, address_of(value), *value.shape, *value.strides]
        return words, "i" * len(words)
    if form.fields:
        fields = [_flattened(*pair) for pair in zip(form.fields, value, strict=True)]
        return [word for words, _ in fields for word in words], "".join(kinds for _, kinds in fields)
    if form.letter == "d":
        return [*_FROM_BITS(_TO_BITS(value))], "d"
    return [int(value or 0)], form.letter


@functools.cache
def _entry(kernel: Any, *absent: str) -> tuple[list[_Form], int]:
    """Return the forms of a kernel's arguments, and the address of its machine code."""
    prepare([(kernel, *absent)])
    signature = _signature(kernel, absent)
    compiled = kernel.overloads[signature]
    address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
    return [_form_of(kind) for kind in signature], int(address)


@functools.cache
def _thunk(kinds: str) -> int:
    """Return the address of a function that makes the call of a record whose arguments are of these kinds."""
    module = ir.Module()
    thunk = ir.Function(module, ir.FunctionType(ir.VoidType(), [_WORD.as_pointer()]), "thunk")
    builder = ir.IRBuilder(thunk.append_basic_block())

    def place(index: int) -> Any:
        return builder.gep(thunk.args[0], [_WORD(index)])

    arguments = [place(RESULT), builder.alloca(_WORD)]  # the second is for an exception, which no kernel raises
    for index, kind in enumerate(kinds, ARGUMENTS):
        word, wanted = builder.load(place(index)), _LLVM_TYPES[kind.lower()]
        if kind.isupper():
            word = builder.load(builder.inttoptr(word, _WORD.as_pointer()))
        arguments.append(builder.trunc(word, wanted) if kind == "b" else builder.bitcast(word, wanted))
    signature = ir.FunctionType(ir.IntType(32), [argument.type for argument in arguments])
    builder.call(builder.inttoptr(builder.load(place(FUNCTION)), signature.as_pointer()), arguments)
    builder.ret_void()
    with _LOCK:
        machine = llvm.Target.from_default_triple().create_target_machine(opt=0, jit=True)
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(str(module)), machine)
        engine.finalize_object()
        _ENGINES.append(engine)
        return int(engine.get_function_address("thunk"))
