"""What a history says about the months ahead. The forecast follows today's level, and misses the rest of the year."""

from typing import NamedTuple

import numpy as np

from pickface.demand.tables import Table
from pickface.runtime.arrays import Array, Flags, Floats
from pickface.tuning import face_sizes as tuning

BLOCK_DAYS = 28
# The shares of an item's days, from the smallest up, at which a new value of its table starts.
EDGES = np.append(1 - 0.75 ** np.arange(21), 1)


class Year(NamedTuple):
    """By item: the forecast times `factor` on most days, and on a `share` of them one of the `days` of the past."""

    factor: Floats
    share: Floats
    days: Table


def year_of(past: Array, forecast: Floats) -> Year:
    """`past` has a row an item, in which NaN is unknown. `forecast` is each one's mean day."""
    known = np.sum(past >= 0, axis=1)
    mean = np.nansum(past, axis=1, dtype=np.float64) / np.maximum(known, 1)
    share = tuning.PAST_SHARE * known / (known + tuning.HALF_KNOWN_DAYS) * _to_sell_again(past)
    factor_variance = 2 * _drift(past)  # The past has drifted from an item's lasting level, and so will the future.
    factor = _toward_each_other((1 - share) * forecast + share * mean, mean > 0, factor_variance)
    return Year(factor, share, _days(past, known, factor, np.exp(np.sqrt(factor_variance))))


def silences(past: Array) -> tuple[Flags, Flags]:
    """By item: whether it has come back after a long time without a sale, and whether it is in such a time now."""
    empty, run = np.cumsum(past == 0, axis=1, dtype=np.int16), past > 0
    silent = empty - np.maximum.accumulate(empty * run, axis=1)  # The empty days since the last sale.
    sale_days, before = run.sum(axis=1, keepdims=True), np.cumsum(run, axis=1, dtype=np.int16) > 0
    silent *= before
    rate = sale_days / np.maximum(sale_days + (empty[:, -1:] - silent.max(axis=1, keepdims=True)), 1)
    long = silent >= np.maximum(tuning.SILENT_DAYS, tuning.MISSED_SALES / np.maximum(rate, 1e-9))
    return np.any(long[:, :-1] & run[:, 1:], axis=1), long[:, -1]


def _to_sell_again(past: Array) -> Floats:
    """An item that has fallen silent is stopped or out of season. The site's other silences say how many end."""
    ended, still = silences(past)
    return np.where(still, ended.sum() / (ended.sum() + still.sum() + 1), 1.0)


def _drift(past: Array) -> float:
    """The variance of the logarithm of a typical item's four-week level, beyond what the days' noise explains."""
    count = past.shape[1] // BLOCK_DAYS
    blocks = past[:, past.shape[1] - count * BLOCK_DAYS :].reshape(len(past), count, BLOCK_DAYS)
    known = np.sum(blocks >= 0, axis=2)
    usable = known > BLOCK_DAYS / 2
    telling = (usable.sum(axis=1) >= 2) & (np.nansum(blocks, axis=(1, 2), where=usable[:, :, None]) > 0)
    if not telling.any():
        return 0.0
    blocks, usable, known = blocks[telling], usable[telling], np.maximum(known[telling], 2)
    levels = np.nansum(blocks, axis=2, dtype=np.float64) / known
    noise = np.nansum((blocks - levels[:, :, None].astype(np.float32)) ** 2, axis=2) / known / (known - 1)
    beyond = levels.var(axis=1, ddof=1, where=usable) - noise.mean(axis=1, where=usable)
    return float(np.log1p(max(np.median(beyond / levels.mean(axis=1, where=usable) ** 2), 0)))


def _toward_each_other(mean: Floats, sold: Array, factor_variance: float) -> Floats:
    """Factors for the regression to the mean, which keep the site's total. What has not sold stays as it is."""
    factor, own = np.ones(len(mean)), np.maximum(mean[sold], 1e-9)
    if factor_variance and len(own):
        between = np.log(np.maximum(own, np.median(own) / 100)).var()
        pulled = own ** (between / (between + factor_variance))
        factor[sold] = np.clip(pulled * own.sum() / pulled.sum() / own, 1 / tuning.MOST_PULL, tuning.MOST_PULL)
    return factor


def _days(past: Array, known: Array, factor: Floats, swing: float) -> Table:
    """Each day once higher and once lower by the swing, with chances that keep the mean. So does the rounding."""
    sums = np.cumsum(np.nan_to_num(np.sort(past, axis=1)), axis=1, dtype=np.float64)
    edges = np.ceil(np.maximum(known, 1)[:, None] * EDGES).astype(np.int64)
    totals = np.take_along_axis(np.pad(sums, ((0, 0), (1, 1))), edges, axis=1)
    owner, place = np.nonzero(counts := np.diff(edges))
    days = counts[owner, place]
    value = np.diff(totals)[owner, place] / days * factor[owner]
    values, chances = np.concatenate([value * swing, value / swing]), np.concatenate([days, days * swing])
    lower, up = np.floor(values).astype(np.int64), values % 1
    return Table(
        np.tile(owner, 4), np.concatenate([lower, lower + 1]), np.concatenate([chances * (1 - up), chances * up])
    )
