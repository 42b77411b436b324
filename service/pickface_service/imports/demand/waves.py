"""The option `waves`, and what the lines' times tell about them: their shares of the demand, and a replay."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pickface.runtime import limits
from pickface.runtime.arrays import Array, Floats, sum_by
from pickface.runtime.errors import InputError, Problem, refuse
from pickface.schema.parsing import validate
from pickface.schema.waves import Wave, in_minutes, minute_of, wave_problems
from pickface.timeline import DAY_MINUTES, wave_at
from pickface_service.imports.demand.layouts import Sales
from pickface_service.imports.demand.picks import Picks
from pickface_service.imports.findings import Findings
from pickface_service.imports.limits import REPLAY_DAYS, REPLAY_VALUES
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions

FORM = "Give each wave's start and end with commas between the waves, as in 06:00-09:00,09:00-12:00"
# The shares are those of the last days, so that they follow a change of habit.
SHARED_DAYS = 182


class ByWave(NamedTuple):
    shares: list[float]
    replay: Floats  # By face, day and wave, for the histories' last days. NaN is unknown.

    def lists(self) -> list[list[list[int] | None]]:
        unknown, whole = np.isnan(self.replay[:, :, 0]), np.nan_to_num(self.replay).astype(np.int64).tolist()
        for face, day in zip(*np.nonzero(unknown), strict=True):
            whole[face][day] = None
        return whole


def _labour_shares(text: str | None, count: int) -> list[dict[str, float]]:
    if text is None:
        return [{}] * count
    parts = re.split("[,;]", text)
    if len(parts) != count or not all(re.fullmatch(r"\s*[0-9]{1,9}(\.[0-9]{1,9})?\s*", part) for part in parts):
        raise refuse("labour_shares", f"Give a number for each of the {count} waves, with commas between")
    return [{"labour_share": float(part)} for part in parts]


def waves_in(options: ImportOptions) -> list[Wave]:
    if options.waves is None:
        for name in (each for each in ("labour_shares", "time") if getattr(options, each) is not None):
            raise refuse(name, "This needs the day's waves. Set waves, as in '06:00-12:00,12:00-18:00'")
        return []
    spans = [re.split(r"\s*[-\u2013]\s*", part.strip()) for part in re.split("[,;]", options.waves) if part.strip()]
    if not 0 < len(spans) <= limits.WAVES:
        raise refuse("waves", f"Give at least one wave, and at most {limits.WAVES}")
    waves = []
    for span, share in zip(spans, _labour_shares(options.labour_shares, len(spans)), strict=True):
        try:
            waves.append(validate(Wave, dict(zip(("start", "end"), span, strict=True)) | share))
        except ValueError:
            raise refuse("waves", f"{'-'.join(span)[:60]!r} is not understood. {FORM}") from None
    for problem in wave_problems(waves):
        place, field = re.findall(r"\w+", problem.path)[1:]
        name, wave = "labour_shares" if "share" in field else "waves", waves[int(place)]
        raise InputError([Problem(name, f"{wave.start}-{wave.end}: {problem.message}")])
    if options.time and not options.date and _is_after_midnight(options.time, waves):
        raise refuse(
            "date", "After midnight, the files do not show which night is meant. Set date to the calendar's day"
        )
    return waves


def _is_after_midnight(time: str | None, waves: Sequence[Wave]) -> bool:
    """Whether it falls in a wave of the day before."""
    return time is not None and wave_at(in_minutes(waves), minute_of(time))[0] < 0


def _has_times(sales: Sales) -> bool:
    """Some systems write every date with the time 00:00."""
    return sales.minute is not None and bool(sales.minute.any())


def on_working_days(sales: Sales, waves: Sequence[Wave]) -> Sales:
    """Where the waves run past midnight, a day's lines run on to the middle of the break after them."""
    if not (waves and _has_times(sales)) or sales.minute is None:
        return sales
    start, end = in_minutes(waves)[0].start, in_minutes(waves)[-1].end - DAY_MINUTES
    late = (sales.minute < (start + end) / 2 * (end > 0)) & (sales.day > 0)
    day, minute = (sales.day - late).astype(sales.day.dtype), sales.minute + late * np.int32(DAY_MINUTES)
    return replace(sales, day=day, minute=minute)


