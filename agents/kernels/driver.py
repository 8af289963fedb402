"""Runs a colony's stages, cycle after cycle, until Python is needed."""

from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from agents.arrays import Ints, Reals, Reals2
from agents.kernels.core.gil import await_gil, peek, release_gil
from agents.kernels.core.jit import inline, kernel
from agents.kernels.core.simd import pointer

CYCLE, WEIGH, BUILD, UPDATE, MEASURE, END, RECORDS = range(7)
"""The places in a program: the cycle under way, where each phase's records begin and end, and their addresses."""


def _run_stage(_: Any, record: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        words = builder.inttoptr(args[0], args[0].type.as_pointer())
        thunk = ir.FunctionType(ir.VoidType(), [words.type])
        builder.call(builder.inttoptr(builder.load(words), thunk.as_pointer()), [words])
        return builder.load(builder.gep(words, [args[0].type(2)]))

    return types.int64(types.int64), emit


run_stage = intrinsic(_run_stage)  # makes the call of the record at this address, and returns the word of its result


class Outputs(NamedTuple):
    """Where the stages leave a cycle's lengths and measures, and the host's flags."""

    lengths: Reals
    measures: Reals
    halt: Ints
    gil: Ints


@inline
def _run_phase(program: Ints, phase: int) -> int:
    result = 0
    for at in range(program[phase], program[phase + 1]):
        result = run_stage(program[at])
    return result


@kernel
def run_cycles(program: Ints, outputs: Outputs, first: int, shorter_than: float, log: Reals2, marks: Ints) -> int:
    """Run a cycle for each row of `log`, from `first` on. Returns how many of them have had their trail updated.

    A cycle stops before its update if an ant's length is below `shorter_than`; `program[CYCLE]` says which cycle it
    is. A row of `log` gets the lengths and the measures. `marks` gets the trail's fingerprints.
    """
    release_gil(outputs.gil)
    lengths, measures = outputs.lengths, outputs.measures
    done = 0
    while done < len(log):
        program[CYCLE] = first + done
        if done:  # the caller has weighed for the first, since links may have changed the factors
            _run_phase(program, WEIGH)
        _run_phase(program, BUILD)
        row, improves = pointer(log, done * log.shape[1]), False
        for ant in range(len(lengths)):
            row[ant] = lengths[ant]
            improves |= lengths[ant] < shorter_than
        if improves:
            break
        _run_phase(program, UPDATE)
        marks[done] = _run_phase(program, MEASURE)
        for column in range(len(measures)):
            row[len(lengths) + column] = measures[column]
        done += 1
        if peek(outputs.halt, 0):
            break
    await_gil(outputs.gil)
    return done
