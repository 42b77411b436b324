"""Which rows of a stock list are the site's, and which of their stock is blocked or gone."""

import re
from dataclasses import replace

import numpy as np

from pickface.runtime.arrays import Flags
from pickface_service.imports.cells.skus import loosely
from pickface_service.imports.columns import is_blank, text_of
from pickface_service.imports.notes import Note
from pickface_service.imports.stock.face import Face, Lot
from pickface_service.imports.tables import headers
from pickface_service.imports.tables.kinds import UNTOLD, Kinds, roles_in, warehouse_of
from pickface_service.imports.tables.rows import rows_named
from pickface_service.imports.tables.table import Table
from pickface_service.imports.vocabulary import meaning_of, plain
from pickface_service.site_options import quoted


def without_flags(table: Table) -> Table:
    """A column such as On hold may mark rows, and not count units."""
    if (index := table.fields.get("blocked")) is None:
        return table
    marks, title = Kinds.of(table, index), table.head.title(index)
    yeses = {mark for mark in marks.column.distinct if meaning_of("flag", mark) != "no"}
    ones = yeses == {"1"} and (title == "blocked" or meaning_of("header", title) != "flag")
    if marks.signs_in("blocked") or not (ones or not yeses or re.search("[0-9]", "".join(yeses - {"1"}))):
        return replace(table, fields={field: each for field, each in table.fields.items() if field != "blocked"})
    if ones:
        table.head.warn(Note.BLOCKED_COLUMN, title=title, example=f"{quoted(title)}=1")
    return table


def of_one_site(table: Table) -> Table:
    """Where the warehouse is the location, a sku's others may be its bulk, which has no capacity."""
    for index in (each for each, role in roles_in(table.head).items() if role == "warehouse"):
        places, options = Kinds.of(table, index), table.options
        among = places.column.where(lambda name: name and not meaning_of("held place", name))
        if index == table.fields.get("location"):
            sized = table.figures_in("capacity") > 0 if "capacity" in table.fields else bool(options.capacity_days)
            several = places.vary_within_a_sku(among & sized)
        else:
            several = index not in table.fields.values() and len(np.unique(places.column.codes[among])) > 1
        if several and not places.signs_in("exclude"):
            places.ask()
            table = table.without(places.column.codes != np.bincount(places.column.codes).argmax())  # To read on.
    return table


def warehouses_in(table: Table) -> set[str]:
    """Written loosely. Any column that is the same in all rows may name the warehouse, and is given as header=value."""
    found: set[str] = set()
    for index, role in roles_in(table.head).items():
        names = [
            loosely((warehouse_of if role == "location" else text_of)(cell)) for cell in table.columns[index].distinct
        ]
        found.update(names if role in ("warehouse", "location") else [])
        found.update([f"{plain(table.head.title(index))}={names[0]}"] if role == UNTOLD and len(names) == 1 else [])
    return found - {""}


def _meanings(role: str, title: str, values: list[str]) -> list[str | None]:
    """Of a column's kinds: good, held, gone, or None. One of anything else has a say if it has a status's words."""
    if role == "flag":
        marked = [None if each.isdecimal() and each != "1" else meaning_of("stock", title) or "good" for each in values]
        return ["good" if meaning_of("flag", each) == "no" else yes for each, yes in zip(values, marked, strict=True)]
    if role in ("warehouse", "location"):
        return [meaning_of("held place", value) or "good" for value in values]
    found = [meaning_of("stock", value) for value in values]
    telling = role == "status" or (
        "good" in found and {"held", "gone"} & set(found) and 2 * found.count(None) < len(found)
    )
    return found if telling else ["good"] * len(found)


def _held_and_gone(table: Table) -> tuple[Flags, Flags]:
    held, gone = np.zeros((2, len(table)), dtype=bool)
    if (named := rows_named(table, table.options.blocked)) is not None:
        table.head.warn(Note.ROWS_BLOCKED, blocked=named.sum(), rows=len(table))
        held |= named
    for index, role in roles_in(table.head).items():
        kinds = Kinds.of(table, index)
        meanings = _meanings(role, table.head.title(index), kinds.column.distinct)
        found, signs = kinds.column.spread(meanings, object), kinds.signs_in("blocked") | kinds.signs_in("exclude")
        if "!=" in signs:  # The user has named those that count.
            gone |= held & (found == "gone")
        elif index != table.fields.get("blocked"):
            held, gone = held | (found == "held"), gone | (found == "gone")
            kinds.counts = [each and each == "good" for each in meanings]  # type: ignore[misc]
            kinds.tell(Note.KINDS_NOT_PICKABLE)
            if len(meanings) > 1 and not signs and np.any(~found.astype(bool) & (table.figures > 0)):
                kinds.ask("are stock that can be picked", "blocked")
    return held, gone


def note_held_stock(table: Table, rows: list[Face]) -> None:
    """The rows that are blocked or gone, and the lots that may have expired."""
    expiry = table["expiry"] if "expiry" in table.fields else None
    if "on_hand" not in table.fields:
        if expiry and any(map(text_of, expiry.distinct)):
            table.head.warn(Note.UNUSED_EXPIRY)
        return
    net = headers.leaves_out_blocked(table.head.title(table.fields["on_hand"]))
    held, gone = (flags.tolist() for flags in _held_and_gone(table))
    for row in (each for each in rows if "on_hand" in each.values):
        row.net_of_blocked, row.held = net, held[row.position] or gone[row.position]
        free = max(row.values["on_hand"] - (0 if net else row.values.get("blocked", 0)), 0)
        if gone[row.position]:
            row.values |= dict.fromkeys({"on_hand", "allocated", "blocked"} & set(row.values), 0)
        elif row.held:
            row.values["blocked"] = row.values.get("blocked", 0) + free
            row.values["on_hand"] -= free * net
        elif expiry and not is_blank(expiry[row.position]):
            row.lots = (Lot(expiry[row.position], free, table.place(row.position, table.fields["expiry"])),)
