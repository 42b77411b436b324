"""Several floats at once in a kernel, on whatever vector instructions the machine has.

A face has some tens of cells, and the loops that the compiler vectorises by itself spend those on their checks and
remainders. A loop over lanes has neither: it runs past its last cell, so its arrays need WIDTH spare places, which must
hold finite numbers. Lanes take +, -, *, /, min, max and np.maximum, with each other and with a number.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from pickface.runtime.arrays import Floats
from pickface.runtime.compiling import inner_kernel

WIDTH = 8
VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
PLACES = np.arange(WIDTH, dtype=np.float64)
LANE = ir.IntType(32)


class LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


LANES = LanesType()


@register_model(LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, VECTOR)


def _spread(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    if numba_type == LANES:
        return value
    first = builder.insert_element(VECTOR(None), context.cast(builder, value, numba_type, types.float64), LANE(0))
    return builder.shuffle_vector(first, first, ir.VectorType(LANE, WIDTH)(None))


def _as_lanes(context: Any, builder: Any, signature: Any, given: Any) -> list[Any]:
    return [_spread(context, builder, *each) for each in zip(given, signature.args, strict=True)]


def _are_floats(array: Any) -> bool:
    return isinstance(array, types.Array) and (array.dtype, array.ndim, array.layout) == (types.float64, 1, "C")


def _address(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, given[0]).data
    return builder.bitcast(builder.gep(data, [given[1]], inbounds=True), VECTOR.as_pointer())


@intrinsic
def load(typing: Any, array: Any, first: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.load(_address(context, builder, signature, given), align=8)

    return (LANES(array, types.intp), build) if _are_floats(array) else None


@intrinsic
def store(typing: Any, array: Any, first: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        builder.store(_spread(context, builder, given[2], lanes), _address(context, builder, signature, given), align=8)
        return context.get_dummy_value()

    return (types.none(array, types.intp, lanes), build) if _are_floats(array) else None


@intrinsic
def gather(typing: Any, array: Any, places: Any, first: Any) -> Any:
    """array[places[first]], and so on. The spare places too must lie within the array."""

    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        values, at = (context.make_array(signature.args[each])(context, builder, given[each]).data for each in (0, 1))
        at, lanes = builder.gep(at, [given[2]]), VECTOR(None)
        for lane in map(LANE, range(WIDTH)):
            place = builder.load(builder.gep(at, [lane]))
            lanes = builder.insert_element(lanes, builder.load(builder.gep(values, [place])), lane)
        return lanes

    return (LANES(array, places, types.intp), build) if _are_floats(array) and places.layout == "C" else None


def _folded(builder: Any, combine: Callable[[Any, Any, Any], Any], lanes: Any) -> Any:
    each = [builder.extract_element(lanes, LANE(lane)) for lane in range(WIDTH)]
    while half := len(each) // 2:
        each = [combine(builder, left, right) for left, right in zip(each[:half], each[half:], strict=True)]
    return each[0]


@intrinsic
def greatest(typing: Any, lanes: Any) -> Any:
    return types.float64(LANES), lambda context, builder, signature, given: _folded(builder, _choosing(">"), *given)


@intrinsic
def total(typing: Any, lanes: Any) -> Any:
    return types.float64(LANES), lambda context, builder, signature, given: _folded(builder, ir.IRBuilder.fadd, *given)


@intrinsic
def where_at_most(typing: Any, lanes: Any, limit: Any, then: Any, otherwise: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        left, right, *choices = _as_lanes(context, builder, signature, given)
        return builder.select(builder.fcmp_ordered("<=", left, right), *choices)

    return LANES(lanes, limit, then, otherwise), build


def _teach(operation: Callable[..., Any], combine: Callable[[Any, Any, Any], Any]) -> None:
    def typed(left: Any, right: Any) -> Any:
        return LANES if LANES in (left, right) else None

    type_callable(operation)(lambda context: typed)

    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return combine(builder, *_as_lanes(context, builder, signature, given))

    for pair in (LANES, LANES), (LANES, types.Number), (types.Number, LANES):
        lower_builtin(operation, *pair)(build)


def _choosing(comparison: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, left, right: builder.select(builder.fcmp_ordered(comparison, left, right), left, right)


_teach(operator.add, ir.IRBuilder.fadd)
_teach(operator.sub, ir.IRBuilder.fsub)
_teach(operator.mul, ir.IRBuilder.fmul)
_teach(operator.truediv, ir.IRBuilder.fdiv)
_teach(np.maximum, _choosing(">"))
_teach(min, _choosing("<"))
_teach(max, _choosing(">"))


@inner_kernel
def fill(result: Floats, cells: int, value: float) -> None:
    for cell in range(0, cells, WIDTH):
        store(result, cell, value)


@inner_kernel
def copy(source: Floats, cells: int, result: Floats) -> None:
    for cell in range(0, cells, WIDTH):
        store(result, cell, load(source, cell))
