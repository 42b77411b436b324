"""The calendar's peer: one LightGBM model for each quantile, over all series, with the same holidays and events.

It has lags, moving means and the flags, is trained anew every four weeks, and its settings are not tuned.
"""

import datetime
import multiprocessing

import numpy as np

from benchmarks.forecast import SHARES
from benchmarks.real_data import REPLAYED_DAYS
from pickface.schema.calendar import public_holidays

WARM_DAYS, REFIT_DAYS = 28, 28
SETTINGS = {"objective": "quantile", "learning_rate": 0.05, "num_leaves": 63, "min_data_in_leaf": 40, "verbose": -1}


def _ago(matrix, days):
    """The columns that many days earlier, or later if negative."""
    return np.roll(matrix, days, axis=-1)


def _sum_before(matrix, days):
    sums = _ago(np.cumsum(matrix, axis=1, dtype=float), 1)
    sums[:, 0] = 0
    return sums - np.where(np.arange(matrix.shape[1]) >= days, _ago(sums, days), 0)


def _flags(skus, first, days, calendar):
    """By day each holiday's number, and for each name of events its items' days. Both reach a week further."""
    region, row_of = calendar["holidays"], {sku: row for row, sku in enumerate(skus)}
    holiday, numbers, by_name = np.zeros(days + 7), {}, {}
    for date, name in public_holidays(region["country"], region.get("subdivision"), first.year, first.year + 11):
        if 0 <= (day := (date - first).days) < len(holiday):
            holiday[day] = numbers.setdefault(name, len(numbers) + 1)
    for event in calendar["events"]:
        start, end = ((datetime.date.fromisoformat(event[edge]) - first).days for edge in ("start", "end"))
        flags = by_name.setdefault(event["name"], np.zeros((len(skus), days + 7)))
        flags[[row_of[sku] for sku in event["skus"]], max(start, 0) : max(end + 1, 0)] = 1
    return holiday, list(by_name.values())


def _features(skus, first, demand, calendar):
    """By item, day and feature, with the scale of each item and day. The first six are categories."""
    days = demand.shape[1]
    holiday, events = _flags(skus, first, days, calendar)
    scale, dates = _sum_before(demand, 28) / 28 + 1, [first + datetime.timedelta(day) for day in range(days)]
    columns = [np.arange(len(skus))[:, None], np.array([date.weekday() for date in dates])]
    columns += [_ago(holiday, shift)[:days] for shift in (0, -1, -2, 1)]
    columns += [_ago(holiday > 0, shift)[:days] for shift in (0, -1, 1, 7)]
    columns += [np.array([date.timetuple().tm_yday for date in dates]), scale]
    columns += [_ago(demand, lag) / scale for lag in (1, 2, 3, 7, 14)]
    columns += [_sum_before(demand, span) / span / scale for span in (3, 7, 14, 91)]
    columns.append(np.median([_ago(demand, lag) for lag in (7, 14, 21, 28)], axis=0) / scale)
    columns.append(np.mean([_ago(demand, lag) for lag in (7, 14, 21, 28)], axis=0) / scale)
    for flags in (each[:, :days] for each in events):
        columns += [flags, _ago(flags, 1), _sum_before(flags, 7), _sum_before(flags, 28)]
        for these, span in ((flags, 364), (1 - flags, 28)):
            columns.append(_sum_before(demand * these, span) / np.maximum(_sum_before(these, span), 1) / scale)
    return np.stack([np.broadcast_to(each, demand.shape) for each in columns], axis=2, dtype=np.float32), scale


def _boosted(skus, first, demand, calendar):
    import lightgbm

    features, scale = _features(skus, first, demand, calendar)
    found = np.zeros((len(SHARES), *demand.shape))
    for start in range(demand.shape[1] - REPLAYED_DAYS, demand.shape[1], REFIT_DAYS):
        past, coming = slice(WARM_DAYS, start), slice(start, start + REFIT_DAYS)
        rows, later = (features[:, each].reshape(-1, features.shape[2]) for each in (past, coming))
        target, weight = (demand / scale)[:, past].ravel(), scale[:, past].ravel()
        for place, share in enumerate(SHARES):
            data = lightgbm.Dataset(rows, target, weight=weight / weight.mean(), categorical_feature=list(range(6)))
            model = lightgbm.train(SETTINGS | {"alpha": share}, data, 400)
            found[place, :, coming] = model.predict(later).reshape(len(skus), -1) * scale[:, coming]
    return np.maximum(found[:, :, -REPLAYED_DAYS:], 0).round().transpose(2, 0, 1)


def boosted_quantiles(*data):
    """By day, quantile and item, one day ahead, trained anew every four weeks. Its threads do not survive a fork."""
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply(_boosted, data)
