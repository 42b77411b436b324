"""Asking how large each face should be, and the answer."""

from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import Field, TypeAdapter, ValidatorFunctionWrapHandler, field_validator, model_validator

from pickface.runtime import limits
from pickface.runtime.errors import Problem, name_some, raise_any
from pickface.runtime.notices import NOTICES, WARNINGS, Notice, WithNotices
from pickface.schema.fields import Cost, Count, Days, Figure, Label, Model, Name, Tally, Units, about, name_key, repeats
from pickface.schema.warehouse import SiteRequest

Space = Annotated[float, Field(strict=True, ge=0, le=limits.VOLUME)]
SpaceByZone = Annotated[dict[Label, Space], Field(max_length=limits.SPACES)]
ONE_SPACE, SPACE_BY_ZONE = TypeAdapter[float](Space), TypeAdapter[dict[str, float]](SpaceByZone)
PAYBACK_DAYS = 28


class Bin(Model):
    """One standard size of bin."""

    id: Name = about("Its name.", "small")
    volume: float = about(
        "The space that it takes. It holds the whole units that fit in that.",
        30,
        strict=True,
        ge=limits.LEAST_VOLUME,
        le=limits.VOLUME,
    )
    count: Count = about("How many there are, those in use included.", 200)


class CapacityRequest(SiteRequest):
    """The sizes of the faces with the least long-run cost. Of an item's several faces, the largest is resized."""

    space: Space | SpaceByZone | None = about(
        "The space for all faces, in the measure of unit_volume: a number for the site, or one for each zone. A zone "
        'that is left out has what its faces take today. "" is the zone of the faces without one.',
        5_000,
        None,
    )
    bins: Annotated[list[Bin], Field(min_length=1, max_length=limits.BINS)] | None = about(
        "Standard bins. Each item then gets one or none, within the space. A face that is of no bin's size today may "
        "stay only where max_changes or change_cost is given.",
        [{"id": "small", "volume": 30, "count": 200}, {"id": "large", "volume": 90, "count": 40}],
        None,
    )
    max_changes: Count | None = about("The most changes to advise.", 20, None)
    change_cost: Cost | None = about("What one change costs, once, in the unit of the other costs.", 15, None)
    payback_days: Days = about("The open days within which the changes have to earn their cost back.", 90, PAYBACK_DAYS)

    @field_validator("space", mode="wrap")
    @classmethod
    def _read_space(cls, space: Any, _: ValidatorFunctionWrapHandler) -> Any:
        """As one of its two forms, so that a fault is reported once."""
        form = SPACE_BY_ZONE if isinstance(space, dict) else ONE_SPACE
        return None if space is None else form.validate_python(space)

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        raise_any(self._problems())
        return self

    def _problems(self) -> Iterator[Problem]:
        yield from self.warehouse.missing_demand()
        advice = "Leave this out, and simulate the sizes with it"
        yield from self.warehouse.unsupported("The sizing of faces", advice, but=("count_sd", "count_age"))
        for place, _ in repeats(each.id for each in self.bins or ()):
            yield Problem(f"bins[{place}].id", "Another bin has this id")
        if self.change_cost is None and self.payback_days != PAYBACK_DAYS:
            yield Problem("payback_days", "This goes with change_cost. Give that too, or leave this out")
        if isinstance(self.space, float):
            return
        zones = set(self.zones_of_faces())
        if len(zones) > limits.SPACES:
            yield Problem(
                "space", f"At most {limits.SPACES:,} zones have a space of their own. Give one number for all"
            )
        for zone in sorted(set(self.space or ()) - zones):
            yield Problem("space", f"No face is in the zone {zone!r}. There are {name_some(sorted(map(repr, zones)))}")

    def zones_of_faces(self) -> list[str]:
        """As `space` spells them, or else as the first face does. Capitals and blanks count only where it differs."""
        given = self.space if isinstance(self.space, dict) else {}
        zones = [item.zone_of(face) or "" for item in self.warehouse.items for face in item.places]
        spelt = {name_key(zone): zone for zone in reversed(dict.fromkeys((*given, *zones)))}
        return [zone if zone in given else spelt[name_key(zone)] for zone in zones]


class FaceSize(Model):
    """One item's advised size."""

    sku: str = about("The item.", "A-100")
    capacity: Units = about("Units that its face should hold, or its faces together. 0 is: pick it from bulk.", 96)
    bin: str | None = about("The id of its bin, if it has one.", "large")


class Change(Model):
    """One step. Where bins are swapped and none is spare, an item has two: it gives up its face, and gets another."""

    sku: str = about("The item.", "A-100")
    location: str | None = about("The face.", "01-02-03")
    zone: str | None = about("Its zone.", "chilled")
    capacity_now: Units = about("Units that the face holds before this step.", 60)
    capacity: Units = about("Units that it holds after it.", 96)
    bin_now: str | None = about("Its bin before this step.", "small")
    bin: str | None = about("Its bin after it.", "large")
    saving_per_day: float = about(
        "What this step saves after those before it. One that makes room for a later step is negative.", 1.4
    )


class LongRunCosts(Model):
    """The long-run cost of an open day, with wages, and without the cost of the changes."""

    now: Figure = about("With the faces as they are.", 412.0)
    advised: Figure = about("After all the changes.", 305.2)
    bound: Figure = about(
        "No sizes within the limits cost less; with change_cost, none that take as few changes.", 305.1
    )


class CurvePoint(Model):
    """A place in the list of changes at which to stop."""

    changes: Tally = about("The first so many changes.", 12)
    saving_per_day: float = about("What they save together.", 48.5)


class SpaceUsed(Model):
    """The space of the site, or of one zone."""

    zone: str | None = about("The zone. Null for the whole site.", "chilled")
    available: Figure = about("What there is.", 5_000)
    now: Figure = about("What the faces take today.", 4_800)
    advised: Figure = about("What they take after all the changes.", 4_999.5)


class CapacityResult(Model, WithNotices):
    """The advised sizes, and the way there."""

    values: list[FaceSize] = about("Each item's size, in the order of the request.", [])
    changes: list[Change] = about("In an order that never exceeds the space or the bins, the most rewarding first.", [])
    cost_per_day: LongRunCosts = about("Before and after.", {"now": 412.0, "advised": 305.2, "bound": 305.1})
    curve: list[CurvePoint] = about(
        "Each number of changes that meets all limits and saves more than any smaller one.", []
    )
    space: list[SpaceUsed] = about("The space, before and after.", [])
    notices: list[Notice] = NOTICES
    warnings: list[str] = WARNINGS
