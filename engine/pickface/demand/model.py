"""A site's demand over the coming periods."""

import copy
from dataclasses import dataclass, replace
from typing import Protocol, Self

import numpy as np

from pickface.demand.arrivals import UNKNOWN_GAP, Customers
from pickface.demand.calendar.learning import Calendar, learn
from pickface.demand.dated import Orders
from pickface.demand.dependence import UNKNOWN, Dependence
from pickface.demand.distribution import Distribution, Family, Rows, stack
from pickface.demand.history import fitting
from pickface.demand.history.year import silences, year_of
from pickface.demand.sums import Sum, Terms
from pickface.demand.thinning import thinned, units_between
from pickface.demand.weekly import Weekly
from pickface.runtime.arrays import Array, Flags, Floats, Ints, sum_by
from pickface.timeline import DAYS_IN_A_WEEK, Timeline
from pickface.tuning import levels


@dataclass(frozen=True)
class Memory:
    """What the past tells about this period. When many scenarios are drawn at once, each has a row."""

    last_demand: Ints  # Each item's own demand a day before, without its customers' orders.
    days_since: Ints  # Each customer's last visit.
    since: tuple[Ints, ...] = ()  # The own demand in each wave after that one, where a dependence needs it.

    @property
    def latest(self) -> Ints:
        """The own demand in the last period."""
        return self.since[-1] if self.since else self.last_demand

    def after(self, own: Ints, days_since: Ints) -> "Memory":
        """The next period's."""
        last_demand, *since = *self.since, own
        return Memory(last_demand, days_since, tuple(since))

    def take(self, scenarios: Ints) -> "Memory":
        columns = self.last_demand, self.days_since, *self.since
        last_demand, days_since, *since = (np.atleast_2d(each)[scenarios] for each in columns)
        return Memory(last_demand, days_since, tuple(since))

    def of_items(self, rows: Ints) -> "Memory":
        return Memory(self.last_demand[rows], self.days_since, tuple(each[rows] for each in self.since))


class Shares(Protocol):
    """Gives matrices of shares in (0, 1), with a row for each scenario being drawn."""

    def shares(self, columns: int) -> Floats: ...

    def unbiased_shares(self, columns: int) -> Floats: ...

    def random_shares(self, columns: int) -> Floats: ...


