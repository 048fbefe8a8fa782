"""Calls from one kernel to another by address, so that each is compiled and cached once, on its own.

Without this, every algorithm would be compiled again for every kind of problem.
"""

from typing import Any

import numba
from numba.core import types
from numba.extending import intrinsic, overload

from core.compiled import Function, kernel


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no arrays, and so counts no references."""
    return _with_options(kernel(function), _nrt=False)


def linked(function: Function) -> Function:
    """A lean kernel that returns nothing and is reached only through `call`."""
    return _with_options(kernel(function), _nrt=False, no_cpython_wrapper=True)


def _with_options(compiled: Any, **options: bool) -> Any:
    if not numba.config.DISABLE_JIT:
        compiled.targetoptions.update(options)
    return compiled


def address_of(function: Any, *examples: Any) -> Any:
    """Where a linked function's code is. Calls must pass arguments of exactly the types of the examples."""
    if numba.config.DISABLE_JIT:
        return function
    signature = tuple(map(numba.typeof, examples))
    function.compile(signature)
    compiled = function.overloads[signature]
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)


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
