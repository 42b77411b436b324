"""How a request describes an item, and the face or faces that hold it."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator
from pydantic_core import PydanticKnownError

from pickface.runtime import limits
from pickface.runtime.errors import Problem, raise_any, refuse
from pickface.schema.demand import DemandSpec, first_fraction
from pickface.schema.fields import (
    Amount,
    Cost,
    Count,
    Day,
    Days,
    Label,
    Level,
    Minutes,
    Model,
    Name,
    Quantity,
    Whole,
    about,
    calendar_day,
    repeats,
)
from pickface.schema.travel import Located

EXAMPLE_ITEM = {"sku": "A-100", "on_hand": 14, "capacity": 60, "demand": {"kind": "poisson", "mean": 9}}
EXAMPLE_FACES = [{"location": "P1", "on_hand": 4, "capacity": 60}, {"location": "P2", "on_hand": 30, "capacity": 40}]
EXAMPLE_DATED = [{"date": "2026-03-04", "quantity": 24}]
EXAMPLE_SOURCES = [{"location": "B-04-2", "quantity": 480, "lot": "L2611", "expiry": "2026-11-30"}]
ASSUMED_MINUTES = {"restock_minutes": 6.0, "minutes_per_pack": 0.0}

WALK = "The face's place along the walk. Repeated on its task."
FILL_TO = "Units that a restock may fill up to. The capacity if left out."
ALLOCATED = "Units on the face that are promised: they take up room, and serve no new demand."
INCOMING = "Units in restock tasks that are still open. They count as on the face."
BLOCKED = "Units of on_hand that are expired or on hold. They take up room on every day, and serve nothing."

# The quantities of a face, and all of an item's.
OF_A_FACE = ("on_hand", "capacity", "fill_to", "allocated", "incoming", "blocked")
QUANTITIES = (*OF_A_FACE, "pack_size", "open_orders", "bulk_stock", "max_today", "min_capacity", "max_capacity")
DATED = ("on_order", "future_orders")
NEEDS_A_STEP = "Input should be a whole number. Count in a smaller unit, or give the item a step, such as 0.01"

UnitVolume = Annotated[float, Field(strict=True, ge=limits.LEAST_VOLUME, le=limits.UNIT_VOLUME)]


class CostRates(Model):
    """All costs share one unit, minutes or money. A task's minutes use up labour, and are no cost."""

    restock_cost: Cost | None = about("Cost of one restock. Assumed 6 (minutes) if never given.", 6, None)
    bulk_pick_cost: Cost | None = about("Cost of each unit short. Assumed 2 (minutes) if never given.", 2, None)
    handling_cost: Cost | None = about(
        "Cost of each unit handled in a restock: old stock comes out, then all goes in (FIFO). 0 if never given.",
        0.02,
        None,
    )
    direct_pick_cost: Cost | None = about("Cost of each unit picked from the face. 0 if never given.", 0.1, None)
    holding_cost: Cost | None = about("Cost of each unit left at the end of a day. 0 if never given.", 0, None)
    emergency_cost: Cost | None = about(
        "Cost of one emergency restock. Required where the shortage is emergency_restock, and else not used.", 15, None
    )
    restock_minutes: Minutes | None = about(
        "Minutes that one restock takes of a crew with minutes_per_worker. Assumed 6 if never given.", 8, None
    )
    minutes_per_pack: Minutes | None = about("Minutes that each pack adds to a restock. 0 if never given.", 0.5, None)
    min_packs: Annotated[int, Whole(1, limits.UNITS)] | None = about(
        "A planned restock brings at least this many packs, or none. 1 if never given.", 2, None
    )
    lead_time: Annotated[int, Whole(0, limits.LEAD_TIME)] | None = about(
        "Days from a task until its stock can be picked, before that day's picks. The labour is used on the day of "
        "the task. 0 if never given.",
        2,
        None,
    )
    count_sd: Amount | None = about(
        "The standard deviation of the error in on_hand, in units. 0 if never given.", 3, None
    )
    max_interval: Days | None = about(
        "It is restocked at least once in so many days, if a pack fits and the crew can. The days count from "
        "last_restocked, or else from count_age.",
        14,
        None,
    )


def _unless_faces(description: str, example: int) -> Any:
    """Left out, such a field is an ellipsis until `Item._check_given` has seen it."""
    description += " Required unless there are faces."
    return Field(default_factory=lambda: ..., validate_default=True, description=description, examples=[example])


def _check_fill_to(fill_to: float | None, capacity: float | None) -> None:
    if fill_to is not None and capacity is not None and fill_to > capacity:
        raise refuse("fill_to", f"Input should be at most the capacity, {capacity}")


class DatedQuantity(Model):
    """So many units on one day."""

    date: Day = about("The day.", "2026-03-04")
    quantity: Quantity = about("The units.", 24)

    @model_validator(mode="after")
    def _check_year(self) -> Self:
        """For a row of `rows.py`, which skips the field's own check."""
        calendar_day(self.date)
        return self


