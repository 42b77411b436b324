"""Timestamps, split into their day, time and offset. They are nearly all distinct, while each of those parts is not."""

import datetime
import functools
import re
import zoneinfo
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pyarrow
import pyarrow.compute

from pickface.runtime import limits
from pickface.runtime.arrays import Array
from pickface.runtime.errors import refuse
from pickface.timeline import DAY_MINUTES
from pickface_service.imports.columns import Cells, Column, column_of, text_of

MINUTE_MICROSECONDS = 60_000_000
UNIX_EPOCH = datetime.date(1970, 1, 1).toordinal()
LAST_DAY = datetime.date(limits.LAST_YEAR, 12, 31).toordinal()
NO_OFFSET = 10_000
UP_TO_THE_HOUR = re.compile(r"(.*?)(?:,?\s+(?:at\s+)?|[T_])([0-9]{1,2})", re.IGNORECASE | re.DOTALL)
CLOCK = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::[0-5][0-9](?:[.,][0-9]+)?)? ?(?:([ap])\.? ?m\.?)?", re.I)
SERIAL_TIME = re.compile(r"[3-6][0-9]{4}[.,]([0-9]{1,20})")
CITIES = {"EST EDT": "America/New_York", "CST CDT": "America/Chicago", "MST MDT": "America/Denver"}
CITIES |= {"PST PDT": "America/Los_Angeles", "GMT BST": "Europe/London", "CEST MEZ MESZ": "Europe/Berlin"}
OFFSET = re.compile(r"([-+])([0-9]{1,2}):?([0-9]{2})?(?![0-9])")


@dataclass(frozen=True)
class Stamps(Column):
    """The cells are the days as written."""

    minutes: Array | None = None  # By row, since midnight.
    offsets: Array | None = None  # By row, minutes ahead of UTC.

    def take(self, positions: Array) -> Self:
        days = super().take(positions)
        minutes, offsets = (None if each is None else each[positions] for each in (self.minutes, self.offsets))
        return type(self)(days.distinct, days.codes, minutes, offsets)


