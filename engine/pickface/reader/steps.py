"""The engine counts whole steps. An item's step is one unit, unless the item is weighed or measured."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pickface.runtime import limits
from pickface.runtime.arrays import Array, Floats, Ints
from pickface.schema.demand import Customer, History, NegativeBinomial, Poisson

# The fields of a distribution that grow with the number of steps in a unit. A variance grows with its square.
AMOUNTS = {"mean", "sd", "scale", "low", "high", "value"}


def _in_steps(recorded: Floats, steps: Ints | int) -> Floats:
    """The running total is rounded, so that many amounts of under half a step do not come to nothing."""
    counts = np.diff(np.rint(np.nancumsum(recorded, axis=-1) * steps), prepend=0).clip(max=limits.UNITS)
    return np.where(np.isnan(recorded), np.nan, counts)


def recorded_in_steps(quantities: Sequence[float | None], steps: int) -> list[int | None]:
    counts = _in_steps(np.array(quantities, dtype=float), steps)
    return np.where(np.isnan(counts), np.array(None), np.nan_to_num(counts).astype(np.int64)).tolist()


def matrix_in_steps(past: Array, steps: Ints | None) -> Array:
    """Histories with a row each, in the precision that the forecast is fitted in."""
    if steps is None or not len(measured := np.flatnonzero(steps > 1)):
        return past.astype(np.float32, copy=False)
    counts = past.astype(np.float32)
    counts[measured] = _in_steps(past[measured].astype(float), steps[measured, None])
    return counts


def demand_in_steps(spec: Any, steps: int) -> Any:
    """A history or a distribution, with the same mean and spread in units."""
    if steps == 1 or spec is None:
        return spec
    if isinstance(spec, History):
        return spec.model_copy(update={"quantities": recorded_in_steps(spec.quantities, steps)})
    if isinstance(spec, Poisson):
        spec = NegativeBinomial(**spec.model_dump() | {"kind": "negative_binomial", "variance": spec.mean})
    given = vars(spec)
    scaled = {name: min(given[name] * steps, limits.UNITS) for name in AMOUNTS & set(given)}
    if "variance" in given:
        scaled["variance"] = spec.variance * steps**2
    if "values" in given:
        scaled["values"] = [min(value * steps, limits.UNITS) for value in spec.values]
    if spec.dependence and (last := spec.dependence.last_demand):
        scaled["dependence"] = spec.dependence.model_copy(update={"last_demand": last * steps})
    return spec.model_copy(update=scaled)


def customers_in_steps(customers: Sequence[Customer], steps: Mapping[str, int]) -> Sequence[Customer]:
    """`steps` is by sku."""
    return [
        each.model_copy(
            update={"orders": {sku: demand_in_steps(order, steps[sku]) for sku, order in each.orders.items()}}
        )
        for each in customers
    ]
