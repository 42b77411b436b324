"""Fitting a distribution to recorded demand."""

from collections.abc import Sequence

import numpy as np

from pickface.arrays import Floats
from pickface.demand.counts import Counts
from pickface.demand.distribution import Family
from pickface.warehouse import Calendar

FITTED_DAYS = 84


def history_matrix(histories: Sequence[Sequence[int | None]]) -> Floats:
    """A row an item and a column a day, ending yesterday. NaN is unknown."""
    matrix = np.full((len(histories), FITTED_DAYS), np.nan)
    for row, quantities in zip(matrix, histories, strict=True):
        recent = quantities[-FITTED_DAYS:]
        row[FITTED_DAYS - len(recent) :] = recent
    return matrix


def fit(history: Floats, calendar: Calendar, today: int) -> tuple[Family, Floats]:
    """A negative binomial and weekday factors from the last twelve weeks.

    Each estimate starts from one day's worth of the other items' average, so that few known days still give a fit.
    """
    known, demand = ~np.isnan(history), np.nan_to_num(history)
    days = known.sum(axis=1)
    mean = (demand.sum(axis=1) + (days == 0) * demand.sum() / max(days.sum(), 1)) / np.maximum(days, 1)
    weekdays = (calendar.weekday(today) + np.arange(-history.shape[1], 0)) % 7
    relative = demand / np.maximum(mean, 1e-9)[:, None]
    on = [weekdays == day for day in range(7)]
    site = np.array([relative[:, each].sum() / known[:, each].sum() if known[:, each].any() else 1.0 for each in on])
    factors = np.array(
        [(relative[:, each].sum(axis=1) + site[day]) / (known[:, each].sum(axis=1) + 1) for day, each in enumerate(on)]
    )
    expected = factors[weekdays].T * mean[:, None] * known
    ratio = ((demand - expected) ** 2).sum(axis=1) / np.maximum(expected.sum(axis=1), 1e-9)
    return Counts(mean, np.maximum(ratio, 1) * (1 + 8 / np.maximum(days, 1)) - 1), factors
