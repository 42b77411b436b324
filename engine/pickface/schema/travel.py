"""How a request says where things are, and how workers get from one to the next."""

from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import Field, TypeAdapter, field_validator, model_validator

from pickface.choices import Metric
from pickface.runtime import limits
from pickface.runtime.errors import Problem, raise_any, refuse
from pickface.schema.fields import Cost, Label, Minutes, Model, Name, about, repeats

Metres = Annotated[float, Field(strict=True, ge=-limits.METRES, le=limits.METRES)]
Position = Annotated[list[Metres], Field(min_length=2, max_length=2)]
Latitude = Annotated[float, Field(strict=True, ge=-90, le=90)]
Longitude = Annotated[float, Field(strict=True, ge=-180, le=180)]
_POSITION: TypeAdapter[list[float]] = TypeAdapter(Position)

EXAMPLE_TRAVEL = {"start": [0, 0], "metres_per_minute": 60, "cost_per_minute": 1, "load": 400}
ASSUMED_COST_PER_MINUTE = 1.0
COORDINATES = {"position", "latitude", "longitude"}
IN_METRES, IN_DEGREES = "position", "latitude and longitude"


class Located(Model):
    position: Position | None = about("Where it is: x and y, in metres.", [12, 40.5], None)
    latitude: Latitude | None = about("Where it is, in degrees north, in place of a position.", 51.4416, None)
    longitude: Longitude | None = about("Degrees east. It goes with the latitude.", 5.4697, None)

    @property
    def coordinates(self) -> tuple[float, float] | None:
        """East, and then north."""
        if self.position:
            return self.position[0], self.position[1]
        return None if self.longitude is None or self.latitude is None else (self.longitude, self.latitude)

    @property
    def located_by(self) -> str | None:
        return IN_METRES if self.position else None if self.latitude is None else IN_DEGREES

    def check_coordinates(self) -> None:
        if (self.latitude is None) != (self.longitude is None):
            raise refuse("latitude" if self.latitude is None else "longitude", "Give both latitude and longitude")
        if self.position and self.latitude is not None:
            raise refuse("position", "Give either this or latitude and longitude, not both")


class Start(Located):
    """Where each trip begins and ends."""

    location: Label | None = about("Its name.", "depot", None)

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        self.check_coordinates()
        return self


class Travel(Model):
    """Workers leave from the start and return to it, as often as their minutes allow."""

    start: Position | Start | None = about(
        "Where that is: [x, y] in metres, or an object with latitude and longitude. Required unless there are minutes.",
        [0, 0],
        None,
    )
    metres_per_minute: Annotated[float, Field(strict=True, ge=0.001, le=limits.METRES)] | None = about(
        "The speed along the metric. Required unless there are minutes.", 60, None
    )
    cost_per_minute: Cost | None = about("Cost of a minute of travel. Assumed 1 if left out.", 1, None)
    load: Annotated[float, Field(strict=True, ge=limits.LEAST_VOLUME, le=limits.VOLUME)] | None = about(
        "What a cart or a truck holds, in the measure of unit_volume. Unlimited if left out.", 400, None
    )
    metric: Metric = about(
        "`straight` lines, or `aisles` that run along y and are joined at right angles.", "aisles", "straight"
    )
    cross_aisles: Annotated[list[Metres], Field(min_length=1, max_length=limits.CROSS_AISLES)] | None = about(
        "With aisles, each y at which one can change aisles. Places with the same x share one. Anywhere if left out.",
        [0, 60],
        None,
    )
    minutes: Annotated[list[list[Minutes]], Field(min_length=1, max_length=limits.TABLE_ROWS)] | None = about(
        "Your own times, from each row's place to each column's. Without locations, the places are the start, then "
        "all faces, and then all sources if there are that many rows, each in the order of the request.",
        None,
        None,
    )
    locations: Annotated[list[Name], Field(max_length=limits.TABLE_ROWS)] | None = about(
        "The place of each row of minutes, with the start first. A face without a location goes by its sku.", None, None
    )

    @property
    def origin(self) -> Start:
        return self.start if isinstance(self.start, Start) else Start(position=self.start)

    @field_validator("start", mode="before")
    @classmethod
    def _check_start(cls, start: Any) -> Any:
        """As the one kind that it looks like, so that a fault is not also told of the other."""
        if isinstance(start, dict | Start):
            return Start.model_validate(start)
        return None if start is None else _POSITION.validate_python(start)

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        raise_any(self._table_problems(self.minutes) if self.minutes else self._metric_problems())
        return self

    def _metric_problems(self) -> Iterator[Problem]:
        if not self.origin.coordinates:
            yield Problem("start", "Say where it is: [x, y] in metres, or an object with latitude and longitude")
        if self.metres_per_minute is None:
            yield Problem("metres_per_minute", "This field is required, unless there is a table of minutes")
        if self.metric == "aisles" and self.origin.located_by == IN_DEGREES:
            yield Problem("metric", "Aisles need positions in metres, and the start is in degrees")
        if self.cross_aisles and self.metric != "aisles":
            yield Problem("cross_aisles", "This belongs to the metric aisles")
        if self.locations:
            yield Problem("locations", "These name the rows of minutes. Give that too, or leave this out")

    def _table_problems(self, minutes: list[list[float]]) -> Iterator[Problem]:
        rows = len(minutes)
        if (row := next((row for row, times in enumerate(minutes) if len(times) != rows), None)) is not None:
            yield Problem(f"minutes[{row}]", f"The table has {rows:,} rows, so each needs as many times")
        if self.metric != "straight" or self.cross_aisles:
            yield Problem("metric", "Give either this or a table of minutes, not both")
        if self.locations is not None and len(self.locations) != rows:
            yield Problem("locations", f"Give one for each of the {rows:,} rows of minutes, with the start first")
        for place, first in repeats(self.locations or ()):
            yield Problem(f"locations[{place}]", f"This location is also locations[{first}]")
        if self.locations and self.origin.location not in (None, self.locations[0]):
            yield Problem("start.location", f"The start is the first of the locations, {self.locations[0]!r}")