def _wave_of(minutes: Array, waves: Sequence[Wave]) -> tuple[Array, Array]:
    """Each line's wave, and whether it lies outside it: between two it gets the later, and after the last, that."""
    starts, ends = np.array(in_minutes(waves))[:, :2].T
    wave = np.minimum(np.searchsorted(ends, minutes, side="right"), len(waves) - 1)
    return wave, (minutes < starts[wave]) | (minutes > ends[wave])


def by_wave(
    files: Sequence[tuple[Sales, Picks]],
    totals: Floats,
    today: int,
    heirs: Mapping[int, Sequence[int]],
    waves: Sequence[Wave],
    time: str | None,
    findings: Findings,
) -> ByWave | None:
    """`totals` are by face and day until `today`. `heirs` gives the rows whose lines a face has beside its own."""
    (count, known), width = totals.shape, len(waves)
    days = min(known, max(min(REPLAY_DAYS[1], REPLAY_VALUES // (count * width)), REPLAY_DAYS[0]))
    rows = max([count, *(old + 1 for olds in heirs.values() for old in olds)])
    timed, shares, sums = (
        [pair for pair in files if _has_times(pair[0])],
        np.zeros(width),
        np.zeros((rows, days, width)),
    )
    for sales, picks in timed:
        lines = (picks.units > 0) & (picks.day < today) & (picks.day >= today - known)
        if _wave_of(np.array([0, DAY_MINUTES - 1]), waves)[1].all() and (untimed := lines & (picks.minute == 0)).any():
            findings.warn(sales.head.name, Note.LINES_WITHOUT_TIME, lines=untimed.sum())
            lines &= ~untimed
        face, back, units = picks.face[lines], today - 1 - picks.day[lines], picks.units[lines]
        wave, outside = _wave_of(np.asarray(picks.minute)[lines], waves)
        if outside.any():
            findings.warn(sales.head.name, Note.LINES_OUTSIDE_WAVES, lines=outside.sum())
        shares += sum_by(wave, units * np.where(back < SHARED_DAYS, 1, 1e-9), width)
        cells = ((face.astype(np.int64) * days + days - 1 - back) * width + wave)[back < days]
        sums += sum_by(cells, units[back < days], sums.size).reshape(sums.shape)
    learnt = shares.any()
    for sales in (sales for sales, _ in files if not (learnt and _has_times(sales))):
        findings.warn(sales.head.name, Note.FILE_WITHOUT_TIMES if learnt else Note.NO_TIMES)
    if not learnt:
        return None
    shares /= shares.sum()
    if idle := [f"{wave.start}-{wave.end}" for wave, share in zip(waves, shares.round(6), strict=True) if not share]:
        findings.warn("demand", Note.WAVES_WITHOUT_PICKS, waves=", ".join(idle))
    for row, inherited in [(row, sums[list(olds)].sum(axis=0)) for row, olds in heirs.items()]:
        sums[row] += inherited
    replay = _apportioned(totals[:, known - days :], sums[:count], shares)
    if _is_after_midnight(time, waves):  # The last day is still going on.
        replay[:, -1] = np.nan
    return ByWave(shares.round(6).tolist(), replay)


def _apportioned(totals: Floats, sums: Floats, shares: Floats) -> Floats:
    """Each day's total in whole units by wave. It differs from its timed lines where files overlap or lack times."""
    timed = sums.sum(axis=2, keepdims=True)
    weights = np.where(timed > totals[:, :, None], sums, sums + (totals[:, :, None] - timed) * shares).cumsum(axis=2)
    return np.diff(np.rint(weights / np.maximum(weights[:, :, -1:], 1e-9) * totals[:, :, None]), axis=2, prepend=0)


def as_fields(waves: Sequence[Wave], learnt: ByWave | None) -> list[dict[str, Any]]:
    shares = [{"demand_share": share} for share in learnt.shares] if learnt else [{}] * len(waves)
    return [wave.model_dump(exclude_none=True) | share for wave, share in zip(waves, shares, strict=True)]
