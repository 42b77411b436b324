"""What an import can be told, over HTTP and on the command line."""

from typing import Annotated, Literal

from pydantic import Field

from pickface.runtime import limits
from pickface.schema.fields import Label
from pickface_service.site_options import SITE_LISTS, Cost, Pairs, SiteOptions, optional

# Given twice, these are one list.
LISTS = (*("columns", "exclude", "units", "fill_down", "blocked", "encoding"), *SITE_LISTS)


class ImportOptions(SiteOptions):
    """With those that say how to read the files."""

    bulk_line_above: Annotated[int, Field(ge=1, le=limits.UNITS)] | None = optional(
        "Order lines of more units go straight to bulk, and are no demand on the face.", 100
    )
    capacity_days: Annotated[float, Field(gt=0, le=limits.DAYS)] | None = optional(
        "Faces without a capacity get this many days of their demand.", 10
    )
    missing_stock: Literal["zero", "unknown"] | None = optional(
        "Whether a face without a stock figure is empty. Left out it is unknown, and the face is not planned.", "zero"
    )
    period: Literal["day", "week", "month", "since_last"] | None = optional(
        "What one demand figure covers. since_last is the time since that sku's last row, as for collections.", "week"
    )
    plan_by: Literal["day", "week"] | None = optional(
        "How often the site is planned. If left out: by the week if there are weekly figures and lead times.", "week"
    )
    lead_time: Annotated[int, Field(ge=0, le=limits.LEAD_TIME)] | None = optional(
        "Days, or by the week weeks, from a task until its stock can be picked, for faces that state none.", 2
    )
    holding_cost: Cost | None = optional(
        "Cost of a unit left at the end of a day or week, for faces that state none.", 0.2
    )
    later_days: Literal["orders", "ignore"] | None = optional(
        "What lines after the date are. If left out they are orders, unless they go on like the history.", "ignore"
    )
    picks: Literal["positive", "negative"] | None = optional(
        "The sign of a pick, where no column tells picks from other rows.", "negative"
    )
    overlap: Literal["add", "once"] | None = optional(
        "Where demand files share a day and a sku: add them up, or take the larger.", "once"
    )
    subtotals: Literal["skip", "keep"] | None = optional(
        "What to do with a row that has no label, lot or date, and holds the sum of its sku's rows.", "keep"
    )
    units: Pairs | None = optional(
        "What each unit of measure holds: so many units, or the face's pack.", "CASE=pack,EA=1,PAL=480"
    )
    exclude: Pairs | None = optional(
        "Rows to leave out, as Header=value pairs. With != only the kinds named count. * stands for any text.",
        "status=cancelled,status=void",
    )
    blocked: Pairs | None = optional(
        "Rows of the faces files whose stock is blocked, as pairs like those of exclude.", "status=hold,status=expired"
    )
    fill_levels: Literal["units", "percent", "share"] | None = optional("What a fill_level is in.", "percent")
    fill_down: Pairs | None = optional("Columns whose empty cells repeat the one above.", "date,status")
    time_zone: Label | None = optional("The site's, for timestamps that carry an offset.", "Europe/Amsterdam")
    unknown_event_skus: Literal["skip"] | None = optional(
        "Leave out the events' rows whose sku is in no other file. Without this, a coming one is refused.", "skip"
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = optional("How to read a date such as 03/04/26.", "dmy")
    decimal: Literal["point", "comma"] | None = optional("The decimal mark, for a number such as 1.200.", "comma")
    blanks: Literal["zero", "unknown"] | None = optional("What an empty demand cell means.", "zero")
    encoding: Pairs | None = optional(
        "That of text files which are not UTF-8: for all, or by file as in faces2=utf-16.", "demand=cp1252"
    )
    columns: Pairs | None = optional(
        "Headers that are not recognised, as field=Header pairs with commas between. ignore=Header leaves one unused.",
        "sku=Art,capacity=Slot",
    )
    faces_sheet: Pairs | None = optional("The worksheets with the faces, with commas between, or * for all.", "Faces")
    demand_sheet: Pairs | None = optional("The worksheets with the demand, with commas between, or * for all.", "Picks")
    events_sheet: Pairs | None = optional(
        "The worksheets with the events, with commas between, or * for all.", "Promos"
    )