DatedQuantities = Annotated[list[DatedQuantity], Field(max_length=limits.DATED_QUANTITIES)]


class Source(Located):
    """Stock in bulk, of one lot in one place. With travel, one that does not say where it is lies at the start."""

    location: Label | None = about("Where it is. Repeated on a task that fetches from it.", "B-04-2", None)
    quantity: Quantity = about("The units that are free to be fetched.", 480)
    lot: Label | None = about("Its lot. Repeated on the task.", "L2611", None)
    expiry: Day | None = about("The last day on which it may be picked.", "2026-11-30", None)

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        self.check_coordinates()
        if self.expiry:
            calendar_day(self.expiry)
        return self


class Face(Located):
    """One of an item's pick faces."""

    location: Label | None = about("Where the face is. Repeated on its task.", "01-02-03", None)
    zone: Label | None = about("The part of the warehouse. The item's if left out.", "chilled", None)
    pick_sequence: Count | None = about(f"{WALK} The item's if left out.", 120, None)
    on_hand: Level = about("Units on the face this morning.", 14)
    capacity: Quantity = about("Units that the face holds. 0 closes the face.", 60)
    fill_to: Quantity | None = about(FILL_TO, 48, None)
    allocated: Quantity = about(ALLOCATED, 5, 0)
    incoming: Quantity = about(INCOMING, 24, 0)
    blocked: Quantity = about(BLOCKED, 6, 0)

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        _check_fill_to(self.fill_to, self.capacity)
        self.check_coordinates()
        return self


