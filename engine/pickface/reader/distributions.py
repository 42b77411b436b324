"""From the distributions in a request to arrays."""

import functools
import itertools
import operator
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pickface.demand.counts import Counts
from pickface.demand.dated import Dated
from pickface.demand.distribution import Family, stack
from pickface.demand.rounded import RoundedGamma, RoundedNormal
from pickface.demand.tables import Range, Table
from pickface.demand.weekly import Weekly
from pickface.reader.items import column_of
from pickface.runtime.arrays import Ints, expand, offsets_of
from pickface.schema.demand import AnyDistribution, Constant, Discrete, Uniform
from pickface.timeline import DAYS_IN_A_WEEK, Timeline

# A range this narrow is listed as a table, whose mean stays exact under weekday factors.
LISTED_RANGE = 32


_column = functools.partial(column_of, dtype=np.float64)


def _negative_binomial(specs: Sequence[Any]) -> Family:
    mean = _column(specs, "mean")
    return Counts(mean, (_column(specs, "variance") - mean) / np.where(mean > 0, mean, 1))


def _listed(spec: Constant | Uniform | Discrete) -> tuple[Sequence[int], Sequence[float]]:
    if spec.kind == "discrete":
        return spec.values, spec.probabilities
    values = [spec.value] if spec.kind == "constant" else range(spec.low, spec.high + 1)
    return values, [1.0] * len(values)


def _table(specs: Sequence[Any]) -> Family:
    values, chances = zip(*map(_listed, specs), strict=True)
    owner, _ = expand(np.array([len(row) for row in values]))
    flat = itertools.chain.from_iterable
    return Table(owner, np.fromiter(flat(values), np.int64), np.fromiter(flat(chances), np.float64))


_FAMILIES: dict[str, Callable[[Sequence[Any]], Family]] = {
    "poisson": lambda specs: Counts(_column(specs, "mean"), np.zeros(len(specs))),
    "negative_binomial": _negative_binomial,
    "normal": lambda specs: RoundedNormal(_column(specs, "mean"), _column(specs, "sd")),
    "gamma": lambda specs: RoundedGamma(_column(specs, "shape"), _column(specs, "scale")),
    "uniform": lambda specs: Range(_column(specs, "low", dtype=np.int64), _column(specs, "high", dtype=np.int64)),
    "constant": _table,
    "discrete": _table,
}


def family_of(specs: Sequence[AnyDistribution]) -> Family:
    """One row for each distribution, before weekday factors."""
    kinds, members = set(map(operator.attrgetter("kind"), specs)), defaultdict(list)
    if len(kinds) == 1 and kinds != {"uniform"}:
        return _FAMILIES[kinds.pop()](specs)
    for row, spec in enumerate(specs):
        listed = spec.kind == "uniform" and spec.high - spec.low < LISTED_RANGE
        members[_table if listed else _FAMILIES[spec.kind]].append(row)
    return stack([(np.array(rows), build([specs[row] for row in rows])) for build, rows in members.items()])


def weekly_of(specs: Sequence[AnyDistribution], items: Ints, timeline: Timeline, lands_whole: bool = False) -> Weekly:
    """`items` says whose demand each is."""
    flat, chain = [1.0] * DAYS_IN_A_WEEK, itertools.chain.from_iterable
    factors = np.fromiter(chain([spec.weekday_factors or flat for spec in specs]), np.float64, len(flat) * len(specs))
    daily = [spec.daily_factors or () for spec in specs]
    days, given = np.fromiter(map(len, daily), np.int64), np.fromiter(chain(filter(None, daily)), np.float64)
    dated = Dated(items, offsets_of(days)[:-1], days, given, -timeline.days_on)
    return Weekly(family_of(specs), factors.reshape(-1, DAYS_IN_A_WEEK).T, dated, timeline, lands_whole)
