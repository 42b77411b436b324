"""How a request describes what the site knows in advance: public holidays, and its own events."""

import datetime
import functools
import re
import warnings
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field, model_validator

from pickface.runtime import limits
from pickface.runtime.errors import Problem, name_some, refuse
from pickface.schema.demand import Factor
from pickface.schema.fields import Day, Model, Name, about, name_key

if TYPE_CHECKING:
    from holidays import HolidayBase

EXAMPLE_HOLIDAYS = {"country": "DE", "subdivision": "BW"}
EXAMPLE_EVENT = {"name": "promotion", "start": "2026-03-05", "end": "2026-03-11", "skus": ["A-100"]}
# The package marks a holiday of a lunar calendar whose date is not yet official. It is the same holiday.
ESTIMATED = re.compile(r" \(estimated\)|, estimated(?=\))")


def _holidays_of(country: str, subdivision: str | None) -> "HolidayBase":
    """Named in English where the package has that, and never by the server's locale. It is slow to import."""
    import holidays

    if (code := country.strip().upper()) not in (known := holidays.list_supported_countries()):
        raise refuse(
            "country", f"No holidays are known for the country {country!r}. Give its ISO code, such as DE or US"
        )
    whole = holidays.country_holidays(code)
    language = "en_US" if "en_US" in whole.supported_languages else whole.default_language
    if subdivision is None:
        return holidays.country_holidays(code, language=language)
    spelt = {each.casefold(): each for each in (*whole.subdivisions_aliases, *known[code])}
    if (part := spelt.get(subdivision.strip().casefold().removeprefix(f"{code.casefold()}-"))) is None:
        advice = f"It has {name_some(known[code], 70)}" if known[code] else "It has none, so leave this out"
        raise refuse("subdivision", f"The country {code} has no subdivision {subdivision!r}. {advice}")
    return holidays.country_holidays(code, part, language=language)


@functools.cache
def subdivisions_of(country: str) -> tuple[str, ...]:
    return _holidays_of(country, None).subdivisions


def country_name(code: str) -> str:
    """The package's class for a code derives from one that has the country's name."""
    return re.sub("(?<=[a-z])(?=[A-Z])", " ", type(_holidays_of(code, None)).__mro__[1].__name__)


@functools.lru_cache(maxsize=64)
def public_holidays(
    country: str, subdivision: str | None, first_year: int, last_year: int
) -> list[tuple[datetime.date, str]]:
    """In order. Two that fall on one day go by the first's name."""
    # Some lunar calendars end within the years that are asked for, long after any plan.
    warnings.filterwarnings("ignore", "Requested Holidays are available only")
    found = _holidays_of(country, subdivision)
    for year in range(first_year, last_year + 1):
        found.get(datetime.date(year, 1, 1))
    return [(date, ESTIMATED.sub("", found.get_list(date)[0])) for date in sorted(found)]


class Holidays(Model):
    """The public holidays that the site's demand follows. Their dates come from the `holidays` package."""

    country: Name = about("Its ISO 3166-1 code.", "DE")
    subdivision: Name | None = about(
        "Its ISO 3166-2 code, without the country. If left out, the holidays of the whole country.", "BW", None
    )

    @model_validator(mode="after")
    def _check_known(self) -> Self:
        _holidays_of(self.country, self.subdivision)
        return self


class Event(Model):
    """A promotion or the like, past or coming."""

    name: Name = about("Events of one name share what is learned. Capitals and blanks do not count.", "promotion")
    start: Day = about("Its first day.", "2026-03-05")
    end: Day | None = about("Its last day. The first if left out.", "2026-03-11", None)
    skus: Annotated[list[Name], Field(max_length=limits.ITEMS)] | None = about(
        "The items that it is for. All if left out.", ["A-100"], None
    )
    factor: Factor | None = about(
        "What it multiplies their mean demand by. If left out, that is learned from the history.", 1.5, None
    )

    @property
    def last_day(self) -> datetime.date:
        return self.end or self.start

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        if not self.name.strip():
            raise refuse("name", "Give the event a name")
        if self.last_day < self.start:
            raise refuse("end", f"The event {self.name!r} ends on {self.end}, before it starts on {self.start}")
        if self.skus == []:
            raise refuse("skus", f"The event {self.name!r} is for no item. List some, or leave this out for all")
        return self


def clashing_factors(events: Sequence[Event]) -> Iterator[Problem]:
    """Two of one name that state different factors for an item's day. One for listed skus overrules one for all."""
    latest: dict[tuple[str, str | None], Event] = {}
    stated = [(place, event) for place, event in enumerate(events) if event.factor is not None]
    for place, event in sorted(stated, key=lambda pair: pair[1].start):
        name = name_key(event.name)
        for sku in event.skus or (None,):
            other = latest.setdefault((name, sku), event)
            if other.last_day >= event.start and other.factor != event.factor:
                message = (
                    f"The event {event.name!r} has both the factor {other.factor:g} and {event.factor:g} on "
                    f"{event.start}. Keep one, or give them different names to multiply them"
                )
                yield Problem(f"events[{place}].factor", message, sku)
                break
            if event.last_day > other.last_day:
                latest[name, sku] = event
