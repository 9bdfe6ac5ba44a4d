"""256-bit vectors for kernels: four float64 or eight float32, with `+`, `-` and `*`.

numba vectorises simple loops by itself, but not one whose state runs from sample to sample.
LLVM maps these onto whatever registers the processor has. They work only inside kernels, on
contiguous arrays, and check no bounds. `tests/benchmarks/kernels.py` measures what they save.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

Vector = Any
"""For annotations: a vector exists only in compiled code."""

DOUBLES, SINGLES = 4, 8
WIDE = 16 if binding.get_host_cpu_features().get("avx512f") else SINGLES
"""The float32 lanes of the processor's widest registers, for the functions named `wide`."""

_intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, lanes: int | None = None) -> None:
        self.dtype = dtype
        self.lanes = lanes or (DOUBLES if dtype == types.float64 else SINGLES)
        super().__init__(f"Vector({dtype}, {self.lanes})")


class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _VectorType) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


register_model(_VectorType)(_VectorModel)


@_intrinsic
def repeated(_: Any, value: Any) -> Any:
    """`repeated(value)` has the value in every lane."""
    return _VectorType(value)(value), _emit_repeated


@_intrinsic
def repeated_wide(_: Any, value: Any) -> Any:
    return _VectorType(value, WIDE)(value), _emit_repeated


@_intrinsic
def load(_: Any, array: Any, index: Any, step: Any) -> Any:
    """`load(array, index, step)` takes every `step`-th element from a flat index."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = _address(context, builder, signature, arguments)

        def element(lane: int) -> Any:
            offset = builder.mul(arguments[2], arguments[2].type(lane))
            return builder.load(builder.gep(first, [offset]))

        return _assemble(context, builder, signature.return_type, element)

    return _VectorType(array.dtype)(array, types.intp, types.intp), emit


@_intrinsic
def load_row(_: Any, array: Any, index: Any) -> Any:
    """`load_row(array, index)` takes neighbouring elements from a flat index."""
    return _VectorType(array.dtype)(array, types.intp), _emit_row


@_intrinsic
def load_wide(_: Any, array: Any, index: Any) -> Any:
    return _VectorType(array.dtype, WIDE)(array, types.intp), _emit_row


@_intrinsic
def spread_wide(_: Any, array: Any, index: Any) -> Any:
    """`spread_wide(array, index)` has the element at a flat index in every lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        element = builder.load(_address(context, builder, signature, arguments))
        return _assemble(context, builder, signature.return_type, lambda _: element)

    return _VectorType(array.dtype, WIDE)(array, types.intp), emit


@_intrinsic
def greater(_: Any, left: Any, right: Any) -> Any:
    """`greater(left, right)` takes the greater of the two in each lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *arguments), *arguments)

    return left(left, right), emit


@_intrinsic
def store_row(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """`store_row(array, index, vector)` undoes `load_row`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = _address(context, builder, signature, arguments)
        builder.store(arguments[2], builder.bitcast(first, arguments[2].type.as_pointer()), align=1)
        return context.get_dummy_value()

    return types.none(array, types.intp, vector), emit


@_intrinsic
def any_greater(_: Any, left: Any, right: Any) -> Any:
    """`any_greater(left, right)` tells whether `left` is the greater in any lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = ir.IntType(left.lanes)
        lanes = builder.bitcast(builder.fcmp_ordered(">", *arguments), bits)
        return builder.icmp_unsigned("!=", lanes, bits(0))

    return types.boolean(left, right), emit


def _emit_repeated(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _assemble(context, builder, signature.return_type, lambda _: arguments[0])


def _emit_row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    row = context.get_value_type(signature.return_type).as_pointer()
    first = _address(context, builder, signature, arguments)
    return builder.load(builder.bitcast(first, row), align=1)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(array.data, [arguments[1]])


def _assemble(context: Any, builder: Any, kind: _VectorType, element: Callable[[int], Any]) -> Any:
    vector = context.get_value_type(kind)(ir.Undefined)
    for lane in range(kind.lanes):
        vector = builder.insert_element(vector, element(lane), ir.IntType(32)(lane))
    return vector


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    def result_type(left: Any, right: Any) -> Any:
        return left if isinstance(left, _VectorType) and left == right else None

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments, flags=["contract"])

    type_callable(operation)(lambda _: result_type)
    lower_builtin(operation, _VectorType, _VectorType)(emit)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
