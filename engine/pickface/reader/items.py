"""From a request's items to arrays."""

import array
import operator
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pickface.reader.sources import read_sources
from pickface.runtime.arrays import Array, Flags, Floats, Ints
from pickface.runtime.caching import cached_property
from pickface.schema.items import ASSUMED_MINUTES, Face, Item
from pickface.schema.warehouse import Warehouse
from pickface.site import rules
from pickface.site.costs import Rates
from pickface.site.faces import UNLIMITED, Faces, Stock
from pickface.site.places import Places
from pickface.site.sources import Sources
from pickface.timeline import Timeline

ASSUMED_COSTS = {"restock_cost": 6.0, "bulk_pick_cost": 2.0}
REMNANT = 0.02  # Of the capacity.
COST_NAMES = tuple(f"{name}_cost" for name in Rates._fields)


class TaskMinutes(NamedTuple):
    """By item."""

    restock: Floats
    per_pack: Floats
    stated: Flags  # Whether the request gives either.
    counted: Flags  # Whether they use up its crew's labour.


def column_of(records: Warehouse | Sequence[Any], name: str, missing: float = 0, dtype: type = np.int64) -> Array:
    """This field of each record, or of a warehouse's items."""
    values = records.each(name) if isinstance(records, Warehouse) else list(map(operator.attrgetter(name), records))
    if values and values.count(values[0]) == len(values):  # As with a field that nobody gives.
        return np.full(len(values), missing if values[0] is None else values[0], dtype=dtype)
    try:
        return np.array(array.array("q" if dtype is np.int64 else "d", values))
    except TypeError:
        return np.array([missing if value is None else value for value in values], dtype=dtype)


def default_costs(warehouse: Warehouse) -> dict[str, float]:
    return dict.fromkeys(COST_NAMES, 0.0) | ASSUMED_COSTS | warehouse.defaults.model_dump(exclude_none=True)


