"""How a request describes the waves of a day."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, WithJsonSchema

from pickface import timeline
from pickface.runtime.errors import Problem
from pickface.schema.fields import Model, about
from pickface.timeline import DAY_MINUTES

EXAMPLE_WAVES = [
    {"start": "06:00", "end": "12:00", "demand_share": 2},
    {"start": "12:00", "end": "18:00", "demand_share": 3},
]
TIME = r"^(([01]?[0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9])?|24:00)$"
# A longer break over midnight, if it is the day's longest, is taken for waves that are out of order.
LONGEST_NIGHT_BREAK = 8 * 60
# Smaller shares would be lost in the rounding of the others.
LEAST_SHARE = 1e-9


def _time_of_day(value: Any) -> str:
    if not (isinstance(value, str) and re.fullmatch(TIME, value)):
        raise ValueError('Input should be a time of day written as HH:MM, such as "06:00"')
    return ":".join(value.split(":")[:2]).zfill(5)


Time = Annotated[str, BeforeValidator(_time_of_day), WithJsonSchema({"type": "string", "pattern": TIME})]
Weight = Annotated[float, Field(strict=True, ge=0, le=1e15)]


def minute_of(time: str) -> int:
    return 60 * int(time[:2]) + int(time[3:])


class Wave(Model):
    """A part of the day that begins with restocks and ends with picks."""

    start: Time = about("When it begins, as HH:MM.", "06:00")
    end: Time = about("When it ends. A wave may run past midnight.", "09:00")
    demand_share: Weight | None = about(
        "Its weight in the day's demand. 0 is a time for restocking only. If left out, its length in hours.", 2, None
    )
    labour_share: Weight | None = about(
        "Its weight in the day's labour, of which it gets that share, rounded down. If left out, its length in hours.",
        1,
        None,
    )


def in_minutes(waves: Sequence[Wave]) -> tuple[timeline.Wave, ...]:
    """Each time is taken as the first such after the one before it."""
    found: list[timeline.Wave] = []
    for wave in waves:
        after = found[-1].end if found else 0
        start = after + (minute_of(wave.start) - after) % DAY_MINUTES
        length = (minute_of(wave.end) - start) % DAY_MINUTES or DAY_MINUTES
        shares = (length / 60 if share is None else share for share in (wave.demand_share, wave.labour_share))
        found.append(timeline.Wave(start, start + length, *shares))
    return tuple(found)


def wave_problems(waves: Sequence[Wave]) -> Iterator[Problem]:
    timed = in_minutes(waves)
    rest = timed[0].start + DAY_MINUTES - timed[-1].end
    for place, (before, wave) in enumerate(itertools.pairwise(timed), start=1):
        overnight = before.end <= DAY_MINUTES <= wave.start and wave.start - before.end > max(rest, LONGEST_NIGHT_BREAK)
        if overnight or wave.start >= timed[0].start + DAY_MINUTES:
            message = f"The wave before it ends at {waves[place - 1].end}. List the waves in order, without overlap"
            yield Problem(f"waves[{place}].start", message)
            return
        if wave.end > timed[0].start + DAY_MINUTES:
            yield Problem(f"waves[{place}].end", f"All waves should lie within 24 hours from {waves[0].start}")
            return
    for name in ("demand", "labour"):
        shares = [getattr(wave, name) for wave in timed]
        if not any(shares):
            yield Problem(f"waves[0].{name}_share", "At least one wave needs a share above 0")
        for place in (place for place, share in enumerate(shares) if 0 < share < LEAST_SHARE * max(sum(shares), 1)):
            yield Problem(f"waves[{place}].{name}_share", "This share is too small to count. Give 0, or a larger one")
