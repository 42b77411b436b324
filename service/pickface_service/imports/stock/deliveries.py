"""Lead times, and the open transfers that a faces file lists with their dates."""

import datetime
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from pickface.runtime import limits
from pickface.timeline import DAYS_IN_A_WEEK
from pickface_service.imports.cells.numbers import Numbers
from pickface_service.imports.cells.units import ratio_of, same_unit, unsettled
from pickface_service.imports.findings import CellError
from pickface_service.imports.notes import Note
from pickface_service.imports.stock.count_dates import days_in
from pickface_service.imports.stock.face import NOT_PLANNED, Face, note
from pickface_service.imports.tables.header_rows import HeaderRow
from pickface_service.imports.tables.kinds import Kinds, roles_in
from pickface_service.imports.tables.table import LEFT_OUT, Table
from pickface_service.imports.vocabulary import CASES, PACKAGING, is_header, meaning_of, plain
from pickface_service.site_options import quoted

# Among a face's values until the period is known: a lead time whose header says that it is in days or weeks.
LEAD_DAYS = "lead time"
TOO_LONG = f"A lead time may be at most {limits.LEAD_TIME} days, or as many weeks where the plan is by the week"


def read_arrivals(table: Table, rows: Sequence[Face]) -> None:
    """`rows` has one for each of the table's."""
    if "arrives" in table.fields:
        for place, day in days_in(table, "arrives"):
            rows[place].arrives = day
    if "lead_time" not in table.fields:
        return
    title, column = table.head.title(table.fields["lead_time"]), table["lead_time"]
    if title != "lead_time":
        table.head.warn(Note.LEAD_TIME_COLUMN, title=title, example=f"ignore={quoted(title)}")
    numbers = Numbers([column], table.head.sheet.separator, table.options.decimal)

    def read(cell: Any) -> dict[str, float]:
        own = _days_in_one(cell)
        if (count := numbers.count(re.sub(r"\D+$", "", cell) if own else cell)) is None:
            return {}
        if count < 0:
            raise CellError("This should be at least 0")
        return {LEAD_DAYS: count * days} if (days := own or _days_in_one(title)) else {"lead_time": count}

    values, refused = table.findings.read(column, read, table.locate("lead_time"), NOT_PLANNED)
    for row, code, unread in zip(rows, column.codes.tolist(), refused.tolist(), strict=True):
        row.values, row.spoiled = row.values | (values[code] or {}), row.spoiled or unread


def _days_in_one(text: Any) -> int:
    """Of the days or weeks that it ends in, or 0."""
    return DAYS_IN_A_WEEK if is_header("in_weeks", plain(text)) else int(is_header("in_days", plain(text)))


def still_open(table: Table) -> Table:
    """A list of transfers, without those that have arrived or are called off."""
    for index, role in roles_in(table.head).items():
        kinds = Kinds.of(table, index)
        if role not in ("status", "flag", "aside") or "!=" in kinds.signs_in("exclude") or not len(table):
            continue
        if role == "flag":
            kinds.counts = [meaning_of("flag", value) == "no" for value in kinds.column.distinct]
        else:
            meanings = (meaning_of("transfer", value) for value in kinds.column.distinct)
            kinds.counts = [None if each is None else each == "open" for each in meanings]
        if None in kinds.counts and role == "status":
            kinds.ask("are still on their way")
        kinds.tell(Note.TRANSFERS_OVER)
        table = table.without(kinds.column.spread([each is False for each in kinds.counts]))
    return table


def lists_transfers(head: HeaderRow) -> bool:
    """Such a file has a row for each delivery, and makes no face."""
    return "arrives" in head.match.columns and not {"on_hand", "capacity"} & set(head.match.columns)


def take_deliveries(head: HeaderRow, rows: Sequence[Face]) -> list[Face]:
    """A copy of each row that has one. A stock list may repeat a face's delivery for each of its lots."""
    if "arrives" not in head.match.columns:
        return []
    found = {}
    for row in rows:
        dated_task = row.arrives and "on_order" not in head.match.columns
        units = row.values.pop("incoming" if dated_task else "on_order", 0) - row.values.pop("arrived", 0)
        if units > 0:
            sku, place = row.values["sku"], row.position if lists_transfers(head) else row.path
            values = {"sku": sku, "on_order": units, "unit": row.values.get("unit", "")}
            found[sku, place, row.arrives, units] = Face(values, row.table, row.position, arrives=row.arrives)
    return list(found.values())


def _units_in_one(delivery: Face, item: Face) -> float:
    """Of the delivery's unit, in the face's. A case is its pack, as in a stock list."""
    written, pack = delivery.values["unit"], item.values.get("pack_size", 1)
    unit, own = same_unit(written), same_unit(item.values.get("unit", ""))
    if not own and plain(written) in CASES and pack > 1:
        delivery.table.head.warn(Note.ASSUMED_PACKS, names=[written])
        return pack
    ratio = 1 if not own and plain(written) not in PACKAGING else ratio_of(unit, own)
    if math.isnan(ratio):
        raise delivery.place("unit").refusal(unsettled([written or item.values["unit"]]))
    return ratio


def attach(deliveries: Sequence[Face], items: Sequence[Face]) -> None:
    item_of = {item.values["sku"]: item for item in items} if deliveries else {}
    for each in (each for each in deliveries if each.values["sku"] in item_of):
        item_of[each.values["sku"]].deliveries += (each,)
        if "unit" in each.table.fields and lists_transfers(each.table.head):
            each.values["on_order"] *= _units_in_one(each, item_of[each.values["sku"]])
    note(
        [each for each in deliveries if each.values["sku"] not in item_of],
        "sku",
        "This delivery's sku has no face",
        LEFT_OUT,
    )


def settle_lead_times(items: Sequence[Face], stride: int) -> None:
    """In whole periods of so many days. What lands within one is there for the next one's picks."""
    for values in (item.values for item in items if LEAD_DAYS in item.values or "lead_time" in item.values):
        days = values.pop(LEAD_DAYS, None)
        values["lead_time"] = math.ceil(values["lead_time"] if days is None else days / stride)
    if long := [item for item in items if item.values.get("lead_time", 0) > limits.LEAD_TIME]:
        raise long[0].place("lead_time").refusal(TOO_LONG)


def on_order(item: Face, today: datetime.date, stride: int) -> dict[int, float]:
    """By the ordinal of their day, the units that land."""
    lead_time = item.values.get("lead_time", item.table.options.lead_time or 0)
    undated = [each for each in item.deliveries if not each.arrives]
    note(undated, "arrives", "This delivery has no date", "It is taken to land after the lead time")
    units = defaultdict[int, float](int)
    for each in item.deliveries:
        units[each.arrives or today.toordinal() + stride * lead_time] += each.values["on_order"]
    return units
