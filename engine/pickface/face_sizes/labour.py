"""What given sizes cost once the crews are allowed for. A crew's work has to fit on the average day."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Self

import numpy as np

from pickface.face_sizes.grids import Table
from pickface.runtime.arrays import Floats, Ints, sum_by
from pickface.site.labour import Crew
from pickface.timeline import DAYS_IN_A_WEEK

MOST_PRICES = 40


class Labour(NamedTuple):
    """By crew, for an average day."""

    staff: Floats  # The work that the staff can do, and
    flex: Floats  # what flex workers can add,
    flex_price: Floats  # at this price.
    top_price: Floats  # Work beyond that is charged this, which no restock is worth.
    wages: Floats  # The staff's.

    @classmethod
    def of(cls, crews: Sequence[Crew], top_price: float) -> Self:
        """Unlimited labour is that whose price is always 0."""
        weeks = [[(each.staff_work, each.most_work, each.employment()) for each in crew.week] for crew in crews]
        staff, most, wages = np.sum(weeks, axis=1).T / DAYS_IN_A_WEEK
        top = np.array([0.0 if crew.unlimited else top_price for crew in crews])
        flex_price = np.array([crew.days[0].flex_cost / crew.days[0].work_per_worker for crew in crews])
        return cls(staff, most - staff, np.minimum(flex_price, top), top, wages)

    def worth(self, prices: Floats, crew: int | slice = slice(None)) -> Floats:
        """Of all the work that can be had at these prices, less what it costs."""
        return prices * self.staff[crew] + np.maximum(prices - self.flex_price[crew], 0) * self.flex[crew]


class Ladder:
    """Tables for some options, at more and more prices.

    The cost of given sizes is the most, over a price, of their priced cost less the labour's worth. Each table gives
    a point of that concave function and a tangent, and so a figure below the most and one above it. The one above is
    the cost of sharing the days between two tables' levels.
    """

    def __init__(self, table_at: Callable[[Floats], Table], labour: Labour, prices: Sequence[Floats]) -> None:
        self.table_at, self.labour = table_at, labour
        self.tables = [table_at(each) for each in np.unique(prices, axis=0)]

    def _peak(self, crew: int, cost: Floats, work: Floats) -> tuple[Floats, Floats, Floats]:
        """By plan: the figure above, its price, and the figure below. The arguments are by table and plan."""
        labour, tried = self.labour, np.array([table.prices[crew] for table in self.tables])
        order = np.argsort(tried)
        spared = -np.diff(work[order], axis=0)
        crossings = np.diff(cost[order], axis=0) / np.where(spared > 0, spared, np.inf)
        kinks = np.array([[0], [labour.flex_price[crew]], [labour.top_price[crew]]]) * np.ones(cost.shape[1])
        prices = np.clip(np.vstack([kinks, crossings]), 0, labour.top_price[crew])
        above = np.array([(cost + price * work).min(axis=0) - labour.worth(price, crew) for price in prices])
        below = (cost + tried[:, None] * work - labour.worth(tried, crew)[:, None]).max(axis=0)
        return above.max(axis=0), np.take_along_axis(prices, above.argmax(axis=0)[None], 0)[0], below

    def settle(
        self, sums: Callable[[Floats], list[Floats]], gap: float, between: float = 0
    ) -> tuple[list[Floats], Floats]:
        """By crew, its plans' costs within this share, and the price for the last of them.

        `sums` adds up a figure of the options, for each crew and each of its plans. All but the first and the last
        may be off by the share `between` as well.
        """
        while True:
            cost, work = ([sums(getattr(table, name)) for table in self.tables] for name in ("cost", "work"))
            by_crew = enumerate(zip(zip(*cost, strict=True), zip(*work, strict=True), strict=True))
            peaks = [self._peak(crew, np.array(own_cost), np.array(own_work)) for crew, (own_cost, own_work) in by_crew]
            gaps = [above * (1 - gap) - below for above, _, below in peaks]
            for own_gap, (above, _, _) in zip(gaps, peaks, strict=True):
                own_gap[1:-1] -= between * above[1:-1]
            wanted = np.array([prices[own_gap.argmax()] for (_, prices, _), own_gap in zip(peaks, gaps, strict=True)])
            known = any(np.array_equal(wanted, table.prices) for table in self.tables)
            if max(own_gap.max() for own_gap in gaps) <= 0 or known or len(self.tables) >= MOST_PRICES:
                return [np.maximum(above, 0) for above, _, _ in peaks], np.array([prices[-1] for _, prices, _ in peaks])
            self.tables.append(self.table_at(wanted))

    def cost_of(self, chosen: Ints, crew: Ints, gap: float) -> tuple[float, Floats]:
        """Of these options, which have these crews; and the prices."""
        crews = len(self.labour.staff)
        by_crew, prices = self.settle(lambda figure: list(sum_by(crew, figure[chosen], crews)[:, None]), gap)
        return float(np.sum(by_crew)), prices
