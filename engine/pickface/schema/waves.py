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
SHARES = ("demand_share", "labour_share")
TIME = r"^(([01]?[0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9])?|24:00)$"
# A longer break over midnight, if it is the day's longest, is taken for waves that are out of order.
LONGEST_NIGHT_BREAK = 8 * 60
# A wave that passes midnight, is longer than this and ends after dawn is taken for one with start and end swapped.
LONGEST_NIGHT_WAVE, DAWN = 14 * 60, 4 * 60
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
    end: Time = about("When it ends. A wave may run past midnight, for up to 14 hours if it ends after dawn.", "09:00")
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


def is_mixed(waves: Sequence[Wave], name: str) -> bool:
    """Whether some waves state this share, and others leave it to their length."""
    shares = [getattr(wave, name) for wave in waves]
    return any(shares) and None in shares


def unclear_waves(waves: Sequence[Wave]) -> Iterator[Problem]:
    for place, wave in enumerate(waves):
        start, end = minute_of(wave.start), minute_of(wave.end)
        if end >= DAWN and LONGEST_NIGHT_WAVE < DAY_MINUTES + end - start < DAY_MINUTES:
            message = (
                f"This wave ends at {wave.end}, before it starts at {wave.start}. Swap the two, or split it in two"
            )
            yield Problem(f"waves[{place}].end", f"{message} if it really runs through the night")
    for name in (each for each in SHARES if is_mixed(waves, each)):
        shares = [getattr(wave, name) for wave in waves]
        if not 1 <= sum(filter(None, shares)) <= 24:  # Fractions or percentages, beside the others' hours.
            yield Problem(f"waves[{shares.index(None)}].{name}", "Other waves have one. Give it for all, or for none")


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
