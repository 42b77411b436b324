"""The base model and the field types that all requests share."""

import datetime
import unicodedata
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field
from pydantic_core import CoreSchema, core_schema

from pickface.runtime import limits


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


def about(description: str, example: Any, default: Any = ..., **constraints: Any) -> Any:
    """A field with the meaning and the example that the OpenAPI document shows."""
    if isinstance(default, list | dict | BaseModel):
        return Field(
            default_factory=lambda: _fresh(default), description=description, examples=[example], **constraints
        )
    return Field(default, description=description, examples=[example], **constraints)


def _fresh(default: list[Any] | dict[str, Any] | BaseModel) -> Any:
    return default.model_copy() if isinstance(default, BaseModel) else default.copy()


@dataclass(frozen=True)
class Whole:
    """A whole number in a range. It takes 12.0 as 12, and refuses 2.5, "12" and true."""

    low: int
    high: int

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        number = core_schema.float_schema(strict=True, allow_inf_nan=False, ge=self.low, le=self.high)
        return core_schema.chain_schema([number, core_schema.int_schema()])

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"type": "integer", "minimum": self.low, "maximum": self.high}


class Measured(Whole):
    """As Whole, but a fraction passes too, and stays a float. Only an item with a step may have one."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        number = core_schema.float_schema(strict=True, allow_inf_nan=False, ge=self.low, le=self.high)
        whole_first = core_schema.union_schema(
            [core_schema.int_schema(), core_schema.float_schema()], mode="left_to_right"
        )
        return core_schema.chain_schema([number, whole_first])

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return super().__get_pydantic_json_schema__(schema, handler) | {"type": "number"}


def calendar_day(value: Any) -> datetime.date:
    try:
        day = value if type(value) is datetime.date else datetime.date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError("Input should be a calendar day written as YYYY-MM-DD") from None
    if not limits.FIRST_YEAR <= day.year <= limits.LAST_YEAR:
        raise ValueError(f"Input should be a day between the years {limits.FIRST_YEAR} and {limits.LAST_YEAR}")
    return day


Count = Annotated[int, Whole(0, limits.UNITS)]
Quantity = Annotated[float, Measured(0, limits.UNITS)]
Level = Annotated[float, Measured(-limits.UNITS, limits.UNITS)]
Workers = Annotated[int, Whole(0, limits.WORKERS)]
Days = Annotated[int, Whole(1, limits.DAYS)]
Seed = Annotated[int, Whole(0, 2**53 - 1)]
Amount = Annotated[float, Field(strict=True, ge=0, le=limits.UNITS)]
Cost = Annotated[float, Field(strict=True, ge=0, le=limits.COST)]
Minutes = Annotated[float, Field(strict=True, ge=0, le=limits.MINUTES)]
Share = Annotated[float, Field(strict=True, ge=0, le=1)]
Seconds = Annotated[float, Field(strict=True, gt=0, le=limits.TIME_LIMIT_SECONDS)]
Switch = Annotated[bool, Field(strict=True)]
Name = Annotated[str, Field(min_length=1, max_length=200)]
Label = Annotated[str, Field(max_length=200)]
Day = Annotated[datetime.date, BeforeValidator(calendar_day)]

# Figures in results.
Tally = Annotated[int, Field(ge=0)]
Units = Annotated[float, Measured(0, 2**53)]
Figure = Annotated[float, Field(ge=0)]
Interval = tuple[float, float]


def name_key(name: str) -> str:
    """Names that differ only in capitals, blanks or how an accent is stored are one."""
    return " ".join(unicodedata.normalize("NFC", name).split()).casefold()


def repeats(keys: Iterable[Hashable]) -> Iterator[tuple[int, int]]:
    """The place of each key that stood earlier too, and that earlier place."""
    keys, first = list(keys), dict[Hashable, int]()
    if len(set(keys)) == len(keys):
        return iter(())
    return ((place, first[key]) for place, key in enumerate(keys) if first.setdefault(key, place) != place)
