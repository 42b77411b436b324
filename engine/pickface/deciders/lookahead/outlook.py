"""The periods ahead of one situation, and what the faces would do in them at given prices on labour."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, Protocol, Self, TypeVar

import numpy as np

from pickface.deciders.lookahead.end_value import EndValue, end_value, worthless
from pickface.deciders.lookahead.labour import labour_of
from pickface.lagrangian.prices import Sample, Scale, Terms
from pickface.mdp.passes import NO_WEIGHTS, Solution, solve
from pickface.mdp.tables import IMPOSSIBLE, Periods, Start, Tables
from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.runtime.caching import cached_property
from pickface.runtime.cores import on_all_cores
from pickface.site import costs
from pickface.site.situation import Situation
from pickface.tuning import lookahead as tuning

Found = TypeVar("Found")


class Problem(NamedTuple):
    """What the passes need for a batch of faces."""

    tables: Tables
    final: Floats  # By face, one state and cell: the values after the last period.
    start: Start
    quantity: Ints  # By face and option of the start.
    first_picks: bool  # Whether the tables charge for the first period's picks. If not, the start's costs have them.
    # By period, where the tables charge for later periods' picks. The demand that is seen first then tells too little.
    outcome_kind: Ints | None = None


class Batch(Protocol):
    """Some faces that are solved together."""

    def problem(self, end: EndValue, end_price: float) -> Problem: ...


class Workings(NamedTuple):
    """Of a sample, as estimates for all faces."""

    cost: float  # With labour at its price.
    used: Floats  # Slots, by period and price state.
    restocks: Floats  # The same.


class Outlook(ABC):
    """These are the `Problems` of a search for prices: one for each face."""

    def __init__(self, now: Situation, price_chances: Floats, partly: Flags) -> None:
        self.now, self.periods, self.partly = now, len(price_chances), partly
        self.coming = range(now.period, now.period + self.periods)
        self.supply, self.longest = labour_of(now, price_chances)
        self.usual, self.slots = np.maximum(now.usual_demand, 1e-9), now.faces.slots
        self._ends: dict[float | None, EndValue] = {}
        faces, full = now.faces, self.slots.full
        rate = np.minimum(self.usual / np.maximum(faces.full_restock, 1), 1) * (faces.fill_to > 0) + 1e-12
        self._use = rate * full  # Roughly the slots that each face needs in a period.
        self.restocking, self.going_short = (
            costs.restocking(faces.rates, 0, faces.fill_to),
            faces.rates.bulk_pick * self.usual,
        )
        self.scale = Scale(
            stake=_typical((self.restocking + 0.02 * self.going_short) / full, self._use),
            most_by_waiting=1.5 * _typical((self.restocking * rate + self.going_short) / full, self._use),
            few=now.site_size <= 2 * tuning.SAMPLED_FACES,
        )
        self.sample = self.sample_of(tuning.SAMPLED_FACES * (1 + (now.site_size > tuning.LARGE_SITE)))
        self._sample_batches: list[tuple[Ints, Batch]] = []
        self._sample_problems: dict[float | None, list[tuple[Ints, Problem]]] = {}  # At the latest end price.

    @abstractmethod
    def hiring(self, flex: int) -> Self:
        """The same once so many flex workers are hired for the day."""

    @abstractmethod
    def pieces(self, rows: Ints) -> list[Ints]:
        """Places among these rows, a batch's worth each."""

    @abstractmethod
    def batch(self, rows: Ints) -> Batch: ...

    @abstractmethod
    def kinds(self) -> tuple[Ints, Ints, Ints, Ints]:
        """The first four fields of `Periods`."""

    def meeting_orders(self, quantity: Ints, now: Situation) -> Ints:
        """These quantities, unless one falls short of the known orders by rounding alone."""
        return quantity

    def sample_of(self, size: int) -> Sample:
        """Evenly through the faces in order of the labour that they use, with more of those that use most."""
        size, use = max(round(size * self.now.share), tuning.FEWEST_SAMPLED), self._use
        if len(use) <= 1.5 * size:
            return Sample(np.arange(len(use)), np.ones(len(use)))
        chance = np.minimum((use + use.mean() / 2)[self._order] * size / (1.5 * use.sum()), 1)
        taken = np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0) > 0
        return Sample(self._order[taken], 1 / chance[taken])

    @cached_property
    def _order(self) -> Ints:
        return np.lexsort((self.now.stock.level / self.usual, np.floor(4 * np.log(self._use))))

    def larger_sample(self) -> Sample | None:
        return self.sample_of(tuning.CHECKED_FACES) if len(self.sample.rows) < len(self._use) else None

    def end_value(self, price: float | None) -> EndValue:
        """At this price of a slot after the last period. Without one, nothing after that counts."""
        if price not in self._ends:
            worth = price is not None and end_value(self.now, self.partly, self.usual, price * self.slots.full)
            self._ends = {price: worth or worthless(len(self.usual))}
        return self._ends[price]

    def flat_terms(self, price: float) -> Terms:
        return Terms(np.full(self.supply.chance.shape, price), end_price=price)

    def totals(self, terms: Terms, sample: Sample) -> tuple[float, Floats]:
        return self.workings(terms, sample)[:2]

    def workings(self, terms: Terms, sample: Sample, ample: bool = False) -> Workings:
        """With `ample` labour, any face can be restocked in any period that has labour at all."""

        def read(places: Ints, _: Problem, solution: Solution) -> tuple[float, Floats]:
            return (solution.value * sample.weights[places]).sum(), solution.expected

        found = self.each_batch(read, terms, *sample, ample=ample)
        used, restocks = np.sum([expected for _, expected in found], axis=0)
        return Workings(sum(cost for cost, _ in found), used, restocks)

    def first_restocks(self, terms: Terms, rows: Ints, ample: bool = False) -> tuple[Ints, Floats]:
        """By face, the quantity of a restock in the first period, and its saving. Both are 0 outside these rows."""
        quantity, saving = np.zeros(len(self.usual), dtype=np.int64), np.zeros(len(self.usual))

        def read(places: Ints, problem: Problem, solution: Solution) -> None:
            quantity[solving[places]] = own = problem.quantity[np.arange(len(places)), solution.option]
            saving[solving[places]] = np.where(own > 0, solution.saving, 0.0)

        # Where the sample is the whole site, its tables are there already.
        solving = self.sample.rows if len(self.sample.rows) == len(quantity) else rows
        if len(rows):
            self.each_batch(read, terms, solving, ample=ample)
        wanted = np.bincount(rows, minlength=len(quantity)) > 0
        return quantity * wanted, saving * wanted

    def each_batch(
        self,
        read: Callable[[Ints, Problem, Solution], Found],
        terms: Terms,
        rows: Ints,
        weights: Floats = NO_WEIGHTS,
        *,
        ample: bool = False,
        keep: bool = False,
    ) -> list[Found]:
        """Solve these faces, and read each batch while its values are there. It is told its places among the rows."""
        most_use = np.where(self.now.crew.may_restock(self.coming), IMPOSSIBLE, -1.0) if ample else self.longest.copy()
        first_use, most_use[0] = most_use[0], -1.0  # The first period's restock is the start's.
        noisy = terms.price, terms.noise, 1 - terms.blocked
        informed = self.now.orders_known and not self.now.faces.unseen
        end = self.end_value(terms.end_price)

        def build(places: Ints) -> tuple[Ints, Batch]:
            return places, self.batch(rows[places])

        def posed(places: Ints, batch: Batch) -> tuple[Ints, Problem]:
            return places, batch.problem(end, terms.end_price or 0.0)

        def solved(places: Ints, problem: Problem) -> Found:
            charged = np.ones(self.periods, dtype=bool)
            charged[0] = keep or problem.first_picks
            periods = Periods(*self.kinds(), charged, most_use, first_use, *noisy, informed)
            if problem.outcome_kind is not None:
                periods = periods._replace(outcome_kind=problem.outcome_kind, informed=False)
            own = weights[places] if len(weights) else weights
            return read(places, problem, solve(problem.tables, periods, problem.final, problem.start, own, keep))

        if rows is not self.sample.rows:
            return on_all_cores(lambda places: solved(*posed(*build(places))), self.pieces(rows))
        self._sample_batches = self._sample_batches or on_all_cores(build, self.pieces(rows))  # It is solved often.
        if terms.end_price not in self._sample_problems:
            self._sample_problems = {terms.end_price: on_all_cores(lambda built: posed(*built), self._sample_batches)}
        return on_all_cores(lambda each: solved(*each), self._sample_problems[terms.end_price])


def _typical(amounts: Floats, weights: Floats) -> float:
    """A mean that a few very large amounts do not carry away. It is never 0."""
    mean = float(amounts.mean())
    return float(np.expm1(np.average(np.log1p(amounts / (mean or 1)), weights=weights))) * mean or 1.0
