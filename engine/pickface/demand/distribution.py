"""A batch of distributions on the whole numbers, one a row, and the ways to combine batches."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar, cast

import numpy as np

from pickface.runtime.arrays import Array, Floats, Ints, expand, offsets_of, sum_by
from pickface.runtime.caching import cached_property
from pickface.runtime.deadline import with_checkpoint

# Less than exp(-TAIL), about 1e-11, of a distribution lies beyond its floor or its ceiling.
TAIL = 25.0
SUMMED_TERMS = 512
ROWS_AT_ONCE = 4_096


class Listing(NamedTuple):
    """Where some rows' chances are to be added up: those of 0, 1, ... whole steps, and last, of any more."""

    rows: Ints
    step: Ints
    first: Ints
    lengths: Ints
    weight: Floats

    def take(self, places: Array | slice) -> "Listing":
        return Listing._make(column[places] for column in self)


class Distribution(ABC):
    """Methods take flat arrays of equal length: `rows` says which distribution each value is meant for."""

    floor: Ints
    ceiling: Ints

    def __init_subclass__(cls) -> None:
        """Most figures come down to the cdf, so work can be cut off at that of any distribution."""
        if cdf := vars(cls).get("cdf"):
            cls.cdf = with_checkpoint(cdf)  # type: ignore[method-assign]

    @cached_property
    def rows(self) -> Ints:
        return np.arange(len(self.ceiling))

    @abstractmethod
    def cdf(self, rows: Ints, values: Ints) -> Floats:
        """P(demand <= value)."""

    def quantile(self, rows: Ints, shares: Floats) -> Ints:
        """The least value whose cdf reaches the share."""
        low, high = self.floor[rows].copy(), self.ceiling[rows].copy()
        while len(active := np.flatnonzero(low < high)):
            middle = (low[active] + high[active]) // 2
            reached = self.cdf(rows[active], middle) >= shares[active]
            high[active[reached]] = middle[reached]
            low[active[~reached]] = middle[~reached] + 1
        return low

    def reach(self, tail: float) -> Ints:
        """For each row, a value that demand exceeds with at most this chance."""
        return self.quantile(self.rows, np.full(len(self.rows), 1 - tail))

    def add_chances(self, listing: Listing, chances: Floats) -> None:
        for first in range(0, len(listing.rows), ROWS_AT_ONCE):
            some = listing.take(slice(first, first + ROWS_AT_ONCE))
            (owner, count), ends = expand(some.lengths), offsets_of(some.lengths)
            reached = self.cdf(some.rows[owner], (count + 1) * some.step[owner] - 1)
            reached[ends[1:] - 1] = 1.0
            added = np.diff(reached, prepend=0.0)
            added[ends[:-1]] = reached[ends[:-1]]
            chances[some.first[owner] + count] += some.weight[owner] * np.maximum(added, 0)

    def excess(self, rows: Ints, levels: Ints) -> Floats:
        """E[max(demand - level, 0)], for levels that are not negative."""
        start = np.maximum(levels, self.floor[rows])
        return (start - levels) + self.sum_survival(rows, start, self.ceiling[rows] - start)

    def sum_survival(self, rows: Ints, start: Ints, span: Ints) -> Floats:
        """The sum of P(demand > k) over `span` values of k from `start`; by the midpoint rule where they are many."""
        if len(rows) > ROWS_AT_ONCE:
            pieces = (slice(first, first + ROWS_AT_ONCE) for first in range(0, len(rows), ROWS_AT_ONCE))
            return np.concatenate([self.sum_survival(rows[each], start[each], span[each]) for each in pieces])
        span = np.maximum(span, 0)
        stride = np.maximum(-(-span // SUMMED_TERMS), 1) | 1
        owner, place = expand(-(-span // stride))
        values = start[owner] + place * stride[owner] + stride[owner] // 2
        return sum_by(owner, 1 - self.cdf(rows[owner], values), len(rows)) * stride

    @cached_property
    def mean(self) -> Floats:
        return self.excess(self.rows, np.zeros_like(self.rows))

    def sample(self, rng: np.random.Generator) -> Ints:
        """One draw for each row."""
        return self.quantile(self.rows, rng.random(len(self.rows)))


class Family(Distribution):
    """A distribution that can follow a weekly pattern."""

    @abstractmethod
    def scaled(self, factors: Floats) -> "Family":
        """The same rows with their means multiplied, and variance over mean kept."""

    @abstractmethod
    def widened(self, factor_variance: Floats, rise: Floats) -> "Family":
        """The same means, of which `rise` is a factor that the calendar gave, with this relative variance."""

    @property
    @abstractmethod
    def variance(self) -> Floats:
        """By row. It says how lumpy a wave's demand is."""

    def take(self, rows: Ints) -> "Family":
        """These rows alone, in rising order."""
        return FamilyRows(self, rows)


class Rows(Distribution):
    """Some rows of another distribution, which may repeat."""

    def __init__(self, base: Distribution, members: Ints) -> None:
        self.base, self.members = base, members
        self.floor, self.ceiling = base.floor[members], base.ceiling[members]

    def cdf(self, rows: Ints, values: Ints) -> Floats:
        return self.base.cdf(self.members[rows], values)

    def quantile(self, rows: Ints, shares: Floats) -> Ints:
        return self.base.quantile(self.members[rows], shares)

    def excess(self, rows: Ints, levels: Ints) -> Floats:
        return self.base.excess(self.members[rows], levels)

    def add_chances(self, listing: Listing, chances: Floats) -> None:
        self.base.add_chances(listing._replace(rows=self.members[listing.rows]), chances)


class FamilyRows(Rows, Family):
    """Some rows of a family, each at most once."""

    base: Family

    @property
    def variance(self) -> Floats:
        return self.base.variance[self.members]

    def sample(self, rng: np.random.Generator) -> Ints:
        return self.base.sample(rng)[self.members]

    def scaled(self, factors: Floats) -> Family:
        spread = np.ones(len(self.base.rows))
        spread[self.members] = factors
        return FamilyRows(self.base.scaled(spread), self.members)

    def widened(self, factor_variance: Floats, rise: Floats) -> Family:
        all_variances, all_rises = np.zeros(len(self.base.rows)), np.ones(len(self.base.rows))
        all_variances[self.members], all_rises[self.members] = factor_variance, rise
        return FamilyRows(self.base.widened(all_variances, all_rises), self.members)


class Stack(Distribution):
    """Rows drawn from several distributions. Each part comes with the rows that it stands for."""

    def __init__(self, parts: Sequence[tuple[Ints, Distribution]]) -> None:
        self.parts = parts
        size = sum(len(members) for members, _ in parts)
        self.part_of, self.row_in_part = np.empty((2, size), dtype=np.int64)
        for index, (members, _) in enumerate(parts):
            self.part_of[members], self.row_in_part[members] = index, np.arange(len(members))
        self.floor = self._gather(lambda part: part.floor, np.int64)
        self.ceiling = self._gather(lambda part: part.ceiling, np.int64)

    def _gather(self, column: Callable[[Distribution], Array], dtype: type) -> Array:
        result: Array = np.empty(len(self.part_of), dtype=dtype)
        for members, part in self.parts:
            result[members] = column(part)
        return result

    def _ask(self, method: str, rows: Ints, arguments: Array, dtype: type) -> Array:
        result: Array = np.empty(len(rows), dtype=dtype)
        part_of = self.part_of[rows]
        for index, (_, part) in enumerate(self.parts):
            mine = part_of == index
            result[mine] = getattr(part, method)(self.row_in_part[rows[mine]], arguments[mine])
        return result

    def cdf(self, rows: Ints, values: Ints) -> Floats:
        return self._ask("cdf", rows, values, np.float64)

    def quantile(self, rows: Ints, shares: Floats) -> Ints:
        return self._ask("quantile", rows, shares, np.int64)

    def excess(self, rows: Ints, levels: Ints) -> Floats:
        return self._ask("excess", rows, levels, np.float64)

    def add_chances(self, listing: Listing, chances: Floats) -> None:
        for index, (_, part) in enumerate(self.parts):
            mine = listing.take(self.part_of[listing.rows] == index)
            part.add_chances(mine._replace(rows=self.row_in_part[mine.rows]), chances)

    @cached_property
    def mean(self) -> Floats:
        return self._gather(lambda part: part.mean, np.float64)

    def reach(self, tail: float) -> Ints:
        return self._gather(lambda part: part.reach(tail), np.int64)

    def sample(self, rng: np.random.Generator) -> Ints:
        return self._gather(lambda part: part.sample(rng), np.int64)


class FamilyStack(Stack, Family):
    parts: Sequence[tuple[Ints, Family]]

    @property
    def variance(self) -> Floats:
        return self._gather(lambda part: cast(Family, part).variance, np.float64)

    def scaled(self, factors: Floats) -> Family:
        return FamilyStack([(members, part.scaled(factors[members])) for members, part in self.parts])

    def widened(self, factor_variance: Floats, rise: Floats) -> Family:
        return FamilyStack(
            [(members, part.widened(factor_variance[members], rise[members])) for members, part in self.parts]
        )

    def take(self, rows: Ints) -> Family:
        places = [np.flatnonzero(self.part_of[rows] == index) for index in range(len(self.parts))]
        parts = zip(places, self.parts, strict=True)
        return stack([(mine, part.take(self.row_in_part[rows[mine]])) for mine, (_, part) in parts])


Part = TypeVar("Part", Family, Distribution)


def stack(parts: Sequence[tuple[Ints, Part]]) -> Part:
    """A stack of families is a family."""
    parts = [part for part in parts if len(part[0])]
    kind = FamilyStack if all(isinstance(part, Family) for _, part in parts) else Stack
    return parts[0][1] if len(parts) == 1 else cast(Part, kind(parts))


class AtLeast(Distribution):
    """Demand that is known to reach a minimum: max(demand, minimum)."""

    def __init__(self, base: Distribution, minimum: Ints) -> None:
        self.base, self.minimum = base, minimum
        self.floor, self.ceiling = np.maximum(base.floor, minimum), np.maximum(base.ceiling, minimum)

    def cdf(self, rows: Ints, values: Ints) -> Floats:
        return np.where(values >= self.minimum[rows], self.base.cdf(rows, values), 0.0)

    def quantile(self, rows: Ints, shares: Floats) -> Ints:
        return np.maximum(self.base.quantile(rows, shares), self.minimum[rows])

    def excess(self, rows: Ints, levels: Ints) -> Floats:
        start = np.maximum(levels, self.minimum[rows])
        return (start - levels) + self.base.excess(rows, start)

    def reach(self, tail: float) -> Ints:
        return np.maximum(self.base.reach(tail), self.minimum)
