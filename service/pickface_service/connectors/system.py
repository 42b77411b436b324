"""What a connector provides. Quantities are in each product's own unit, and may be fractions."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple, Protocol

from pickface.runtime.notices import Notice


class ConnectorError(Exception):
    """Another system refused or is away. The message says what to do, and holds no secret."""


@dataclass
class Face:
    key: str  # How the system finds it again.
    location: str  # Unique among its product's faces.
    zone: str | None
    source: str  # Where its restocks come from.
    capacity: float | None  # None if the system knows only the target.
    target: float  # What a restock fills up to.
    minimum: float | None  # The system's own rule restocks below this.
    on_hand: float = 0
    allocated: float = 0
    incoming: float = 0
    blocked: float = 0
    source_stock: float | None = None  # Only where its product's faces have different sources.

    @property
    def holds(self) -> float:
        return self.target if self.capacity is None else self.capacity

    @property
    def fills_to(self) -> float:
        return min(self.target, self.holds)


class Source(NamedTuple):
    """Stock in bulk: what is free to be fetched, or what a task has reserved."""

    location: str
    quantity: float
    lot: str | None = None
    expiry: str | None = None  # The last day on which it may be picked, in ISO form.


@dataclass
class Product:
    sku: str  # Unique.
    unit: str
    rounding: float  # Every quantity is a multiple of this.
    faces: list[Face]
    pack: float | None = None
    sources: list[Source] = field(default_factory=list)
    open_orders: float = 0
    brought_today: float = 0  # By anybody's restocks, open or done.
    history: list[float] = field(default_factory=list)  # By day, up to yesterday.
    order_lines: int = 0  # In that history.


@dataclass
class Snapshot:
    date: datetime.date
    products: list[Product]
    notices: list[Notice]


class State(StrEnum):
    NEW = "new"  # Made, and not yet handed to the crew.
    WAITING = "waiting"  # Handed over, with no stock reserved for it.
    READY = "ready"
    WITHDRAWN = "withdrawn"  # Somebody has taken it back from the crew or put it off, and not cancelled it.
    DONE = "done"
    CANCELLED = "cancelled"


class Task(NamedTuple):
    """A restock that pickface has made in the system."""

    id: int  # A later one has a higher id.
    face: str  # Its key.
    date: datetime.date
    state: State
    number: str | None  # What people call it.
    quantity: float
    ours: bool = True  # One that another login made counts, and is never touched.
    sources: tuple[Source, ...] = ()  # What the system has reserved for it.
    is_rest: bool = False  # The system has split it off another, whose double it is not.


class Move(NamedTuple):
    face: Face
    quantity: float


class Levels(NamedTuple):
    face: Face
    minimum: float
    target: float


class Restocked(NamedTuple):
    """Stock that somebody has brought to a face."""

    id: str  # Unique in the system.
    face: str  # Its key.
    date: datetime.date
    quantity: float


class System(Protocol):
    def read(self, history_days: int) -> Snapshot: ...

    def restocks(self, since: datetime.date) -> list[Restocked]:
        """Those from that day up to yesterday, at the faces that were last read."""

    def tasks(self) -> list[Task]:
        """Those that pickface made: all of today's, and the open ones of other days."""

    def create(self, date: datetime.date, moves: Sequence[Move]) -> None:
        """A new task for each: all of them, or none."""

    def release(self, tasks: Sequence[Task]) -> None:
        """Hand new ones to the crew, and try to reserve stock for all."""

    def cancel(self, tasks: Sequence[Task]) -> None: ...

    def write_levels(self, levels: Sequence[Levels]) -> None: ...