def _iso_stamps(cells: pyarrow.ChunkedArray) -> Stamps | None:
    """Arrow's own parser is far quicker than a pattern, if all cells are ISO 8601 and either local or UTC."""
    in_utc = cells[0].as_py().endswith("Z")
    kind = pyarrow.timestamp("us", "UTC" if in_utc else None)
    try:
        cells[:100].cast(kind)  # Failing is slow, cell by cell.
        moments = cells.cast(kind)
    except pyarrow.ArrowInvalid:
        return None
    if in_utc and not pyarrow.compute.all(pyarrow.compute.ends_with(cells, "Z")).as_py():
        return None
    least, most = pyarrow.compute.min_max(moments.cast(pyarrow.int64())).as_py().values()
    first, last = (each // (DAY_MINUTES * MINUTE_MICROSECONDS) for each in (least, most))
    if first < 0 or last > LAST_DAY - UNIX_EPOCH:
        return None
    chunks = [(each.to_numpy().view(np.int64) // MINUTE_MICROSECONDS).astype(np.int32) for each in moments.chunks]
    minutes = np.concatenate(chunks)
    days = minutes // DAY_MINUTES
    minutes -= days * DAY_MINUTES
    distinct = [datetime.date.fromordinal(UNIX_EPOCH + day) for day in range(first, last + 1)]
    offsets = np.zeros(len(days), dtype=np.int16) if in_utc else None
    return Stamps(distinct, days - first, minutes, offsets)


def _offset(rest: str) -> int:
    if found := OFFSET.search(rest):
        return int(f"{found[1]}1") * (60 * int(found[2]) + int(found[3] or 0))
    return 0 if re.search(r"\b(z|utc|gmt)\b", rest, re.IGNORECASE) else NO_OFFSET


def _written(cell: Any) -> str:
    return cell.isoformat(" ", "minutes") if isinstance(cell, datetime.datetime) else text_of(cell)


def stamps_of(cells: Cells) -> Stamps:
    if not isinstance(cells, pyarrow.ChunkedArray):
        cells = pyarrow.chunked_array([list(map(_written, cells))], pyarrow.string())
    if not any(":" in cell for cell in cells[:100].to_pylist()):
        days = column_of(cells)
        if not any(":" in cell for cell in days.distinct):
            return Stamps(days.distinct, days.codes)
    return _iso_stamps(cells) or _any_stamps(cells)


def _day_and_hour(text: str) -> tuple[str, int]:
    if found := UP_TO_THE_HOUR.fullmatch(text[:100]):
        return found[1], int(found[2])
    return text.removesuffix("\0") if text.endswith("\0") else f"{text}:", 0


def _any_stamps(cells: pyarrow.ChunkedArray) -> Stamps:
    """Cut at the first colon. A cell without one is cut at a colon that is added after a mark."""
    compute = pyarrow.compute
    parts = compute.split_pattern(compute.binary_join_element_wise(cells, "\0:", ""), ":", max_splits=1)
    before, after = column_of(compute.list_element(parts, 0)), compute.list_element(parts, 1)
    texts, hours = zip(*map(_day_and_hour, before.distinct), strict=True)
    days, past = column_of(texts), column_of(compute.utf8_slice_codeunits(after, 0, 2))
    rests = column_of(compute.ascii_ltrim(after, "0123456789:., "))
    minutes = 60 * before.spread(hours) + past.spread([int(each) if each.isdecimal() else 0 for each in past.distinct])
    halves = [re.match(r"([ap])\.? ?m\b", rest, re.IGNORECASE) for rest in rests.distinct]
    if any(halves):
        half = rests.spread(["ap".index(each[1].lower()) if each else -1 for each in halves])
        minutes = np.where(half < 0, minutes, minutes % 720 + 720 * half)
    offsets = list(map(_offset, rests.distinct))
    ahead = rests.spread(offsets, np.int16) if set(offsets) - {NO_OFFSET} else None
    return Stamps(days.distinct, before.spread(days.codes), minutes, ahead)


def minute_in(cell: Any) -> int:
    """Of a time of day by itself, or of a serial date's fraction. 0 stands for no time, as it does in a timestamp."""
    if serial := SERIAL_TIME.fullmatch(text := text_of(cell)):
        return min(int(float(f"0.{serial[1]}") * DAY_MINUTES + 0.01), DAY_MINUTES - 1)
    if not (clock := CLOCK.fullmatch(text)):
        return 0
    return 60 * (int(clock[1]) % 12 + 12 * (clock[3].lower() == "p") if clock[3] else int(clock[1])) + int(clock[2])


@functools.lru_cache(maxsize=64)  # Listing the zones opens each of their files.
def zone_named(name: str) -> zoneinfo.ZoneInfo:
    if city := next((city for names, city in CITIES.items() if name.strip().upper() in names.split()), None):
        raise refuse("time_zone", f"{name!r} does not follow summer time. Name a city. Set time_zone, as in {city!r}")
    spellings = {each.lower(): each for each in zoneinfo.available_timezones()}
    if (known := spellings.get(name.strip().lower().replace(" ", "_"))) is None:
        raise refuse("time_zone", "Give a name from the time zone database, such as Europe/Berlin or America/Chicago")
    return zoneinfo.ZoneInfo(known)


def in_zone(days: Array, minutes: Array, offsets: Array, zone: zoneinfo.ZoneInfo) -> tuple[Array, Array]:
    """The site's own days and minutes. Clocks change only on a quarter of an hour."""
    written = (days.astype(np.int64) - UNIX_EPOCH) * DAY_MINUTES + minutes
    quarters, which = np.unique((written - offsets) // 15, return_inverse=True)
    moments = (datetime.datetime.fromtimestamp(900 * quarter, zone) for quarter in quarters.tolist())
    ahead = np.array([(each.utcoffset() or datetime.timedelta()).total_seconds() // 60 for each in moments], dtype=int)
    local = np.where(offsets == NO_OFFSET, written, written - offsets + ahead[which])
    return (local // DAY_MINUTES + UNIX_EPOCH).astype(np.int32), local % DAY_MINUTES
