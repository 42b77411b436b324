"""What happened at a site."""

import datetime
import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from pickface.runtime.errors import refuse
from pickface.schema.fields import Day, Label, Level, Model, Name, Tally, about
from pickface.schema.waves import TIME

MOST_RECORDS = 1_000_000
RECORD_ID = r"^[^\x00-\x1f]{1,200}$"
EXAMPLE_RECORD = {"id": "line-8841", "kind": "pick", "sku": "A-100", "date": "2026-03-02", "quantity": 3}
_is_id, _is_time = re.compile(RECORD_ID).fullmatch, re.compile(TIME).fullmatch


def _record_id(value: Any) -> str:
    text = str(value) if type(value) is int and abs(value) < 10**200 else value
    if not (isinstance(text, str) and _is_id(text)):
        raise ValueError("Input should be a whole number, or text of up to 200 characters without control characters")
    return text


def _to_the_second(value: Any) -> str:
    if not (isinstance(value, str) and _is_time(value)):
        raise ValueError('Input should be a time of day written as HH:MM or HH:MM:SS, such as "06:00"')
    return (value if value.count(":") == 2 else f"{value}:00").zfill(8)


_ID_SCHEMA = {"anyOf": [{"type": "string", "pattern": RECORD_ID}, {"type": "integer"}]}
RecordId = Annotated[str, BeforeValidator(_record_id), WithJsonSchema(_ID_SCHEMA)]
ExactTime = Annotated[str, BeforeValidator(_to_the_second), WithJsonSchema({"type": "string", "pattern": TIME})]


class Record(Model):
    """One thing that happened at a face."""

    id: RecordId = about("Unique in the site. It makes the record count once, however often it is sent.", "line-8841")
    kind: Literal["pick", "restock", "count"] = about(
        "A pick is demand and lowers the stock, and what the faces lacked went short. A restock raises the stock, and "
        "a count sets it.",
        "pick",
    )
    sku: Name = about("The item's code.", "A-100")
    date: Day = about("The site's calendar day.", "2026-03-02")
    time: ExactTime | None = about(
        "The site's time, as HH:MM or HH:MM:SS. Without it, a count or a restock is at the day's start, in that "
        "order, and a pick is at its end.",
        "09:30",
        None,
    )
    quantity: Level = about("The units. A pick has all that was ordered, with what came from bulk.", 3)
    location: Label | None = about("The face. Only a count of an item with several needs it.", "01-02-03", None)
    task: RecordId | None = about("For a restock, the id of the task that it carries out.", "5f0c9a1e7b3d-1", None)

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        if self.quantity < 0 and self.kind != "count":
            raise refuse("quantity", f"A {self.kind} cannot be negative. Delete the wrong record, or send a count")
        if self.task is not None and self.kind != "restock":
            raise refuse("task", "Only a restock has a task")
        return self


class Records(Model):
    """Records in any order. If one is wrong, none is kept."""

    records: Annotated[list[Record], Field(max_length=MOST_RECORDS)] = about("The records.", [EXAMPLE_RECORD])


class RecordsTaken(Model):
    """All these records are on the disk."""

    added: Tally = about("Those that were new.", 1250)
    repeated: Tally = about("Those that were there already.", 0)
    date: datetime.date | None = about("The day that the site now plans if none is given.", "2026-03-03")


class RecordPage(Model):
    """One day's records, in their order."""

    records: list[Record] = about("Those on this page.", [EXAMPLE_RECORD])
    total: Tally = about("Records on all pages.", 1250)
    next_offset: Tally | None = about("The offset of the next page. Null on the last.", 1000)