class Item(Located, CostRates):
    """One item and its pick face, or its `faces`. A cost left out comes from the warehouse's defaults."""

    sku: Name = about("The item's code, unique in the warehouse.", "A-100")
    faces: Annotated[list[Face], Field(min_length=1, max_length=limits.FACES_OF_AN_ITEM)] | None = about(
        "Several faces, in place of the item's own location and stock. Pickers use whichever has stock, and one "
        "restock spreads whole packs over them, the emptiest first.",
        EXAMPLE_FACES,
        None,
    )
    location: Label | None = about("Where the face is. Repeated on its task.", "01-02-03", None)
    zone: Label | None = about(
        "The part of the warehouse. It decides the crew, and is repeated on the task.", "chilled", None
    )
    pick_sequence: Count | None = about(WALK, 120, None)
    unit: Label | None = about("What its quantities are counted in. Repeated on its task.", "kg", None)
    step: Annotated[float, Field(strict=True, ge=limits.LEAST_STEP, le=1)] | None = about(
        "For an item that is weighed or measured: the part of a unit to which it is planned. Its quantities may then "
        "be fractions, in the request and in the answer. Costs and volumes are still those of a whole unit.",
        0.01,
        None,
    )
    fill_level: Quantity | None = about("For a waste container: what is in it, in place of on_hand.", 46, None)
    on_hand: Level | None = _unless_faces("Units on the face this morning. A container may give its fill_level.", 14)
    capacity: Quantity | None = _unless_faces("Units that the face holds. 0 closes the face.", 60)
    pack_size: Quantity = about("Units in a pack. A restock moves whole packs.", 12, 1)
    fill_to: Quantity | None = about(FILL_TO, 48, None)
    allocated: Quantity = about(f"{ALLOCATED} With faces, those promised from any of them.", 5, 0)
    incoming: Quantity = about(INCOMING, 24, 0)
    blocked: Quantity = about(BLOCKED, 6, 0)
    count_age: Annotated[int, Whole(0, limits.DAYS)] = about(
        "on_hand was true this many mornings ago, after that morning's restock, and the demand since is not booked. "
        "A history gives that demand where it has those days.",
        4,
        0,
    )
    last_restocked: Day | None = about("For max_interval, the day of its last restock.", "2026-02-23", None)
    open_orders: Quantity = about(
        "Units known to be picked today, or with waves in the wave in hand, and not yet allocated. "
        "Demand is at least this, and with orders_known it is exactly this.",
        10,
        0,
    )
    on_order: DatedQuantities | None = about(
        "Stock that is on its way, with the day before whose picks it lands. It takes up its room already.",
        EXAMPLE_DATED,
        None,
    )
    future_orders: DatedQuantities | None = about(
        "Orders for later days. That day's demand is at least this.", EXAMPLE_DATED, None
    )
    bulk_stock: Quantity | None = about("Units in bulk storage this morning. Unlimited if left out.", 480, None)
    sources: Annotated[list[Source], Field(max_length=limits.SOURCES_OF_AN_ITEM)] | None = about(
        "Its stock in bulk by place and lot, in place of bulk_stock. A task fetches the earliest expiry first, those "
        "without one last, and else as listed. It never fetches a lot that has expired when the restock lands.",
        EXAMPLE_SOURCES,
        None,
    )
    max_today: Quantity | None = about(
        "The most units that a restock may bring today, or with waves in the wave in hand. With 0 it gets none, as "
        "when it has had its task or is being counted.",
        0,
        None,
    )
    unit_volume: UnitVolume | None = about(
        "For /capacities and travel.load, the space that one unit takes, in any one measure. If left out, the "
        "others' median, or 1.",
        0.75,
        None,
    )
    min_capacity: Quantity = about("For /capacities, the least that it may hold. With 0 it may lose its face.", 12, 0)
    max_capacity: Quantity | None = about("For /capacities, the most that it may hold.", 240, None)
    demand: DemandSpec | None = about(
        "The item's daily demand. Required unless customers or a scenario tree give it.",
        {"kind": "poisson", "mean": 9},
        None,
    )

    @property
    def places(self) -> "Sequence[Face | Item]":
        """Its faces. An item without `faces` has the fields of one."""
        return self.faces or [self]

    def zone_of(self, face: "Face | Item") -> str | None:
        return self.zone if face.zone is None else face.zone

    def whereabouts(self, face: "Face | Item") -> Located:
        """A face that does not say where it is, is where its item is."""
        return face if face.located_by else self

    @field_validator("on_hand", "capacity", mode="before")
    @classmethod
    def _check_given(cls, value: Any, info: ValidationInfo) -> Any:
        """On the field, so that it is reported together with the item's other faults."""
        if value is not None and value is not ...:
            return value
        stand_ins = ("faces", "fill_level") if info.field_name == "on_hand" else ("faces",)
        if all(info.data.get(name, "refused") is None for name in stand_ins):
            raise PydanticKnownError("float_type" if value is None else "missing")
        return None

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        if self.fill_level is not None and self.capacity is not None:
            self._take_room(round(self.capacity - self.fill_level, 9))
        if self.step or self.pack_size < 1:
            raise_any(self._step_problems())
        if self.faces:
            raise_any(self._problems_with(self.faces))
        elif self.on_hand is None or self.capacity is None:  # Only a row of `rows.py` gets this far without them.
            raise refuse("", "Give on_hand and capacity, or faces")
        elif self.fill_to is not None:
            _check_fill_to(self.fill_to, self.capacity)
        for name in DATED if self.on_order or self.future_orders else ():
            if sum(line.quantity for line in getattr(self, name) or ()) > (self.step or 1) * limits.UNITS:
                raise refuse(name, f"Together these may be at most {(self.step or 1) * limits.UNITS:,.0f} units")
        if self.position or self.latitude is not None or self.longitude is not None:
            self.check_coordinates()
        if self.last_restocked:
            calendar_day(self.last_restocked)
        if self.sources is not None and self.bulk_stock is not None:
            raise refuse("sources", "Give either this or bulk_stock, not both")
        if self.max_capacity is not None and self.max_capacity < self.min_capacity:
            raise refuse("max_capacity", f"Input should be at least the min_capacity, {self.min_capacity}")
        return self

    def _take_room(self, room: float) -> None:
        """A container's on_hand is the room that is left in it."""
        if self.on_hand not in (None, room):
            raise refuse("fill_level", "Give either this or on_hand, not both")
        self.on_hand = room

    def _step_problems(self) -> Iterator[Problem]:
        step = self.step or 1
        if abs(1 / step - round(1 / step)) > 1e-6:
            yield Problem("step", "A unit should be a whole number of steps, as with 0.5, 0.1 or 0.001")
        if self.pack_size < step:
            yield Problem("pack_size", f"Input should be at least {step:g}, unless the item has a smaller step")
        totals = [sum(abs(getattr(face, name) or 0) for face in self.places) for name in OF_A_FACE]
        if max(*totals, *(abs(getattr(self, name) or 0) for name in QUANTITIES)) > step * limits.UNITS:
            yield Problem("step", f"A quantity may be at most {limits.UNITS:,} steps. Take a larger step")

    def fractions(self) -> Iterator[str]:
        """The paths of the quantities that are no whole numbers."""
        given = "on_hand" if self.fill_level is None else "fill_level"
        yield from (name for name in (given, *QUANTITIES[1:]) if type(getattr(self, name)) is float)
        for place, face in enumerate(self.faces or ()):
            yield from (f"faces[{place}].{name}" for name in OF_A_FACE if type(getattr(face, name)) is float)
        for name in (*DATED, "sources"):
            lines = enumerate(getattr(self, name) or ())
            yield from (f"{name}[{place}].quantity" for place, line in lines if type(line.quantity) is float)
        if path := first_fraction(self.demand):
            yield f"demand{path}"

    def _problems_with(self, faces: list[Face]) -> Iterator[Problem]:
        for name in ("location", "on_hand", "fill_level", "capacity", "fill_to", "incoming", "blocked"):
            if getattr(self, name) != (0 if name in ("incoming", "blocked") else None):
                yield Problem(name, "An item with faces has none of its own. Give this for each of its faces")
        for place, first in repeats(face.location or object() for face in faces):
            yield Problem(f"faces[{place}].location", f"This location is also faces[{first}]")
        if any(sum(abs(getattr(face, name)) for face in faces) > limits.UNITS for name in ("on_hand", "capacity")):
            yield Problem("faces", f"Together they may hold at most {limits.UNITS:,} units")
