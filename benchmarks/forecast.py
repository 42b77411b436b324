"""The forecast's pinball loss and coverage on real demand: `python -m benchmarks.forecast DATA_FOLDER [earlier]`.

Each of the last 20 weeks' days is forecast from the days before it. `earlier` takes the 20 weeks before those, which
are the ones to choose settings on, and leaves statsforecast out.
"""

import sys
import time
from pathlib import Path

import numpy as np
from scipy import stats

from benchmarks.real_data import DATA_SETS, REPLAYED_DAYS, moving_average, read_demand
from pickface.demand.history.fitting import FITTED_DAYS, fit
from pickface.timeline import Timeline

SHARES = np.array([0.5, 0.9, 0.98])


def losses(errors):
    """By day and quantile, from what came less what was forecast by day, quantile and item."""
    return np.maximum(SHARES[:, None] * errors, (SHARES[:, None] - 1) * errors).mean(axis=2)


def ours(past, first):
    history = np.where(np.cumsum(past, axis=1) > 0, past, np.nan)[:, -FITTED_DAYS:].astype(np.float32)
    family, factors, _ = fit(history, Timeline(first), past.shape[1])
    today = family.scaled(factors[Timeline(first).weekday(past.shape[1])])
    return np.array([today.quantile(today.rows, np.full(len(past), share)) for share in SHARES])


def averaged(past, _):
    """The four-week average, with a negative binomial of those weeks' variance."""
    week = moving_average(past)
    mean, residuals = np.maximum(week[:, 0], 1e-9), past[:, -28:] - np.tile(week, 4)
    spread = np.maximum((residuals**2).sum(axis=1) / np.maximum(past[:, -28:].sum(axis=1), 1), 1.001)
    return stats.nbinom.ppf(SHARES[:, None], mean / (spread - 1), 1 / spread)


class Smoothed:
    """statsforecast's AutoETS with a weekly season, chosen afresh every four weeks and updated daily."""

    def __init__(self):
        self.calls = 0

    def __call__(self, past, _):
        from statsforecast.models import AutoETS

        series = past[:, -FITTED_DAYS:].astype(float)
        if self.calls % 28 == 0:
            self.models = [AutoETS(season_length=7, model="ZNZ").fit(row) for row in series]
        self.calls += 1
        found = [model.forward(row, h=1, level=[80, 96]) for model, row in zip(self.models, series, strict=True)]
        return np.maximum([[each[name][0] for each in found] for name in ("mean", "hi-80", "hi-96")], 0).round()


def main(folder, earlier=False):
    for name in DATA_SETS:
        _, first, demand = read_demand(Path(folder) / name)
        demand = demand[:, : -REPLAYED_DAYS if earlier else None]
        days = range(demand.shape[1] - REPLAYED_DAYS, demand.shape[1])
        methods = {"pickface": ours, "moving average": averaged} | ({} if earlier else {"AutoETS": Smoothed()})
        for label, method in methods.items():
            started = time.perf_counter()
            errors = np.array([demand[:, day] - method(demand[:, :day], first) for day in days])
            loss = losses(errors).mean(axis=0)
            covered, seconds = (errors <= 0).mean(axis=(0, 2)), time.perf_counter() - started
            print(f"{name}, {label}: loss {loss.round(2)}, coverage {covered.round(3)}, {seconds:.1f} s", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
