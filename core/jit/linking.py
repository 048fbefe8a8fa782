"""Calls from one kernel to another by address, so that each is compiled and cached once, on its own.

Without this, every algorithm would be compiled again for every kind of problem.

Hazard: nothing checks a call by address. Its arguments must have exactly the types of the examples given to
`fixed_address`, array layouts and integer widths included, or it corrupts memory. What it raises is lost.
"""

from typing import Any

import numba
from numba.core import types
from numba.extending import intrinsic, overload

from core.jit.compiled import Function, lean_kernel, with_options

_addresses: dict[Any, Any] = {}


def linked(function: Function) -> Function:
    """A lean kernel that is reached only through `call`, and so needs no way in from Python."""
    return with_options(lean_kernel(function), no_cpython_wrapper=True)


def fixed_address(function: Any, *examples: Any) -> Any:
    """The address of a kernel that returns nothing. Every call must pass exactly the types of its first examples."""
    if numba.config.DISABLE_JIT:
        return function
    if function not in _addresses:
        signature = tuple(map(numba.typeof, examples))
        if signature not in function.overloads:
            function.compile(signature)
        compiled = function.overloads[signature]
        _addresses[function] = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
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
