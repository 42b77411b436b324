"""The engine's door: a request's warehouse becomes arrays here."""

import datetime
import operator
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from pickface import day as rules
from pickface.arrays import Array, Flags, Floats, Ints
from pickface.demand.distribution import AtLeast, Distribution
from pickface.demand.model import DemandModel, Memory
from pickface.errors import name_some
from pickface.schema.demand import History, Normal
from pickface.schema.warehouse import Warehouse
from pickface.warehouse import UNLIMITED, Calendar, Crew, Faces, Shift, Stock

ASSUMED_COSTS = {"restock_cost": 6.0, "bulk_pick_cost": 2.0}
COST_NAMES = (*ASSUMED_COSTS, "handling_cost", "direct_pick_cost", "holding_cost")
# Past this ratio of sd to mean, counting negative draws as zero raises a normal's mean by more than 1%.
SHIFTING_SPREAD = 0.52
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


@dataclass(frozen=True)
class Morning:
    """All that a decider knows when it decides."""

    faces: Faces
    crew: Crew
    stock: Stock
    demand: DemandModel
    memory: Memory
    day: int = 0
    open_orders: Ints | None = None
    given_today: Distribution | None = None

    def expecting(self, today: Distribution) -> "Morning":
        """This morning, with today's demand given outright in place of the model's."""
        return replace(self, given_today=today)

    def take(self, rows: Ints, demand: DemandModel) -> "Morning":
        """These faces alone, with their part of the demand model."""
        orders = None if self.open_orders is None else self.open_orders[rows]
        faces, stock, memory = self.faces.take(rows), self.stock.take(rows), self.memory.of_items(rows)
        return Morning(faces, self.crew, stock, demand, memory, self.day, orders)

    @property
    def shift(self) -> Shift:
        return self.crew.on(self.day)

    def at_least_ordered(self, demand: Ints) -> Ints:
        return demand if self.open_orders is None else np.maximum(demand, self.open_orders)

    @cached_property
    def today(self) -> Distribution:
        demand = self.given_today or self.demand.on(self.day, self.memory)
        return demand if self.open_orders is None else AtLeast(demand, self.open_orders)

    def expected(self, days: int) -> list[Floats]:
        """Each face's mean demand today and on the days after."""
        means = self.demand.expected(self.day, self.memory, days)
        return means if self.open_orders is None and self.given_today is None else [self.today.mean, *means[1:]]

    @cached_property
    def daily_demand(self) -> Floats:
        """The mean of an ordinary week's days, whatever is ordered or closed in this one."""
        demand = self.demand
        return np.mean(demand.expected(demand.first_open_monday(), demand.blank_memory(), 7), axis=0)

    @cached_property
    def quantity(self) -> Ints:
        """What a restock would move at each face."""
        return rules.restock_quantity(self.faces, self.stock)

    @cached_property
    def restock_cost(self) -> Floats:
        return rules.restock_cost(self.faces, self.stock, self.quantity)

    def picking_today(self, quantity: Ints) -> Floats:
        """Each face's expected cost of today's picks if it gets this quantity."""
        return rules.expected_pick_costs(self.faces, self.stock.level + quantity, self.today).total

    def saving_today(self, quantity: Ints) -> Floats:
        spared = self.picking_today(np.zeros_like(quantity)) - self.picking_today(quantity)
        return spared - rules.restock_cost(self.faces, self.stock, quantity)


@dataclass(frozen=True)
class Site:
    skus: list[str]
    morning: Morning
    lasting_warnings: list[str] = field(default_factory=list)  # Those that are not about this morning's stock.
    warnings: list[str] = field(default_factory=list)  # All.

    def warn_of(self, findings: Mapping[str, Flags | list[bool]]) -> Iterator[str]:
        """One warning for each message that holds for some faces, naming the first few."""
        for message, found in findings.items():
            if skus := [self.skus[row] for row in np.flatnonzero(found)]:
                yield f"{message}: {name_some(skus)}."


def read_site(warehouse: Warehouse, date: datetime.date | None) -> Site:
    calendar = Calendar(date, frozenset((closed - date).days for closed in warehouse.closed_dates if date))
    faces, skus, on_hand = _faces(warehouse), [item.sku for item in warehouse.items], _column(warehouse, "on_hand")
    stock, open_orders = _stock(warehouse, on_hand)
    demand = DemandModel([item.demand for item in warehouse.items], calendar, warehouse.customers, skus)
    ordered = open_orders if open_orders.any() and 0 not in calendar.closed else None
    site = Site(skus, Morning(faces, _crew(warehouse, calendar), stock, demand, demand.memory, 0, ordered))
    site.lasting_warnings.extend(_lasting_warnings(warehouse, site))
    site.warnings.extend([*site.lasting_warnings, *_todays_warnings(site, on_hand)])
    return site


