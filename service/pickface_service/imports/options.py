"""What an import can be told, over HTTP and on the command line."""

import re
from typing import Annotated, Literal

from pydantic import Field

from pickface.runtime import limits
from pickface.schema.fields import Day, Label, Model, about
from pickface.schema.waves import Time

Workers = Annotated[int, Field(ge=0, le=limits.WORKERS)]
Cost = Annotated[float, Field(ge=0, le=limits.COST)]
Minutes = Annotated[float, Field(ge=0, le=limits.MINUTES)]
Pairs = Annotated[str, Field(max_length=4_000)]
# Given twice, these are one list.
LISTS = ("columns", "exclude", "units", "fill_down", "crews", "blocked", "waves", "closed_dates", "open_dates")


class ImportOptions(Model):
    """Values may come as text, as they do from a form."""

    date: Day | None = about(
        "The day to plan, as YYYY-MM-DD. If left out, the first after the demand on which the site picks.",
        "2026-03-02",
        None,
    )
    waves: Pairs | None = about(
        "The day's waves, in order. Their shares of the demand come from the lines' times.",
        "06:00-09:00,09:00-12:00",
        None,
    )
    labour_shares: Pairs | None = about("Each wave's weight in the day's labour. If left out, its length.", "2,1", None)
    time: Time | None = about("With waves, the time now, as HH:MM. If left out, the first wave's start.", "09:30", None)
    orders_known: bool | None = about(
        "Whether the column open_orders is all the demand of the day or wave to plan, as it will be in later ones.",
        True,
        None,
    )
    holidays: Label | None = about(
        "The public holidays: a country's ISO code, and perhaps that of a subdivision.", "DE-BW", None
    )
    closed_dates: Pairs | None = about(
        "Days on which nothing is picked or restocked, as YYYY-MM-DD with commas between.",
        "2026-12-25,2026-12-26",
        None,
    )
    open_dates: Pairs | None = about(
        "Days on which the crew works, although the site does not pick on that weekday or holiday.", "2026-12-27", None
    )
    staff: Workers | None = about("Permanent workers. Without a crew, labour is unlimited.", 2, None)
    staff_by_weekday: Label | None = about(
        "A roster in place of staff: seven numbers with commas between, Monday first.", "2,2,2,3,3,1,0", None
    )
    restocks_per_worker: Annotated[int, Field(ge=1, le=limits.WORKERS)] | None = about(
        "Restocks that one worker does a day.", 20, None
    )
    minutes_per_worker: Annotated[Minutes, Field(ge=limits.LEAST_MINUTES)] | None = about(
        "A worker's minutes for restocking in a day, in place of restocks_per_worker.", 420, None
    )
    committed: Minutes | None = about(
        "The restocks or minutes that open tasks will use, today or in this wave.", 5, None
    )
    crews: Annotated[str, Field(max_length=40_000)] | None = about(
        "Crews by zone, in place of staff: each as id=Name, a zone= for each of its zones, and its staff. One without "
        "a zone takes the rest. Each may state its own pace, costs, max_flex, late_chance, committed and flex_on_duty.",
        "id=cold,zone=chilled,zone=frozen,staff=1,id=dry,staff=2",
        None,
    )
    staff_cost: Cost | None = about("Cost of a permanent worker a day.", 480, None)
    flex_cost: Cost | None = about("Cost of a flex worker a day. Required with max_flex.", 720, None)
    max_flex: Workers | None = about("The most flex workers on a day.", 1, None)
    flex_on_duty: Workers | None = about("Flex workers who are already hired for today.", 1, None)
    late_chance: Annotated[float, Field(ge=0, le=1)] | None = about(
        "The chance that a restock lands only after the picks of its day or wave.", 0.1, None
    )
    count_sd: Annotated[float, Field(ge=0, le=limits.UNITS)] | None = about(
        "The standard deviation of the error in a stock figure, for faces that state none.", 3, None
    )
    counted: Literal["daily", "at_restock"] | None = about(
        "When levels are seen: daily, or at_restock alone, as with containers that have no sensor.", "at_restock", None
    )
    holds: Literal["stock", "waste"] | None = about(
        "stock, or waste for containers: on_hand is then the room left, and overflow lies there until it is collected.",
        "waste",
        None,
    )
    restock_minutes: Minutes | None = about("Minutes that a restock takes, for faces that state none.", 8, None)
    minutes_per_pack: Minutes | None = about("Minutes that each pack adds, for faces that state none.", 0.5, None)
    restock_cost: Cost | None = about("Cost of a restock, for faces that state none.", 6, None)
    bulk_pick_cost: Cost | None = about("Cost of a unit short, for faces that state none.", 2, None)
    bulk_trip_cost: Cost | None = about(
        "Cost of a trip to bulk. Divided by a sku's mean order line, it is that sku's cost of a unit short.", 8, None
    )
    bulk_line_above: Annotated[int, Field(ge=1, le=limits.UNITS)] | None = about(
        "Order lines of more units go straight to bulk, and are no demand on the face.", 100, None
    )
    capacity_days: Annotated[float, Field(gt=0, le=limits.DAYS)] | None = about(
        "Faces without a capacity get this many days of their demand.", 10, None
    )
    missing_stock: Literal["zero", "unknown"] | None = about(
        "Whether a face without a stock figure is empty. Left out it is unknown, and the face is not planned.",
        "zero",
        None,
    )
    period: Literal["day", "week", "month", "since_last"] | None = about(
        "What one demand figure covers. since_last is the time since that sku's last row, as for what was collected.",
        "week",
        None,
    )
    picks: Literal["positive", "negative"] | None = about(
        "The sign of a pick. In a stock ledger it is negative.", "negative", None
    )
    overlap: Literal["add", "once"] | None = about(
        "Where demand files share a day and a sku: add them up, or take the larger.", "once", None
    )
    subtotals: Literal["skip", "keep"] | None = about(
        "What to do with a row that has no label, lot or date, and holds the sum of its sku's rows.", "keep", None
    )
    units: Pairs | None = about(
        "What each unit of measure holds: a number of units, or pack for the face's pack size.",
        "CASE=pack,EA=1,PAL=480",
        None,
    )
    exclude: Pairs | None = about(
        "Rows to leave out, as Header=value pairs. With != all other rows are left out, and * stands for any text.",
        "status=cancelled,status=void",
        None,
    )
    blocked: Pairs | None = about(
        "Rows of the faces files whose stock is blocked, as pairs like those of exclude.",
        "status=hold,status=expired",
        None,
    )
    fill_down: Pairs | None = about("Columns whose empty cells repeat the one above.", "date,status", None)
    time_zone: Label | None = about("The site's, for timestamps that carry an offset.", "Europe/Amsterdam", None)
    unknown_event_skus: Literal["skip"] | None = about(
        "Leave out the events' rows whose sku is in no other file. Without this, they are refused.", "skip", None
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = about("How to read a date such as 03/04/26.", "dmy", None)
    decimal: Literal["point", "comma"] | None = about("The decimal mark, for a number such as 1.200.", "comma", None)
    blanks: Literal["zero", "unknown"] | None = about("What an empty demand cell means.", "zero", None)
    encoding: Label | None = about("The encoding of a CSV file that is not Unicode.", "cp1250", None)
    columns: Pairs | None = about(
        "Headers that are not recognised, as field=Header pairs with commas between. ignore=Header leaves one unused.",
        "sku=Art,capacity=Slot",
        None,
    )
    faces_sheet: Pairs | None = about(
        "The worksheets with the faces, with commas between, or * for all.", "Faces", None
    )
    demand_sheet: Pairs | None = about(
        "The worksheets with the demand, with commas between, or * for all.", "Picks", None
    )
    events_sheet: Pairs | None = about(
        "The worksheets with the events, with commas between, or * for all.", "Promotions", None
    )


def pairs_in(text: str | None) -> list[tuple[str, str, str]]:
    """Each part of a list such as a=1,b!=2: its name, its sign and its value. A comma within quotes stays."""
    parts = (
        re.split("(!?=)", part, maxsplit=1) for part in re.findall(r'(?:"[^"]*"|[^,])+', text or "") if part.strip()
    )
    return [(_bare(name), *((rest[0], _bare(rest[1])) if rest else ("", ""))) for name, *rest in parts]


def quoted(text: str) -> str:
    """As a name or a value in such a list."""
    return f'"{text}"' if "," in text else text


def _bare(text: str) -> str:
    return inner[1] if (inner := re.fullmatch(r'"(.*)"', text.strip())) else text.strip()
