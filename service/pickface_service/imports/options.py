"""What an import can be told, over HTTP and on the command line, and what it answers."""

from typing import Annotated, Any, Literal

from pydantic import Field

from pickface import limits
from pickface.schema.fields import Day, Label, Model, about

Workers = Annotated[int, Field(ge=0, le=limits.WORKERS)]
Cost = Annotated[float, Field(ge=0, le=limits.COST)]


class ImportOptions(Model):
    """Values may come as text, as they do from a form."""

    date: Day | None = about(
        "The day to plan, as YYYY-MM-DD. If left out, the first after the demand on which the site picks.",
        "2026-03-02",
        None,
    )
    staff: Workers | None = about("Permanent workers. Without a crew, labour is unlimited.", 2, None)
    staff_by_weekday: Label | None = about(
        "A roster in place of staff: seven numbers with commas between, Monday first.", "2,2,2,3,3,1,0", None
    )
    restocks_per_worker: Annotated[int, Field(ge=1, le=limits.WORKERS)] | None = about(
        "Restocks that one worker does a day.", 20, None
    )
    staff_cost: Cost | None = about("Cost of a permanent worker a day.", 480, None)
    flex_cost: Cost | None = about("Cost of a flex worker a day.", 720, None)
    max_flex: Workers | None = about("The most flex workers on a day.", 1, None)
    restock_cost: Cost | None = about("Cost of a restock, for faces that state none.", 6, None)
    bulk_pick_cost: Cost | None = about("Cost of a unit short, for faces that state none.", 2, None)
    date_order: Literal["dmy", "mdy", "ymd"] | None = about("How to read a date such as 03/04/26.", "dmy", None)
    decimal: Literal["point", "comma"] | None = about("The decimal mark, for a number such as 1.200.", "comma", None)
    blanks: Literal["zero", "unknown"] | None = about("What an empty demand cell means.", "zero", None)
    encoding: Label | None = about("The encoding of a CSV file that is not Unicode.", "cp1250", None)
    columns: Annotated[str, Field(max_length=2_000)] | None = about(
        "Headers that are not recognised, as field=Header pairs with commas between.", "sku=Art,capacity=Slot", None
    )
    faces_sheet: Label | None = about("The worksheet with the faces.", "Faces", None)
    demand_sheet: Label | None = about("The worksheet with the demand.", "Picks", None)


class ImportResult(Model):
    """Two files as a request."""

    request: dict[str, Any] = about("A body for /decide.", {"date": "2026-03-02", "warehouse": {"items": []}})
    warnings: list[str] = about("What was assumed, left out or looked wrong in the files.", [])