class DemandModel:
    def __init__(
        self,
        stated: Weekly,
        recorded: Flags,
        past: Array,
        dependence: Dependence,
        customers: Customers,
        calendar: Calendar,
        out_of_stock: Flags | None = None,
        steps: Ints | None = None,
    ) -> None:
        """`past` has a row for each item that is `recorded`, and `stated` one for each of the others.

        An item that is `out_of_stock` has not stopped selling, although its history may look so. Where an item's
        demand is counted in parts of a unit, `steps` is their number in one.
        """
        self.timeline, self.items = stated.timeline, np.arange(len(recorded))
        self.recorded, self._stated, self.calendar = recorded, stated, calendar
        self.dependence, self.customers = dependence, customers
        self._orders: Orders | None = None
        self._steps = 1 if steps is None else steps[recorded]
        self._fit(past, 0, None if out_of_stock is None else out_of_stock[recorded])
        self.memory = self._remembering(dependence.last_demand, customers.days_since)

    def _remembering(self, yesterday: Ints, days_since: Ints) -> Memory:
        """Yesterday's demand is taken to have come at an even pace. Today's so far is unknown."""
        timeline = self.timeline
        if not (timeline.in_waves and self.dependence.present):
            return Memory(yesterday, days_since)
        last_demand, *since = (
            np.where(
                (yesterday == UNKNOWN) | (timeline.day(period) == 0),
                UNKNOWN,
                units_between(yesterday, *timeline.demand_span(period)),
            )
            for period in range(-timeline.periods_in(1), 0)
        )
        return Memory(last_demand, days_since, tuple(since))

    def _fit(self, past: Floats, day: int, out_of_stock: Flags | None = None) -> None:
        parts: list[tuple[Ints, Family]] = [(np.flatnonzero(~self.recorded), self._stated.family)]
        factors = np.empty((len(self._stated.factors), len(self.items)))
        factors[:, ~self.recorded] = self._stated.factors
        self.effects, explained = learn(self.calendar, past, self.recorded, self.timeline.by_day, day)
        self.oddities: fitting.Oddities | None = None  # A row for each item that is recorded.
        if len(past):
            fitted, factors[:, self.recorded], self.oddities = fitting.fit(
                past, self.timeline.by_day, day, explained, out_of_stock, self._steps
            )
            parts.append((np.flatnonzero(self.recorded), fitted))
        dated = replace(self._stated.dated.among(len(self.items)), effects=self.effects, orders=self._orders)
        self._past, self.own = past, Weekly(stack(parts), factors, dated, self.timeline)
        self.customers = self.customers.under(self.effects)

    def having_seen(self, day: int, demand: Floats) -> Self:
        """The model of the next day, when each history has grown by this day's demand. NaN is unknown."""
        if not len(self._past):
            return self
        grown = copy.copy(self)
        grown._fit(fitting.with_one_more_day(self._past, demand[self.recorded]), day + 1)
        return grown

    def under_the_calendar_of(self, other: "DemandModel") -> Self:
        """With what that model learned. An item that has a distribution here has no season, as anywhere."""
        same = copy.copy(self)
        same.effects = effects = other.effects and other.effects.with_season_for(self.recorded)
        same.own, same.customers = self.own.under(effects), self.customers.under(effects)
        return same

    def along(self, timeline: Timeline) -> Self:
        """The same days in other waves, with nothing remembered. It learns from no further day."""
        if timeline == self.timeline:
            return self
        other = copy.copy(self)
        other.timeline, other._past = timeline, self._past[:0]
        other.own, other.customers = self.own.along(timeline), self.customers.along(timeline)
        other.memory = other.blank_memory()
        return other

    def with_orders(self, orders: Orders | None) -> Self:
        other, own = copy.copy(self), self.own
        other._orders, other.own = (
            orders,
            Weekly(own.family, own.factors, replace(own.dated, orders=orders), own.timeline),
        )
        return other

    def in_ordinary_weeks(self) -> Self:
        """With no holiday, short event, season or closed date ahead, and nothing remembered."""
        other = copy.copy(self)
        other.own, other.effects = self.own.in_ordinary_weeks(), None
        other.timeline, other.customers = other.own.timeline, self.customers.in_ordinary_weeks()
        other.memory = other.blank_memory()
        return other

    @property
    def has_begun(self) -> Flags:
        """The items with a distribution, or with a known day in their history."""
        begun = ~self.recorded
        begun[self.recorded] = np.any(self._past >= 0, axis=1)
        return begun

    @property
    def selling(self) -> Flags:
        """The items that can have any demand."""
        selling = (self.own.family.ceiling > 0) & (self.own.factors.any(axis=0) | (self.own.dated.days > 0))
        selling[self.customers.line_item] = True
        orders = self.own.dated.orders
        return selling | orders.ordered[self.own.dated.item] if orders else selling

    @property
    def picking_weekdays(self) -> Flags:
        factors = self.own.factors[:, self.own.family.ceiling > 0], self.customers.orders.factors
        return np.hstack(factors).sum(axis=1) > 0

    def take(self, rows: Ints) -> Self:
        """These items alone, in rising order. It learns from no further day."""
        part = copy.copy(self)
        part.items, part.recorded, part._past = np.arange(len(rows)), self.recorded[rows], self._past[:0]
        part.own, part.dependence = self.own.take(rows), self.dependence.take(rows)
        part.customers = self.customers.of_items(rows)
        part.memory = self.memory.of_items(rows)
        return part

    def kind_of(self, period: int) -> int:
        """Periods of one kind differ only in what went before them."""
        return max(self.own.kind_of(period), self.customers.orders.kind_of(period))

    def own_on(self, period: int, memory: Memory) -> Distribution:
        if not self.dependence.present:
            return self.own.on(period)
        return self.dependence.given(self.own, period, self.items, memory.last_demand)

    def on(self, period: int, memory: Memory, ahead: int = 0) -> Distribution:
        """Each item's demand `ahead` periods after this one. Past demand bears only on the first."""
        own, customers = self.own.on(period + ahead) if ahead else self.own_on(period, memory), self.customers
        if not len(customers.line_item):
            return own
        belief = customers.belief(memory.days_since, period)
        for earlier in range(period, period + ahead):
            belief = customers.next_belief(belief, earlier)
        ordered, owner = np.unique(customers.line_item, return_inverse=True)
        orders = customers.orders.on(period + ahead)
        terms = [
            Terms(own, ordered, np.arange(len(ordered)), np.ones(len(ordered))),
            Terms(orders, orders.rows, owner, customers.coming(belief, period + ahead)[customers.line_customer]),
        ]
        others = np.setdiff1d(self.items, ordered)
        return stack([(ordered, Sum(len(ordered), terms)), (others, Rows(own, others))])

    def blank_memory(self) -> Memory:
        return self._remembering(np.full(len(self.items), UNKNOWN), np.full(len(self.customers), UNKNOWN_GAP))

    @property
    def typical_weeks(self) -> list[int]:
        """The open periods that min/max levels are set for, from a Monday on.

        They are an ordinary week, or the coming weeks if the calendar has something in them.
        """
        timeline, week = self.timeline, list(self.timeline.ordinary_week)
        periods = week * levels.CALENDAR_WEEKS
        for period in range(
            bool(timeline.gone), timeline.periods_before(levels.CALENDAR_WEEKS * timeline.days_in_a_week)
        ):
            dated = (each.dated.stands_out(timeline.day(period)) for each in (self.own, self.customers.orders))
            if any(dated) and not timeline.is_closed(period):
                periods[timeline.day(period) // DAYS_IN_A_WEEK * len(week) + (period - week[0]) % len(week)] = period
        return periods if min(periods) < week[0] else week

    def typical_periods(self) -> list[tuple[float, Distribution]]:
        """Each kind of period in those weeks with its share, knowing nothing of the period before."""
        weeks, blank = self.typical_weeks, self.blank_memory()
        kinds = [self.kind_of(period) for period in weeks]
        return [
            (kinds.count(kind) / len(weeks), self.on(weeks[kinds.index(kind)], blank)) for kind in sorted(set(kinds))
        ]

    def recorded_on(self, day: int) -> Floats:
        """What the histories have for a day before day 0. NaN is unknown."""
        found = np.full(len(self.items), np.nan)
        if self._past.size and -day <= self._past.shape[1]:
            found[self.recorded] = self._past[:, day]
        found[self.customers.line_item] = np.nan  # Their orders are not in the histories.
        return found

    def _open_days(self, timeline: Timeline) -> Array:
        past = self._past[:, -fitting.FITTED_DAYS :]
        closed = timeline.by_day.are_closed(np.arange(-past.shape[1], 0))
        return np.where(closed | self.oddities.left_out_of(past) if self.oddities else closed, np.float32(np.nan), past)

    def fallen_silent(self, timeline: Timeline) -> Flags:
        """The items whose history ends in far more days without a sale than chance explains."""
        silent = np.zeros(len(self.items), dtype=bool)
        if self._past.size:
            silent[self.recorded] = silences(self._open_days(timeline))[1]
        return silent

    def periods_of_a_year(self, timeline: Timeline) -> list[tuple[Floats, Distribution]]:
        """The same for the months ahead, in these waves and with a share for each item."""
        model, weight = copy.copy(self.along(timeline)), np.zeros(len(self.items))
        if not self._past.size:
            return [(share + weight, demand) for share, demand in model.typical_periods()]
        own, rows, past = model.own, np.flatnonzero(self.recorded), self._open_days(timeline)
        year, factor = year_of(past, (own.family.mean * own.factors.mean(axis=0))[rows]), np.ones(len(weight))
        weight[rows], factor[rows] = year.share, year.factor
        weight[self.customers.line_item] = 0  # Their orders are not in the histories.
        model.own = Weekly(own.family.scaled(factor), own.factors, own.dated, timeline)
        waves, place = timeline.ordinary_week[: len(timeline.waves)], np.maximum(np.cumsum(self.recorded) - 1, 0)
        return [
            *((share * (1 - weight), demand) for share, demand in model.typical_periods()),
            *((weight / len(waves), Rows(thinned(year.days, *timeline.demand_span(wave)), place)) for wave in waves),
        ]

    def expected(self, period: int, memory: Memory, periods: int) -> list[Floats]:
        """The means of `on`, for this period and those after it."""
        means = [self.own_on(period, memory).mean, *(self.own.on(period + ahead).mean for ahead in range(1, periods))]
        if len((customers := self.customers).line_item):
            belief = customers.belief(memory.days_since, period)
            for ahead, later in enumerate(range(period, period + periods)):
                lines = customers.coming(belief, later)[customers.line_customer] * customers.orders.on(later).mean
                means[ahead] = means[ahead] + sum_by(customers.line_item, lines, len(self.items))
                belief = customers.next_belief(belief, later)
        return means

    def draw(self, period: int, memory: Memory, source: Shares) -> tuple[Ints, Memory]:
        """A period's demand for each scenario of the memory, and the memory of the next period."""
        shares = source.shares(len(self.items))
        rows = np.resize(self.items, shares.size)
        if self.dependence.present:
            given = self.dependence.given(self.own, period, rows, memory.last_demand.ravel())
            own = given.quantile(given.rows, shares.ravel())
        else:
            own = self.own.on(period).quantile(rows, shares.ravel())
        own = own.reshape(shares.shape)
        demand, days_since = self._with_customers(period, own, memory.days_since, source)
        return demand, memory.after(own, days_since)

    def sample(self, period: int, memory: Memory, rng: np.random.Generator) -> tuple[Ints, Memory]:
        """The same for one path."""
        own = self.own_on(period, memory).sample(rng)
        demand, days_since = self._with_customers(period, own[None], memory.days_since[None], _OnePath(rng))
        return demand[0], memory.after(own, days_since[0])

    def _with_customers(self, period: int, own: Ints, days_since: Ints, source: Shares) -> tuple[Ints, Ints]:
        if not len(customers := self.customers):
            return own, days_since
        came = customers.visit(days_since, source.unbiased_shares(len(customers)), period)
        scenario, line = np.divmod(np.flatnonzero(came[:, customers.line_customer]), max(len(customers.line_item), 1))
        amounts = customers.orders.on(period).quantile(line, source.shares(len(customers.line_item))[scenario, line])
        demand = own.copy()
        np.add.at(demand, (scenario, customers.line_item[line]), amounts)
        return demand, customers.after(days_since, came, source.random_shares(len(customers)), period)


class _OnePath:
    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng

    def shares(self, columns: int) -> Floats:
        return self.rng.random((1, columns))

    unbiased_shares = random_shares = shares