class Items:
    """Quantities are in steps. `on_hand`, `capacity` and `fill_to` are those of each single face."""

    def __init__(self, warehouse: Warehouse, timeline: Timeline) -> None:
        self.warehouse, self.timeline, self.rows = warehouse, timeline, (items := warehouse.rows)
        self.steps = np.rint(1 / column_of(warehouse, "step", 1, np.float64)).astype(np.int64)  # In a unit.
        self.measured = any(warehouse.each("step"))
        self.backlog, self.pack_size = warehouse.shortage == "backlog", self.by_item("pack_size")
        self.crew = np.array(warehouse.crew_places())
        self._listed: Warehouse | Sequence[Face | Item] = warehouse
        self._counts = np.ones(len(items), dtype=np.int64)
        if any(warehouse.each("faces")):
            self._listed = [face for item in items for face in item.places]
            self._counts = np.array([len(item.places) for item in items])
        self.on_hand, self.capacity = (self.by_face(name) for name in ("on_hand", "capacity"))
        fill_to = self.by_face("fill_to", -1)
        self.fill_to = np.where(fill_to < 0, self.capacity, fill_to)
        self.places, self.minutes = self._places(self._counts), self._minutes()

    def by_item(self, name: str, missing: int = 0) -> Ints:
        return self._in_steps(self.warehouse, name, missing, self.steps)

    def by_face(self, name: str, missing: int = 0) -> Ints:
        return self._in_steps(self._listed, name, missing, np.repeat(self.steps, self._counts) if self.measured else 1)

    def _in_steps(self, records: Warehouse | Sequence[Any], name: str, missing: int, steps: Ints | int) -> Ints:
        if not self.measured:
            return column_of(records, name, missing)
        counts = np.rint(column_of(records, name, np.nan, np.float64) * steps)
        return np.nan_to_num(counts, nan=missing).astype(np.int64)

    def in_units(self, rows: Array, counts: Array) -> Array:
        """From steps, for an answer. `rows` gives each count's item."""
        return counts / self.steps[rows] if self.measured else counts

    def in_words(self, row: int, count: float) -> str:
        """So many of this item's steps as units, such as 1,200 or 1.75."""
        if not self.measured:
            return f"{count:,.0f}"
        return f"{round(count) / self.steps[row]:,.6f}".rstrip("0").removesuffix(".")

    def _places(self, counts: Ints) -> Places:
        """Blocked units are part of those on hand. Any more than that still take up room."""
        incoming, blocked = (self.by_face(name) for name in ("incoming", "blocked"))
        capacity, fill_to = (np.maximum(each - blocked, 0) for each in (self.capacity, self.fill_to))
        there = np.maximum(self.on_hand - blocked, 0) + np.minimum(self.on_hand, 0) * self.backlog + incoming
        return Places(counts, np.repeat(self.pack_size, counts), capacity, fill_to, there, incoming, blocked)

    def _minutes(self) -> TaskMinutes:
        warehouse, columns, stated = self.warehouse, [], np.zeros(len(self.crew), dtype=bool)
        for name, assumed in ASSUMED_MINUTES.items():
            default = getattr(warehouse.defaults, name)
            given = column_of(warehouse, name, np.nan if default is None else default, np.float64)
            columns.append(np.nan_to_num(given, nan=assumed))
            stated |= ~np.isnan(given)
        timed = np.array([bool(labour.minutes_per_worker) for labour in warehouse.labours] or [False])
        return TaskMinutes(columns[0], columns[1], stated, timed[self.crew])

    def faces(self) -> Faces:
        places, minutes, defaults = self.places, self.minutes, default_costs(self.warehouse)
        unseen = self.warehouse.counted == "at_restock"
        rates = Rates(*(column_of(self.warehouse, name, defaults[name], np.float64) for name in COST_NAMES))
        rates, fill_to = (
            Rates(*(rate / self.steps for rate in rates))._replace(restock=rates.restock),
            places.as_one(places.fill_to),
        )
        fill = rules.in_whole_packs(fill_to, self.pack_size) * (self.warehouse.shortage == "emergency_restock")
        if fill.any():
            cost = column_of(self.warehouse, "emergency_cost", defaults.get("emergency_cost", 0), np.float64)
            rates = rates._replace(
                bulk_pick=np.where(fill, rates.direct_pick + cost / np.maximum(fill, 1), rates.bulk_pick)
            )
        return Faces(
            backlog=self.backlog,
            capacity=places.as_one(places.capacity),
            fill_to=fill_to,
            pack_size=self.pack_size,
            least=self.pack_size * column_of(self.warehouse, "min_packs", defaults.get("min_packs", 1)),
            emergency_fill=fill,
            rates=rates,
            steps=self.steps,
            work=np.where(minutes.counted, minutes.restock, 1.0),
            pack_work=minutes.per_pack * minutes.counted,
            crew=self.crew,
            lead_time=self.lead_time,
            max_interval=column_of(self.warehouse, "max_interval", defaults.get("max_interval", 0)),
            late=np.array([float(labour.late_chance) for labour in self.warehouse.labours] or [0.0])[self.crew],
            count_sd=self.count_sd * (not unseen),
            unseen=unseen,
        )

    @cached_property
    def count_sd(self) -> Floats:
        return column_of(self.warehouse, "count_sd", self.warehouse.defaults.count_sd or 0, np.float64) * self.steps

    @cached_property
    def lead_time(self) -> Ints:
        return column_of(self.warehouse, "lead_time", self.warehouse.defaults.lead_time or 0)

    @cached_property
    def unit_volume(self) -> Floats:
        """Of a step."""
        given = column_of(self.warehouse, "unit_volume", np.nan, np.float64)
        return np.nan_to_num(given, nan=1 if np.isnan(given).all() else np.nanmedian(given)) / self.steps

    @cached_property
    def has_sources(self) -> Flags:
        listed = self.warehouse.each("sources")
        if listed.count(None) == len(listed):
            return np.zeros(len(listed), dtype=bool)
        return np.array([each is not None for each in listed])

    @cached_property
    def sources(self) -> Sources:
        today = self.timeline.start.toordinal() if self.timeline.start else 0
        return read_sources(self.warehouse.each("sources"), self.steps, today + self.lead_time * self.timeline.stride)

    @cached_property
    def bulk_stock(self) -> Ints:
        stated = self.by_item("bulk_stock", UNLIMITED)
        if not self.has_sources.any():
            return stated
        return np.where(self.has_sources, self.sources.total(self.sources.quantity), stated)

    @cached_property
    def max_today(self) -> Ints:
        return self.by_item("max_today", UNLIMITED)

    @cached_property
    def on_hand_in_all(self) -> Ints:
        return self.places.total(self.on_hand)

    @cached_property
    def blocked(self) -> Ints:
        return self.places.total(self.places.blocked)

    @cached_property
    def empty(self) -> Flags:
        """The items with an open face and nothing on it to pick, but for a remnant that is often not really there."""
        places, capacity = self.places, self.places.total(self.capacity)
        return (places.total(places.there - places.incoming) <= REMNANT * capacity) & (capacity > 0)

    @cached_property
    def out_of_stock(self) -> Flags:
        """The empty ones that are not discontinued, since there is stock for them or somebody wants them."""
        rows, found = np.flatnonzero(self.empty), self.empty.copy()
        items = [self.rows[row] for row in rows.tolist()]
        in_bulk = np.where(self.bulk_stock < UNLIMITED, self.bulk_stock, 0)
        signs = column_of(items, "open_orders", 0, np.float64) + self.promised[rows] + in_bulk[rows]
        signs += [bool(item.on_order or item.future_orders) for item in items]
        found[rows] = (signs + self.places.total(self.places.incoming)[rows] > 0) | (self.warehouse.holds == "waste")
        return found

    @cached_property
    def promised(self) -> Ints:
        """An item with faces may have units allocated from any of them, beside each face's own."""
        several = self._listed is not self.warehouse and np.array(list(map(bool, self.warehouse.each("faces"))))
        own = self.by_item("allocated") * several
        return own + self.places.total(self.by_face("allocated"))

    def blocked_room(self) -> Ints:
        """What a level that counts blocked units is above one that does not."""
        places = self.places
        lost = np.where(
            places.has_many_faces[places.item], self.fill_to - places.fill_to, self.capacity - places.capacity
        )
        return places.total(lost)

    def stock(self, faces: Faces) -> tuple[Stock, Ints]:
        """The stock and the open orders. Where more is allocated than there is, the rest has still to be picked."""
        places, promised = self.places, self.promised
        there, has_many_faces = places.total(places.there), places.has_many_faces
        allocated = np.minimum(promised, np.maximum(there, 0))
        at_hand = np.minimum(self.bulk_stock, self.max_today)
        stock = Stock(there - allocated, allocated, at_hand, places.total(places.incoming))
        if has_many_faces.any():
            room, under = (
                np.where(has_many_faces, each, UNLIMITED) for each in (places.total(places.fitting), faces.fill_to)
            )
            stock = replace(stock, room=room, room_under=under)
        return stock, self.by_item("open_orders") + promised - allocated
