"""Which rows of a stock list are the site's, and which of their stock is blocked or gone."""

import re
from dataclasses import replace

import numpy as np

from pickface.runtime.arrays import Array
from pickface_service.imports.cells.skus import loosely
from pickface_service.imports.columns import text_of
from pickface_service.imports.notes import Note
from pickface_service.imports.stock.face import Face, Lot
from pickface_service.imports.tables import headers
from pickface_service.imports.tables.kinds import UNTOLD, Kinds, roles_in, warehouse_of
from pickface_service.imports.tables.rows import rows_named
from pickface_service.imports.tables.table import Table
from pickface_service.imports.vocabulary import meaning_of, plain
from pickface_service.site_options import quoted

STATUSES = ["good", "promised", "held", "gone", "elsewhere"]
PROMISED, HELD, GONE, ELSEWHERE = range(1, len(STATUSES))


def without_flags(table: Table) -> Table:
    """A column such as On hold may mark rows, and not count units."""
    flags = []
    for index in _columns_of_blocked_units(table):
        marks, title = Kinds.of(table, index), table.head.title(index)
        yeses = {mark for mark in marks.column.distinct if meaning_of("flag", mark) != "no"}
        ones = yeses == {"1"} and (title == "blocked" or meaning_of("header", title) != "flag")
        if marks.signs_in("blocked") or not (ones or not yeses or re.search("[0-9]", "".join(yeses - {"1"}))):
            flags.append(index)
        elif ones:
            table.head.warn(Note.BLOCKED_COLUMN, title=title, example=f"{quoted(title)}=1")
    return replace(table, fields={field: index for field, index in table.fields.items() if index not in flags})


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
    """Of a column's kinds: good, promised, held, gone, elsewhere, or None if that is not known."""
    if role in ("flag", "permit"):
        holds = [bool(value) and (meaning_of("flag", value) == "no") == (role == "permit") for value in values]
        return ["held" if each and (role == "permit" or meaning_of("stock", title)) else "good" for each in holds]
    if role in ("warehouse", "location"):
        return ["elsewhere" if meaning_of("held place", value) else "good" for value in values]
    found = [meaning_of("stock", value) for value in values]  # Any other column has a say if it has a status's words.
    telling = role == "status" or (
        "good" in found and {"held", "gone"} & set(found) and 2 * found.count(None) < len(found)
    )
    return found if telling else ["good"] * len(found)


def _statuses(table: Table) -> Array:
    """By row, the strongest of the STATUSES that any column gives it."""
    status, named = np.zeros(len(table), dtype=int), rows_named(table, table.options.blocked)
    if named is not None:
        table.head.warn(Note.ROWS_BLOCKED, blocked=named.sum(), rows=len(table))
        status[named] = HELD
    for index, role in roles_in(table.head).items():
        kinds = Kinds.of(table, index)
        meanings = _meanings(role, table.head.title(index), kinds.column.distinct)
        found = kinds.column.spread([STATUSES.index(each) if each else -1 for each in meanings])
        if "!=" in (signs := kinds.signs_in("blocked") | kinds.signs_in("exclude")):  # The user says which count.
            status[(status == HELD) & (found == GONE)] = GONE
        elif index not in _columns_of_blocked_units(table):
            status, kinds.counts = np.maximum(status, found), [each and each in STATUSES[:HELD] for each in meanings]  # type: ignore[misc]
            kinds.tell(Note.KINDS_NOT_PICKABLE)
            if len(meanings) > 1 and not signs and np.any((found < 0) & (table.figures > 0)):
                kinds.ask("are stock that can be picked", "blocked")
    return status


def _columns_of_blocked_units(table: Table) -> list[int]:
    return [index for field, index in table.fields.items() if field.split()[0] == "blocked"]


def with_held_stock(table: Table, rows: list[Face]) -> list[Face]:
    """Notes what is promised, blocked or gone, and the lots. A place for held stock is no face."""
    expiry, names = (table[field] if field in table.fields else None for field in ("expiry", "lot"))
    if "on_hand" not in table.fields:
        if expiry and any(map(text_of, expiry.distinct)):
            table.head.warn(Note.UNUSED_EXPIRY)
        return rows
    net, statuses = headers.leaves_out_blocked(table.head.title(table.fields["on_hand"])), _statuses(table).tolist()
    for row in (each for each in rows if "on_hand" in each.values):
        row.net_of_blocked, row.held = net, (status := statuses[row.position]) >= HELD
        free = max(row.values["on_hand"] - (0 if net else row.values.get("blocked", 0)), 0)
        if status == GONE:
            row.values |= dict.fromkeys({"on_hand", "allocated", "blocked"} & set(row.values), 0)
        elif status == HELD:
            row.values["blocked"] = row.values.get("blocked", 0) + free
            row.values["on_hand"] -= free * net
        elif status == PROMISED:
            row.values["allocated"] = free
        elif expiry or names:
            place, name = (
                table.place(row.position, table.fields.get("expiry")),
                text_of(names[row.position]) if names else "",
            )
            row.lots = (
                Lot(
                    expiry[row.position] if expiry else "",
                    free,
                    place,
                    name[:200] or None,
                    row.values.get("allocated", 0),
                ),
            )
    return [row for row in rows if statuses[row.position] != ELSEWHERE]
