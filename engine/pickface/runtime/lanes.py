"""Eight floats at once in a kernel, on whatever vector instructions the machine has.

Use lanes only in a loop that a profile proves hot, and that the compiler does not vectorise well by itself. Such a loop
runs past its last place, so its arrays need WIDTH spare ones, which must hold finite numbers. Lanes take +, -, *, /,
np.minimum and np.maximum, with each other and with a number.

With NUMBA_BOUNDSCHECK they are checked like any index. With NUMBA_DISABLE_JIT they are small arrays, as in the plain
functions here, which also say what each operation means.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from pickface.runtime.arrays import Array, Floats

WIDTH = 8
VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
LANE = ir.IntType(32)


def load(array: Floats, first: int) -> Floats:
    return array[_places(first)]


def store(array: Floats, first: int, lanes: Floats | float) -> None:
    array[_places(first)] = lanes


def gather(array: Floats, places: Array, first: int) -> Floats:
    return array[places[_places(first)]]


def total(lanes: Floats) -> float:
    return lanes.sum()


def _places(first: int) -> Any:
    if first < 0:
        raise IndexError("Lanes begin before their array")
    return int(first) + np.arange(WIDTH)


class LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


LANES = LanesType()


@register_model(LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, VECTOR)


def _as_lanes(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    if numba_type == LANES:
        return value
    first = builder.insert_element(VECTOR(None), context.cast(builder, value, numba_type, types.float64), LANE(0))
    return builder.shuffle_vector(first, first, ir.VectorType(LANE, WIDTH)(None))


def _are_floats(array: Any) -> bool:
    return isinstance(array, types.Array) and (array.dtype, array.ndim, array.layout) == (types.float64, 1, "C")


def _address(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, given[0])
    first = context.cast(builder, given[1], signature.args[1], types.intp)
    for place in (first, builder.add(first, first.type(WIDTH - 1))) if context.enable_boundscheck else ():
        cgutils.do_boundscheck(context, builder, place, array.nitems)
    return builder.bitcast(builder.gep(array.data, [first], inbounds=True), VECTOR.as_pointer())


type_callable(load)(lambda context: lambda array, first: LANES if _are_floats(array) else None)
type_callable(store)(lambda context: lambda array, first, lanes: types.none if _are_floats(array) else None)
type_callable(gather)(lambda context: lambda array, places, first: LANES if _are_floats(array) else None)
type_callable(total)(lambda context: lambda lanes: types.float64)


@lower_builtin(load, types.Array, types.Integer)
def _load(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    return builder.load(_address(context, builder, signature, given), align=8)


@lower_builtin(store, types.Array, types.Integer, types.Any)
def _store(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    lanes = _as_lanes(context, builder, given[2], signature.args[2])
    builder.store(lanes, _address(context, builder, signature, given), align=8)
    return context.get_dummy_value()


@lower_builtin(gather, types.Array, types.Array, types.Integer)
def _gather(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    lanes, (array, places, first), kinds = VECTOR(None), given, signature.args
    for lane in range(WIDTH):
        place = _entry(context, builder, kinds[1], places, builder.add(first, first.type(lane)))
        place = context.cast(builder, place, kinds[1].dtype, types.intp)
        lanes = builder.insert_element(lanes, _entry(context, builder, kinds[0], array, place), LANE(lane))
    return lanes


def _entry(context: Any, builder: Any, kind: Any, given: Any, place: Any) -> Any:
    array = context.make_array(kind)(context, builder, given)
    return builder.load(
        cgutils.get_item_pointer(context, builder, kind, array, [place], boundscheck=context.enable_boundscheck)
    )


@lower_builtin(total, LANES)
def _total(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    each = [builder.extract_element(given[0], LANE(lane)) for lane in range(WIDTH)]
    while half := len(each) // 2:
        each = [builder.fadd(left, right) for left, right in zip(each[:half], each[half:], strict=True)]
    return each[0]


def _teach(operation: Callable[..., Any], combine: Callable[[Any, Any, Any], Any]) -> None:
    type_callable(operation)(lambda context: lambda left, right: LANES if LANES in (left, right) else None)

    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return combine(
            builder, *(_as_lanes(context, builder, *each) for each in zip(given, signature.args, strict=True))
        )

    for pair in (LANES, LANES), (LANES, types.Number), (types.Number, LANES):
        lower_builtin(operation, *pair)(build)


def _choosing(comparison: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, left, right: builder.select(builder.fcmp_ordered(comparison, left, right), left, right)


_teach(np.minimum, _choosing("<"))
_teach(np.maximum, _choosing(">"))
_teach(operator.add, ir.IRBuilder.fadd)
_teach(operator.sub, ir.IRBuilder.fsub)
_teach(operator.mul, ir.IRBuilder.fmul)
_teach(operator.truediv, ir.IRBuilder.fdiv)
