"""All that a decider knows when it decides."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pickface.choices import Sampling
from pickface.demand.distribution import AtLeast, Distribution
from pickface.demand.model import DemandModel, Memory
from pickface.demand.since_count import Stepper
from pickface.demand.tables import Range
from pickface.demand.trees.sampling import sample_tree
from pickface.demand.trees.tree import ScenarioTree
from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.runtime.caching import cached_property
from pickface.site import costs, rules
from pickface.site.faces import UNLIMITED, Faces, Stock
from pickface.site.labour import Crew, Duty, Shift
from pickface.site.landing_day import demand_until, picks_spared
from pickface.site.projection import Projection
from pickface.site.travel import Travel, Trip
from pickface.timeline import DailyCharges, Timeline


@dataclass(frozen=True)
class Situation:
    """The site at the start of a period. A decider is given one crew's part of it at a time; see `crews.py`."""

    faces: Faces
    crews: tuple[Crew, ...]
    stock: Stock
    demand: DemandModel
    memory: Memory
    period: int = 0
    open_orders: Ints | None = None
    given_demand: Distribution | None = None
    site_faces: int = 0  # Where this is one crew's part of a site: the faces that sell in all of it.
    orders_known: bool = False  # Whether each period's `open_orders` are all its demand. None is then "not told yet".
    travel: Travel | None = None
    last_restocked: Ints | None = None  # The day of each face's last restock, where any has a max_interval.

    def expecting(self, demand: Distribution) -> "Situation":
        """With this period's demand given outright, in place of the model's."""
        return replace(self, given_demand=demand)

    def take(self, rows: Ints, demand: DemandModel) -> "Situation":
        """These faces alone, with their part of the demand model."""
        orders = None if self.open_orders is None else self.open_orders[rows]
        faces, stock, memory = self.faces.take(rows), self.stock.take(rows), self.memory.of_items(rows)
        last = None if self.last_restocked is None else self.last_restocked[rows]
        part = replace(self, faces=faces, stock=stock, demand=demand, memory=memory, open_orders=orders)
        return replace(part, given_demand=None, travel=self.travel and self.travel.take(rows), last_restocked=last)

    def checked_duties(self, quantity: Ints, hires: Mapping[int, int], trips: Sequence[Trip]) -> list[Duty]:
        """What a plan asks of each crew. It raises if the plan breaks a rule."""
        duties = rules.checked_duties(self.faces, self.stock, self.shifts, quantity, hires)
        if not self.travel:
            return duties
        return self.travel.checked(duties, self.committed_by_worker, self.faces, quantity, self.period, trips)

    @property
    def committed_by_worker(self) -> list[Sequence[float]]:
        """By crew."""
        return [() if self.period else crew.committed_by_worker for crew in self.crews]

    def hiring(self, flex: int) -> "Situation":
        """Once the crew has hired so many more flex workers for the day, and no others."""
        return replace(self, crews=(self.crew.hiring(self.period, flex),))

    @property
    def timeline(self) -> Timeline:
        return self.crews[0].timeline

    @property
    def charges(self) -> DailyCharges:
        return self.timeline.charges(self.period)

    @property
    def crew(self) -> Crew:
        (crew,) = self.crews
        return crew

    @property
    def shift(self) -> Shift:
        return self.crew.on(self.period)

    @property
    def shifts(self) -> list[Shift]:
        return [crew.on(self.period) for crew in self.crews]

    @property
    def site_size(self) -> int:
        return self.site_faces or len(self.faces)

    @property
    def share(self) -> float:
        """Of the site. The crews share the effort that one crew would get."""
        return min(len(self.faces) / self.site_size, 1.0)

    @cached_property
    def most_work(self) -> float:
        """What restocking every face can take in any period. A backlog can call for any number of packs."""
        if self.faces.work_varies and self.faces.backlog:
            return np.inf
        return float(np.maximum(self.faces.full_work, self.faces.work_of(self.quantity)).sum())

    @cached_property
    def packs_in_a_shift(self) -> Floats:
        """The most that one restock of each face could move, if its crew did nothing else."""
        return self.faces.packs_within(np.array([crew.longest_shift for crew in self.crews])[self.faces.crew])

    @cached_property
    def most_on_a_trip(self) -> Ints:
        """The units that a trip for one face alone can bring, within a load and a worker's longest shift."""
        assert self.travel
        faces, travel = self.faces, self.travel
        shift = np.array([crew.most_per_worker for crew in self.crews])[faces.crew]
        in_time = np.where(travel.timed, faces.packs_within(shift - travel.usual_errands.alone), np.inf)
        packs = np.minimum(travel.packs_in_a_load(faces), in_time)
        return np.clip(packs, 0, UNLIMITED // 2 // faces.pack_size).astype(np.int64) * faces.pack_size

    @property
    def _least_fits_a_shift(self) -> Flags:
        return self.packs_in_a_shift >= self.faces.least // self.faces.pack_size

    @property
    def outsized(self) -> Flags:
        """The faces that take longer to fill from empty than any shift of their crew, though some packs do not."""
        return self._least_fits_a_shift & (self.packs_in_a_shift < self.faces.full_restock // self.faces.pack_size)

    @property
    def owes_too_much(self) -> Flags:
        """The same for filling them now, with their backlog."""
        return (
            self.faces.backlog
            & self._least_fits_a_shift
            & (self.packs_in_a_shift < self.quantity // self.faces.pack_size)
        )

    @property
    def fills_partly(self) -> Flags:
        """Where the lookahead may stop short of filling a face."""
        return (self.faces.fills_partly & (not self.faces.unseen)) | self.outsized | self.owes_too_much

    def within_the_shift(self, quantity: Ints, may_stop: Flags) -> Ints:
        """At those faces, no more packs than this period's crew has time for, and at least the smallest restock."""
        faces = self.faces
        if not (faces.work_varies and (cut := may_stop & (faces.pack_work > 0)).any()):
            return quantity
        packs = np.minimum(
            quantity // faces.pack_size,
            np.maximum(faces.packs_within(self.shift.most_work), faces.least // faces.pack_size),
        )
        return np.where(cut, packs.astype(int) * faces.pack_size, quantity)

    def with_orders(self, demand: Distribution, rows: Ints | slice = slice(None)) -> Distribution:
        """What this period's demand is, given its open orders. The distribution's rows are of these faces."""
        if self.open_orders is None:
            return demand
        orders = self.open_orders[rows]
        return Range(orders, orders) if self.orders_known else AtLeast(demand, orders)

    @cached_property
    def period_demand(self) -> Distribution:
        return self.with_orders(self.given_demand or self.demand.on(self.period, self.memory))

    def expected(self, periods: int) -> list[Floats]:
        """Each face's mean demand in this period and those after it."""
        means = self.demand.expected(self.period, self.memory, periods)
        if self.open_orders is None and self.given_demand is None:
            return means
        return [self.period_demand.mean, *means[1:]]

    @cached_property
    def usual_demand(self) -> Floats:
        """The mean of an ordinary week's periods, whatever is ordered or closed in this one."""
        week = self.timeline.ordinary_week
        return np.mean(self.demand.expected(week.start, self.demand.blank_memory(), len(week)), axis=0)

    def sample_tree(self, branching: Sequence[int], sampling: Sampling, rng: np.random.Generator) -> ScenarioTree:
        """With known orders a node's children are the next period's demands, so the last period has none."""
        branching = [1, *branching[:-1]] if self.orders_known else branching
        return self.placed(sample_tree(self.demand, self.period, self.memory, branching, sampling, rng))

    def placed(self, tree: ScenarioTree) -> ScenarioTree:
        """A tree of demands, as it is met from here."""
        tree = tree.starting_in(self.period, self.timeline)
        return tree.told_first(self.open_orders) if self.orders_known else tree.meeting(self.open_orders)

    @cached_property
    def quantity(self) -> Ints:
        """What a restock would move at each face."""
        return rules.restock_quantity(self.faces, self.stock)

    @property
    def work(self) -> Floats:
        """What that would take."""
        return self.faces.work_of(self.quantity)

    @property
    def uncertain(self) -> bool:
        """Whether a level may be another than it is taken for, or a restock late."""
        return self.stock.uncertainty is not None or bool(self.faces.late.any())

    @property
    def awaiting(self) -> Flags:
        """The faces that have a lead time, or stock on order."""
        return self.faces.lead_time + self.stock.on_order > 0

    @property
    def lead_periods(self) -> Ints:
        """By face, from this period until a restock lands."""
        return self.timeline.landing(self.period, self.faces.lead_time) - self.period

    @property
    def lead_demand(self) -> Floats:
        """What each face with a lead time usually sells from a task until the end of its landing day."""
        return self.usual_demand * self.timeline.periods_in(1) * (self.faces.lead_time + 1) * (self.faces.lead_time > 0)

    def stepper(self) -> Stepper:
        """The demand in the steps in which unseen levels are followed."""
        stepper = self.stock.uncertainty and self.stock.uncertainty.whole(self.demand).stepper
        return stepper or Stepper(self.demand, self.faces.capacity, self.site_size)

    def projection(self, quantity: Ints, rows: Ints | None = None) -> Projection:
        return Projection(self.faces, self.stock, quantity, rows)

    def restocking(self, quantity: Ints) -> Floats:
        """Each face's expected cost of a restock of this quantity."""
        return (
            self.projection(quantity).restocking()
            if self.stock.uncertainty
            else rules.restock_cost(self.faces, self.stock, quantity)
        )

    @cached_property
    def restock_cost(self) -> Floats:
        return self.restocking(self.quantity)

    def picking(self, quantity: Ints) -> costs.PickCosts:
        """Each face's expected costs of this period's picks if it gets this quantity."""
        if self.uncertain:
            return self.projection(quantity).picking(self.period_demand, self.charges)
        return rules.expected_pick_costs(
            self.faces, self.stock.level + self.faces.at_once(quantity), self.period_demand, self.charges
        )

    def picking_now(self, quantity: Ints) -> Floats:
        return costs.total(self.picking(quantity))

    def saving_now(self, quantity: Ints) -> Floats:
        """What these restocks save within this period, or with a lead time, on the day that they land."""
        spared = self.picking_now(np.zeros_like(quantity)) - self.picking_now(quantity)
        if self.faces.lead_time.any():
            lead, family = self.lead_periods, self.demand.own.family
            means = self.expected(int(lead.max()) + (day := self.timeline.periods_in(1)))
            demand = demand_until(lead, means), demand_until(lead + day, means)
            spread = np.where(family.mean > 0, family.variance / np.maximum(family.mean, 1e-12), 1)
            spared = np.where(lead, picks_spared(self.faces, self.stock.position, quantity, *demand, spread), spared)
        return spared - self.restocking(quantity)
