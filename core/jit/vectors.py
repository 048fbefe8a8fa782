"""Compiling loops over a population into vector instructions.

Hazard: no array that a `vectorised` function writes may overlap another of its arguments, even inside a tuple. Nothing
checks that, and the compiler reorders reads and writes on the strength of it. Two rows of one table do not overlap.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import compiler, lowering, typed_passes
from numba.core.compiler_machinery import register_pass
from numba.extending import register_jitable

from core.jit.compiled import Function, inlined
from core.model.answer import Floats

_LANES = 8


def vectorised(function: Function) -> Function:
    """Like `inner`, with the widest vectors and a promise: no array that it writes overlaps another argument.

    The promise spares each loop a check for overlap, and lets a loop that reads by index vectorise at all.
    """
    return register_jitable(error_model="numpy", _nrt=False, pipeline_class=_Compiler)(function)


@inlined
def replaced(old: float, new: float, condition: bool) -> float:
    """`new` if the condition holds and otherwise `old`, to be written where `old` was read.

    Adding zero keeps the compiler from making that a masked store, which is many times slower on AMD's AVX2.
    """
    return new if condition else old + 0.0


@register_jitable(_nrt=False, forceinline=True, fastmath={"contract"})
def multiply_add(first: float, second: float, addend: float) -> float:
    """In one instruction, and with one rounding, on a processor that has it."""
    return first * second + addend


@register_jitable(_nrt=False, forceinline=True, fastmath={"reassoc"})
def add_in_any_order(total: float, term: float) -> float:
    """A step of a sum whose order is left to the compiler, which can then vectorise it."""
    return total + term


def widened(values: Floats, width: int) -> Floats:
    """Each value repeated at least `width` times along a new last axis, in rows that begin on a cache line."""
    width += -width % _LANES
    memory = np.empty(values.size * width + _LANES)
    skipped = -memory.ctypes.data // memory.itemsize % _LANES
    rows = memory[skipped : skipped + values.size * width].reshape(*values.shape, width)
    rows[...] = values[..., None]
    return rows


class _Lower(lowering.Lower):
    def pre_lower(self) -> None:
        super().pre_lower()
        for argument in self.function.args:
            if isinstance(argument.type, ir.PointerType):
                argument.add_attribute("noalias")
        # llvmlite's own `add` knows only attributes without a value.
        set.add(self.function.attributes, '"prefer-vector-width"="512"')


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "vectorised_lowering"
    lowering_class = _Lower


class _Compiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (_Lowering if step is typed_passes.NativeLowering else step, text) for step, text in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]
