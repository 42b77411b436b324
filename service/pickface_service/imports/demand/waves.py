"""What the lines' times tell about the waves: their shares of the demand, and a replay."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pickface.runtime.arrays import Array, Floats, sum_by
from pickface.schema.waves import Wave, in_minutes
from pickface.timeline import DAY_MINUTES
from pickface_service.imports.cells.numbers import fineness_of, has_fractions
from pickface_service.imports.demand.layouts import Sales
from pickface_service.imports.demand.picks import Picks
from pickface_service.imports.limits import REPLAY_DAYS, REPLAY_VALUES
from pickface_service.imports.notes import Note
from pickface_service.site_options import is_after_midnight

# The shares are those of the last days, so that they follow a change of habit.
SHARED_DAYS = 182
Heirs = Mapping[int, Sequence[int]]


class ByWave(NamedTuple):
    shares: list[float]
    replay: Floats  # By face, day and wave, for the histories' last days. NaN is unknown.

    def lists(self) -> list[list[list[float] | None]]:
        unknown, whole = np.isnan(self.replay[:, :, 0]), np.nan_to_num(self.replay).astype(np.int64).tolist()
        for face in np.flatnonzero(has_fractions(self.replay)):
            whole[face] = np.nan_to_num(self.replay[face]).round(6).tolist()
        for face, day in zip(*np.nonzero(unknown), strict=True):
            whole[face][day] = None
        return whole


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


def by_wave(files: Sequence[Picks], totals: Floats, today: int, heirs: Heirs, waves: Sequence[Wave]) -> ByWave | None:
    """`totals` are by face and day until `today`. `heirs` gives the rows whose lines a face has beside its own."""
    (count, known), width, head = totals.shape, len(waves), files[0].sales.head
    days = min(known, max(min(REPLAY_DAYS[1], REPLAY_VALUES // (count * width)), REPLAY_DAYS[0]))
    rows = max([count, *(old + 1 for olds in heirs.values() for old in olds)])
    shares, sums = np.zeros(width), np.zeros((rows, days, width))
    for picks in (each for each in files if _has_times(each.sales)):
        lines = (picks.units > 0) & (picks.day < today) & (picks.day >= today - known)
        if _wave_of(np.array([0, DAY_MINUTES - 1]), waves)[1].all() and (untimed := lines & (picks.minute == 0)).any():
            picks.sales.head.warn(Note.LINES_WITHOUT_TIME, lines=untimed.sum())
            lines &= ~untimed
        face, back, units = picks.face[lines], today - 1 - picks.day[lines], picks.units[lines]
        wave, outside = _wave_of(np.asarray(picks.minute)[lines], waves)
        if outside.any():
            picks.sales.head.warn(Note.LINES_OUTSIDE_WAVES, lines=outside.sum())
        shares += sum_by(wave, units * np.where(back < SHARED_DAYS, 1, 1e-9), width)
        cells = ((face.astype(np.int64) * days + days - 1 - back) * width + wave)[back < days]
        sums += sum_by(cells, units[back < days], sums.size).reshape(sums.shape)
    learnt = shares.any()
    for sales in (each.sales for each in files if not (learnt and _has_times(each.sales))):
        sales.head.warn(Note.FILE_WITHOUT_TIMES if learnt else Note.NO_TIMES)
    if not learnt:
        return None
    shares /= shares.sum()
    if idle := [f"{wave.start}-{wave.end}" for wave, share in zip(waves, shares.round(6), strict=True) if not share]:
        head.findings.warn("demand", Note.WAVES_WITHOUT_PICKS, waves=", ".join(idle))
    for row, inherited in [(row, sums[list(olds)].sum(axis=0)) for row, olds in heirs.items()]:
        sums[row] += inherited
    replay = _apportioned(totals[:, known - days :], sums[:count], shares)
    if is_after_midnight(head.options.time, waves):  # The last day is still going on.
        replay[:, -1] = np.nan
    return ByWave(shares.round(6).tolist(), replay)


def _apportioned(totals: Floats, sums: Floats, shares: Floats) -> Floats:
    """Each day's total by wave. It differs from its timed lines where files overlap or lack times."""
    timed = sums.sum(axis=2, keepdims=True)
    weights = np.where(timed > totals[:, :, None], sums, sums + (totals[:, :, None] - timed) * shares).cumsum(axis=2)
    shared, parts = weights / np.maximum(weights[:, :, -1:], 1e-9) * totals[:, :, None], fineness_of(totals)[:, :, None]
    return np.diff(np.rint(shared * parts), axis=2, prepend=0) / parts


def as_fields(waves: Sequence[Wave], learnt: ByWave | None) -> list[dict[str, Any]]:
    shares = [{"demand_share": share} for share in learnt.shares] if learnt else [{}] * len(waves)
    return [wave.model_dump(exclude_none=True) | share for wave, share in zip(waves, shares, strict=True)]
