"""Lead times, and the open transfers that a faces file lists with their dates."""

import datetime
import math
from collections import defaultdict
from collections.abc import Sequence

from pickface.runtime import limits
from pickface_service.imports.notes import Note
from pickface_service.imports.stock.count_dates import days_in
from pickface_service.imports.stock.face import Face, note
from pickface_service.imports.tables.header_rows import HeaderRow
from pickface_service.imports.tables.table import LEFT_OUT, Table
from pickface_service.imports.vocabulary import is_header, plain
from pickface_service.site_options import quoted

# Among a face's values until the period is known: a lead time whose header says that it is in days or weeks.
LEAD_DAYS = "lead time"
TOO_LONG = f"A lead time may be at most {limits.LEAD_TIME} days, or as many weeks where the plan is by the week"


def read_arrivals(table: Table, rows: Sequence[Face]) -> None:
    """`rows` has one for each of the table's."""
    if "arrives" in table.fields:
        for row, day in days_in(table, "arrives"):
            rows[row].arrives = day
    if "lead_time" in table.fields:
        title = table.head.title(table.fields["lead_time"])
        if title != "lead_time":
            table.head.warn(Note.LEAD_TIME_COLUMN, title=title, example=f"ignore={quoted(title)}")
        days = 7 if is_header("in_weeks", plain(title)) else int(is_header("in_days", plain(title)))
        for values in (row.values for row in rows if days and "lead_time" in row.values):
            values[LEAD_DAYS] = days * values.pop("lead_time")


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
        if units := row.values.pop("incoming" if dated_task else "on_order", 0):
            sku, place = row.values["sku"], row.position if lists_transfers(head) else row.path
            found[sku, place, row.arrives, units] = Face(
                {"sku": sku, "on_order": units}, row.table, row.position, arrives=row.arrives
            )
    return list(found.values())


def attach(deliveries: Sequence[Face], items: Sequence[Face]) -> None:
    item_of = {item.values["sku"]: item for item in items} if deliveries else {}
    for each in (each for each in deliveries if each.values["sku"] in item_of):
        item_of[each.values["sku"]].deliveries += (each,)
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