def _stock(warehouse: Warehouse, on_hand: Ints) -> tuple[Stock, Ints]:
    """The stock and the open orders. Where more is allocated than there is, the rest has still to be picked today."""
    incoming, promised = _column(warehouse, "incoming"), _column(warehouse, "allocated")
    there = (on_hand if warehouse.shortage == "backlog" else np.maximum(on_hand, 0)) + incoming
    allocated = np.minimum(promised, np.maximum(there, 0))
    stock = Stock(there - allocated, allocated, _column(warehouse, "bulk_stock", UNLIMITED), incoming)
    return stock, _column(warehouse, "open_orders") + promised - allocated


def _column(warehouse: Warehouse, name: str, missing: float = 0, dtype: type = np.int64) -> Array:
    values = list(map(operator.attrgetter(name), warehouse.items))
    if (absent := values.count(None)) == len(values):
        return np.full(len(values), missing, dtype=dtype)
    return np.array([missing if value is None else value for value in values] if absent else values, dtype=dtype)


def default_costs(warehouse: Warehouse) -> dict[str, float]:
    return dict.fromkeys(COST_NAMES, 0.0) | ASSUMED_COSTS | warehouse.defaults.model_dump(exclude_none=True)


def _faces(warehouse: Warehouse) -> Faces:
    costs = {name: _column(warehouse, name, cost, np.float64) for name, cost in default_costs(warehouse).items()}
    capacity, fill_to = _column(warehouse, "capacity"), _column(warehouse, "fill_to", -1)
    fill_to = np.where(fill_to < 0, capacity, fill_to)
    return Faces(warehouse.shortage == "backlog", capacity, fill_to, _column(warehouse, "pack_size"), **costs)


def _crew(warehouse: Warehouse, calendar: Calendar) -> Crew:
    labour = warehouse.labour
    if labour is None:  # One unpaid worker who can restock every face.
        return Crew((Shift(staff=1, restocks_per_worker=len(warehouse.items)),) * 7, calendar)
    terms = labour.restocks_per_worker, labour.staff_cost, labour.flex_cost, labour.max_flex
    return Crew(tuple(Shift(staff, *terms) for staff in labour.staff_by_weekday or [labour.staff or 0] * 7), calendar)


def _lasting_warnings(warehouse: Warehouse, site: Site) -> Iterator[str]:
    items = warehouse.items
    assumed = [
        f"{name} {cost:g}"
        for name, cost in ASSUMED_COSTS.items()
        if getattr(warehouse.defaults, name) is None and any(getattr(item, name) is None for item in items)
    ]
    if assumed:
        yield f"Assumed {' and '.join(assumed)} (minutes) where none was given. Set yours in warehouse.defaults."
    demands = [item.demand for item in items]
    unknown = [type(demand) is History and all(value is None for value in demand.quantities) for demand in demands]
    basis = "the forecast comes from the other items"
    if sum(unknown) == site.morning.demand.recorded.sum():
        basis = "there is no basis for a forecast, and none is expected to sell. Give a distribution"
    findings: dict[str, Flags | list[bool]] = {
        "Normal demand is so spread that counting negative draws as zero has shifted its mean up": [
            type(demand) is Normal and demand.sd > SHIFTING_SPREAD * demand.mean for demand in demands
        ],
        f"The history has no known day, so {basis}": unknown,
    }
    yield from site.warn_of(findings)
    labour, demand = warehouse.labour, site.morning.demand
    if labour and labour.staff and not labour.staff_by_weekday and demand.selling.any():
        picking = demand.own.factors[:, demand.own.family.ceiling > 0].any(axis=1)
        picking |= demand.customers.orders.factors.any(axis=1)
        if idle := [f"{WEEKDAYS[weekday]}s" for weekday in np.flatnonzero(~picking)]:
            yield (
                f"Nothing is picked on {' or '.join(idle)}, but the staff is planned to restock on every day. "
                "If they are off then, set staff_by_weekday."
            )


def _todays_warnings(site: Site, on_hand: Ints) -> Iterator[str]:
    faces, customers = site.morning.faces, site.morning.demand.customers
    findings = {
        "On hand is above capacity, so there is no restock": on_hand > faces.capacity,
        "On hand is negative, so the face counts as empty": (on_hand < 0) & (not faces.backlog),
    }
    yield from site.warn_of(findings)
    if overdue := [customers.ids[row] for row in np.flatnonzero(customers.days_since > customers.longest)]:
        yield f"These customers are later than their interarrival allows, so they come today: {name_some(overdue)}."
