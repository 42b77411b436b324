"""How a request describes who restocks."""

import functools
from collections.abc import Iterator, Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from pickface.runtime import limits
from pickface.runtime.errors import Problem, name_some, raise_any
from pickface.schema.fields import (
    Amount,
    Cost,
    Label,
    Minutes,
    Model,
    Name,
    Share,
    Whole,
    Workers,
    about,
    name_key,
    repeats,
)
from pickface.schema.items import Item
from pickface.timeline import DAYS_IN_A_WEEK

EXAMPLE_CREWS = [
    {"id": "cold", "zones": ["chilled", "frozen"], "staff": 1, "minutes_per_worker": 240},
    {"id": "dry", "staff": 2, "minutes_per_worker": 420},
]


class Labour(Model):
    """Who can restock."""

    staff: Workers | None = about(
        "Permanent workers who restock, on each day on which the site picks. Required unless there is a roster.",
        2,
        None,
    )
    staff_by_weekday: list[Workers] | None = about(
        "A roster in place of staff: workers on each weekday, Monday first.",
        [2, 2, 2, 3, 3, 1, 0],
        None,
        min_length=DAYS_IN_A_WEEK,
        max_length=DAYS_IN_A_WEEK,
    )
    restocks_per_worker: Annotated[int, Whole(1, limits.WORKERS)] | None = about(
        "Restocks that one worker does a day. Required unless there are minutes_per_worker.", 20, None
    )
    minutes_per_worker: Annotated[Minutes, Field(ge=limits.LEAST_MINUTES)] | None = about(
        "A worker's minutes for restocking in a day, in place of restocks_per_worker. Without travel they are pooled.",
        420,
        None,
    )
    staff_cost: Cost = about("Cost of a permanent worker a day. Required to size the crew.", 480, 0)
    flex_cost: Cost = about("Cost of a flex worker a day. Required with max_flex.", 720, 0)
    max_flex: Workers = about("The most flex workers that can be hired on a day.", 1, 0)
    flex_on_duty: Workers = about(
        "Flex workers who are already hired for today. They count toward max_flex. With waves, the plan for the first "
        "hires for the whole day, so give its flex_workers here in the later ones.",
        1,
        0,
    )
    committed: Amount = about(
        "The restocks, or with minutes_per_worker the minutes, that open tasks will use today, or with waves in the "
        "wave in hand. Where that is more than the staff can do, the plan hires the flex workers that it takes.",
        5,
        0,
    )
    committed_by_worker: Annotated[list[Amount], Field(max_length=limits.WORKERS)] | None = about(
        "For routes: whose minutes those are, from the first worker on. `committed` is then at least their sum. If "
        "left out, it is shared evenly.",
        None,
        None,
    )
    late_chance: Share = about(
        "The chance that a restock lands only after the picks of its day or wave. Its quantity, cost and labour are "
        "as planned.",
        0.1,
        0,
    )

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        raise_any(self._problems())
        return self

    def _problems(self) -> Iterator[Problem]:
        if self.staff is None and self.staff_by_weekday is None:
            yield Problem("staff", "This field is required, unless staff_by_weekday is given")
        if self.restocks_per_worker is None and self.minutes_per_worker is None:
            yield Problem("restocks_per_worker", "This field is required, unless minutes_per_worker is given")
        elif self.restocks_per_worker and self.minutes_per_worker:
            yield Problem("minutes_per_worker", "Give either this or restocks_per_worker, not both")
        elif self.restocks_per_worker and self.committed_by_worker:
            yield Problem("committed_by_worker", "This goes with minutes_per_worker. Give committed")
        elif self.restocks_per_worker and self.committed % 1:
            yield Problem("committed", "Input should be a whole number, since this crew counts restocks")


class Crew(Labour):
    """Workers who restock some zones, with flex workers of their own."""

    id: Name = about("The crew's name, which its tasks repeat.", "cold")
    zones: Annotated[list[Label], Field(min_length=1, max_length=limits.ITEMS)] | None = about(
        "The zones of its faces. One crew may leave this out, and takes all other faces.", ["chilled", "frozen"], None
    )


class Zones:
    """Which crew has each zone, by its place in the list. Capitals and blanks count only where crews differ in them."""

    def __init__(self, crews: Sequence[Crew]) -> None:
        self.crews = crews
        listed = reversed(list(enumerate(crews)))
        self._spelt = {zone: place for place, crew in listed for zone in crew.zones or ()}
        self._named = {name_key(zone): place for zone, place in self._spelt.items()}
        self.crew_of = functools.cache(self._crew_of)
        self._rest = next((place for place, crew in enumerate(crews) if crew.zones is None), None)

    def _crew_of(self, zone: str | None) -> int | None:
        return self._rest if zone is None else self._spelt.get(zone, self._named.get(name_key(zone), self._rest))

    def problems(self, items: Sequence[Item]) -> Iterator[Problem]:
        for place, first in repeats(crew.id for crew in self.crews):
            yield Problem(f"crews[{place}].id", f"This id is also crews[{first}]")
        for place, crew in enumerate(self.crews):
            if crew.zones is None and place != self._rest:
                yield Problem(
                    f"crews[{place}].zones", f"Only one crew may leave this out, and crews[{self._rest}] does"
                )
            if shared := [repr(zone) for zone in crew.zones or () if self.crew_of(zone) != place]:
                yield Problem(
                    f"crews[{place}].zones", f"A zone has one crew, and an earlier one has {name_some(shared)}"
                )
        yield from self._unclear_faces(items)

    def _unclear_faces(self, items: Sequence[Item]) -> Iterator[Problem]:
        """A zone without a crew is named once, at its first face."""
        named: set[str | None] = set()
        for index, item in enumerate(items):
            first = self.crew_of(item.zone_of(item.places[0]))
            for place, face in enumerate(item.places):
                if (crew := self.crew_of(zone := item.zone_of(face))) == first and crew is not None:
                    continue
                path = f"items[{index}]{f'.faces[{place}]' if item.faces else ''}.zone"
                if crew is None and zone not in named:
                    named.add(zone)
                    fault = "This face has no zone" if zone is None else f"No crew has the zone {zone!r}"
                    yield Problem(
                        path, f"{fault}. Give it a crew's zone, or let one crew leave its zones out", item.sku
                    )
                elif crew is not None and first is not None:
                    one, other = (self.crews[each].id for each in (first, crew))
                    yield Problem(
                        path,
                        f"One restock fills all of an item's faces, so they need one crew, and not {one!r} and "
                        f"{other!r}. Give them zones of the same crew",
                        item.sku,
                    )
