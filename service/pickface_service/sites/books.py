"""From a day's entries, in their order, to the stock that they leave and what went short."""

from enum import IntEnum
from typing import Any, NamedTuple, Self

import numpy as np

from pickface.runtime.arrays import Flags, Floats, Ints, offsets_of
from pickface.runtime.compiling import inner_kernel, outer_kernel
from pickface_service.sites.catalog import Catalog
from pickface_service.sites.storage.packing import pack, unpack, widened


class Kind(IntEnum):
    """Within a second, entries come in this order."""

    STATED = 0  # An on_hand, from a definition or an export.
    COUNT = 1
    RESTOCK = 2
    PICK = 3


class Entries(NamedTuple):
    second: Ints
    kind: Ints
    any_face: Flags  # Whether it names none of its item's several faces. `face` is then the first.
    face: Ints
    quantity: Floats

    @classmethod
    def of(cls, *columns: Any) -> Self:
        """From their five columns, of which any may be a single value. Without columns, there are no entries."""
        given: list[Any] = list(np.broadcast_arrays(*(columns or [np.zeros(0)] * len(cls._fields))))
        kinds: list[Any] = [np.int32, np.int8, bool, np.int32, float]
        return cls._make([np.array(each, kind, ndmin=1) for each, kind in zip(given, kinds, strict=True)])

    def take(self, which: Ints | Flags) -> "Entries":
        return Entries._make(column[which] for column in self)

    def plus(self, others: "Entries") -> "Entries":
        """In an order that follows from the entries alone. Of two counts at one moment the lower is last, and holds."""
        both = Entries._make(map(np.concatenate, zip(self, others, strict=True)))
        moment = (both.second.astype(np.int64) * len(Kind) + both.kind) * 2 + both.any_face
        # Complex numbers sort by their two parts, and a stable sort is quick where most are in order already.
        return both.take(np.argsort((moment * 2**30 + both.face) - 1j * both.quantity, kind="stable"))

    def less(self, gone: "Entries") -> "Entries":
        """Without one like each of those."""
        kept, near = np.ones(len(self.face), dtype=bool), np.flatnonzero(np.isin(self.face, gone.face))
        places: dict[tuple[object, ...], list[int]] = {}
        for place, entry in zip(
            near.tolist(), zip(*(each.tolist() for each in self.take(near)), strict=True), strict=True
        ):
            places.setdefault(entry, []).append(place)
        for entry in zip(*(each.tolist() for each in gone), strict=True):
            kept[places.get(entry, [])[-1:]] = False
            del places.get(entry, [])[-1:]
        return self.take(kept)


class Books(NamedTuple):
    """One day's. A level is NaN until its face has first been counted."""

    opening: Floats  # By face: the level after the morning's counts,
    level: Floats  # that at the end,
    seen_day: Floats  # and the day of its last count record or restock.
    short: Floats  # By item, like all the others.
    restocks: Floats
    restocked: Floats
    handled: Floats  # The item's levels before and after each restock, added up.
    picked_first: Floats  # The units picked before its first restock.
    surplus: Floats  # What a stated stock was above the books. NaN if none was stated.
    counts: Floats
    squared_errors: Floats  # Of those counts against the books.

    @classmethod
    def opened(cls, catalog: Catalog, before: "Books | None") -> Self:
        level = np.full(len(catalog.item), np.nan) if before is None else before.level
        seen_day = np.zeros(len(level)) if before is None else before.seen_day.copy()
        books = cls(level.copy(), level.copy(), seen_day, *np.zeros((len(cls._fields) - 3, len(catalog.skus))))
        books.surplus[:] = np.nan
        return books

    @classmethod
    def unpacked(cls, packed: bytes, catalog: Catalog) -> Self:
        arrays, blank = unpack(packed), cls.opened(catalog, None)
        return cls(*(widened(arrays[name], len(each), each[0]) for name, each in zip(cls._fields, blank, strict=True)))

    def packed(self) -> bytes:
        return pack(self._asdict())


class FaceTable(NamedTuple):
    item: Ints  # By face, like the next two.
    capacity: Floats
    blocked: Floats
    faces: Ints  # In the order of their items,
    starts: Ints  # and where each item's begin.


