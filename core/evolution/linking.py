"""Calls from one kernel to another by address, so that each is compiled and cached once, on its own.

Without this, every algorithm would be compiled again for every kind of problem.
"""

import ctypes
import time
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, overload

from core.compiled import Function, kernel

HAS_THREAD_CLOCK = hasattr(time, "CLOCK_THREAD_CPUTIME_ID") and ctypes.sizeof(ctypes.c_long) == 8

_addresses: dict[Any, Any] = {}


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no arrays, and so counts no references."""
    return _with_options(kernel(function), _nrt=False)


def linked(function: Function) -> Function:
    """A lean kernel that is reached only through `call`, and so needs no way in from Python."""
    return _with_options(kernel(function), _nrt=False, no_cpython_wrapper=True)


def _with_options(compiled: Any, **options: bool) -> Any:
    if not numba.config.DISABLE_JIT:
        compiled.targetoptions.update(options)
    return compiled


def address_of(function: Any, *examples: Any) -> Any:
    """The address of a kernel that returns nothing. Calls must pass exactly the types of the examples."""
    if numba.config.DISABLE_JIT:
        return function
    signature = tuple(map(numba.typeof, examples))
    if signature not in function.overloads:
        function.compile(signature)
    compiled = function.overloads[signature]
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)


def fixed_address(function: Any, *examples: Any) -> Any:
    """`address_of`, remembered, for a kernel that is only ever called with one set of types."""
    if function not in _addresses:
        _addresses[function] = address_of(function, *examples)
    return _addresses[function]


def call(address: Any, arguments: tuple[Any, ...]) -> None:
    address(*arguments)


@overload(call, jit_options={"_nrt": False}, inline="always")
def _compiled_call(address: Any, arguments: tuple[Any, ...]) -> Any:
    def implementation(address: Any, arguments: tuple[Any, ...]) -> None:
        _jump(address, arguments)

    return implementation


@intrinsic
def _jump(typing_context: Any, address: Any, arguments: Any) -> Any:
    kinds = [types.unliteral(kind) for kind in arguments]

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention = context.call_conv
        function = builder.inttoptr(values[0], convention.get_function_type(types.none, kinds).as_pointer())
        unpacked = [builder.extract_value(values[1], index) for index in range(len(kinds))]
        convention.call_function(builder, function, types.none, kinds, unpacked)
        return context.get_dummy_value()

    return types.none(address, arguments), generate


def thread_seconds() -> float:
    """This thread's CPU time. In compiled code it is 0 unless HAS_THREAD_CLOCK."""
    return time.thread_time()


@overload(thread_seconds, jit_options={"_nrt": False})
def _compiled_thread_seconds() -> Any:
    return (lambda: _read_clock()) if HAS_THREAD_CLOCK else (lambda: 0.0)


@intrinsic
def _read_clock(typing_context: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        integer, double = ir.IntType(32), ir.DoubleType()
        timespec = cgutils.alloca_once(builder, ir.ArrayType(ir.IntType(64), 2))
        kind = ir.FunctionType(integer, [integer, timespec.type])
        function = cgutils.get_or_insert_function(builder.module, kind, "clock_gettime")
        builder.call(function, [integer(time.CLOCK_THREAD_CPUTIME_ID), timespec])
        seconds, nanoseconds = (
            builder.sitofp(part, double) for part in cgutils.unpack_tuple(builder, builder.load(timespec))
        )
        return builder.fadd(seconds, builder.fmul(nanoseconds, double(1e-9)))

    return types.float64(), generate
