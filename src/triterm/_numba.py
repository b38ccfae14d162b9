"""The Heun functions inside Numba's compiled code. Only Numba imports this module, through its entry point."""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import binding, ir
from numba.core import cgutils, types
from numba.extending import intrinsic, overload

from triterm._native import core
from triterm.heun import functions

_SYMBOL = "triterm_heun_for_numba"  # Called by name and not by address, so that cache=True works.


def _call(typing_context: Any, function: Any, arguments: Any) -> Any:
    """The value of a triterm_heun_function at a tuple of numbers: real if they all are."""
    is_real = not any(isinstance(kind, types.Complex) for kind in arguments)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        number, integer = context.get_value_type(types.complex128), ir.IntType(32)
        stack, result = cgutils.alloca_once(builder, number, len(arguments)), cgutils.alloca_once(builder, number)
        for k, kind in enumerate(arguments):
            entry = context.cast(builder, builder.extract_value(values[1], k), kind, types.complex128)
            builder.store(entry, builder.gep(stack, [integer(k)]))
        prototype = ir.FunctionType(ir.VoidType(), [integer] * 3 + [stack.type] * 2)
        head = [builder.trunc(values[0], integer), integer(len(arguments)), integer(int(is_real))]
        builder.call(cgutils.get_or_insert_function(builder.module, prototype, _SYMBOL), [*head, stack, result])
        return builder.extract_value(builder.load(result), 0) if is_real else builder.load(result)

    return (types.float64 if is_real else types.complex128)(types.int64, arguments), generate


_heun = intrinsic(_call)


def _implementation(kinds: tuple[Any, ...], on_numbers: Any, spread: Callable[[Any], Any]) -> Any:
    if all(isinstance(kind, types.Number) for kind in kinds):
        return on_numbers
    if all(isinstance(kind.dtype if isinstance(kind, types.Array) else kind, types.Number) for kind in kinds):
        return spread(numba.vectorize(on_numbers))
    return None


def _overload_general(target: Any, function: int) -> None:
    def on_numbers(a: Any, q: Any, alpha: Any, beta: Any, gamma: Any, delta: Any, z: Any) -> Any:
        return _heun(function, (a, q, alpha, beta, gamma, delta, z))

    def spread(each: Any) -> Any:
        return lambda a, q, alpha, beta, gamma, delta, z: each(a, q, alpha, beta, gamma, delta, z)

    overload(target, strict=False)(
        lambda a, q, alpha, beta, gamma, delta, z: _implementation(
            (a, q, alpha, beta, gamma, delta, z), on_numbers, spread
        )
    )


def _overload_confluent(target: Any, function: int) -> None:
    def on_numbers(q: Any, alpha: Any, gamma: Any, delta: Any, epsilon: Any, z: Any) -> Any:
        return _heun(function, (q, alpha, gamma, delta, epsilon, z))

    def spread(each: Any) -> Any:
        return lambda q, alpha, gamma, delta, epsilon, z: each(q, alpha, gamma, delta, epsilon, z)

    overload(target, strict=False)(
        lambda q, alpha, gamma, delta, epsilon, z: _implementation(
            (q, alpha, gamma, delta, epsilon, z), on_numbers, spread
        )
    )


def register() -> None:
    binding.add_symbol(_SYMBOL, core.HEUN_FOR_NUMBA)
    names = [f"heun_{kind}{suffix}" for kind in "gcdbt" for suffix in ("", "_prime")]  # triterm_heun_function
    for function, name in enumerate(names):
        (_overload_general if function < 2 else _overload_confluent)(getattr(functions, name), function)