def booked(catalog: Catalog, before: Books | None, day: int, entries: Entries, backlog: bool) -> Books:
    books = Books.opened(catalog, before)
    starts = offsets_of(np.bincount(catalog.item, minlength=len(catalog.skus)))
    # The kernel gets copies, since numba would compile it again for arrays that are read-only.
    item, capacity, blocked = catalog.item.copy(), catalog.capacity.copy(), catalog.blocked.copy()
    table = FaceTable(item, capacity, blocked, np.argsort(item, kind="stable"), starts)
    _book(Entries.of(*entries), books, table, day, backlog, np.full(len(catalog.skus), np.nan))
    for figures in books:  # Sums of fractions would drift.
        figures.round(6, out=figures)
    return books


@inner_kernel
def _emptiest(level: Floats, limit: Floats, faces: Ints, side: int) -> int:
    """The emptiest of these faces whose level is above its limit, or with a side of -1 below it. Or else -1."""
    best = -1
    for face in faces:
        if side * (level[face] - limit[face]) > 0 and (best < 0 or level[face] < level[best]):
            best = face
    return best


@inner_kernel
def _spread(level: Floats, capacity: Floats, faces: Ints, units: float) -> float:
    """Fill these faces, the emptiest first. Gives the units for which they have no room."""
    face = _emptiest(level, capacity, faces, -1)
    while face >= 0 and units > capacity[face] - level[face]:
        units -= capacity[face] - level[face]
        level[face] = capacity[face]
        face = _emptiest(level, capacity, faces, -1)
    if face >= 0:
        level[face] += units
    return units * (face < 0)


@inner_kernel
def _pick(level: Floats, blocked: Floats, faces: Ints, face: int, units: float) -> float:
    """From this face, if it is not -1, and then from whichever has stock. Gives the units that they lack."""
    if face < 0 or level[face] <= blocked[face]:
        face = _emptiest(level, blocked, faces, 1)
    while face >= 0 and units > level[face] - blocked[face]:
        units -= level[face] - blocked[face]
        level[face] = blocked[face]
        face = _emptiest(level, blocked, faces, 1)
    if face >= 0:
        level[face] -= units
    return units * (face < 0)


@inner_kernel
def _on_the_faces(level: Floats, faces: Ints) -> float:
    units = 0.0
    for face in faces:
        if level[face] > 0:
            units += level[face]
    return units


@outer_kernel
def _book(entries: Entries, books: Books, table: FaceTable, day: int, backlog: bool, last_restock: Floats) -> None:
    level = books.level
    for place in range(len(entries.face)):
        face, kind, units = entries.face[place], entries.kind[place], entries.quantity[place]
        item, second, any_face = table.item[face], entries.second[place], entries.any_face[place]
        faces, known = table.faces[table.starts[item] : table.starts[item + 1]], not np.isnan(level[face])
        if kind == Kind.STATED or kind == Kind.COUNT:
            error = units - level[face] if known else 0.0
            if kind == Kind.STATED:
                books.surplus[item] = error + (0.0 if np.isnan(books.surplus[item]) else books.surplus[item])
            else:
                books.seen_day[face] = day
                books.counts[item] += known
                books.squared_errors[item] += error * error
            if second < 0 or np.isnan(books.opening[face]):
                books.opening[face] = units
            level[face] = units
        elif kind == Kind.RESTOCK and known and units > 0:
            before, another = _on_the_faces(level, faces), last_restock[item] != second
            if level[face] < 0 and not backlog:  # Such a face is empty, whatever its books say.
                level[face] = 0
            rest = _spread(level, table.capacity, faces, units) if any_face else units
            level[face] += rest
            # What comes to an item's faces at one moment is one restock.
            books.restocks[item] += another
            books.handled[item] += _on_the_faces(level, faces) + (before if another else -before)
            books.restocked[item] += units
            last_restock[item], books.seen_day[face] = second, day
        elif kind == Kind.PICK and known:
            books.picked_first[item] += units * (books.restocks[item] == 0)
            short = _pick(level, table.blocked, faces, -1 if any_face else face, units)
            books.short[item] += short
            level[face] -= short * backlog
