"""The VN2 contest's rules on its earlier weeks: `python -m benchmarks.vn2 DATA_FOLDER`.

An order lands after two weeks, a lost sale costs 1, and a unit costs 0.2 for each week's end that it is in the shop.
A window has six orders and eight weeks, and counts the six that those orders can change. It starts from the stock
that the organisers' rule has built up in the weeks before. A week out of stock has no demand, and is unknown to both.
"""

import csv
import datetime
import sys
from pathlib import Path

import numpy as np

import pickface
from benchmarks.comparing import relative

LEAD_TIME, HOLDING, ORDERS, WINDOW, WINDOWS, RUN_UP = 2, 0.2, 6, 8, 8, 6


def read_weeks(path):
    """The skus, the weeks' Mondays, and the sales by sku and week. NaN is out of stock."""
    with path.open(newline="") as file:
        (_, *mondays), *rows = csv.reader(file)
    sales = np.array([[np.nan if cell == "OOS" else float(cell) for cell in row[1:]] for row in rows])
    return [row[0] for row in rows], list(map(datetime.date.fromisoformat, mondays)), sales


def _mean(values, axis):
    return np.nansum(values, axis) / np.maximum(np.sum(~np.isnan(values), axis), 1)


def organisers(_, mondays, past, on_hand, on_order):
    """Up to four weeks of the last 13 weeks' mean, under a factor for each week of the year that all items share."""
    dates = [mondays[0] + datetime.timedelta(weeks=week) for week in range(past.shape[1] + 4)]
    numbers, by_week = np.array([date.isocalendar().week for date in dates]), _mean(past, 0)
    seen = [by_week[numbers[: len(by_week)] == number] for number in numbers]
    factors = np.array([each.mean() if len(each) else by_week.mean() for each in seen])
    level = _mean((past / factors[:-4])[:, -13:], 1)
    return np.maximum(np.rint(level * factors[-4:].sum() - on_hand - on_order.sum(axis=0)), 0)


def ours(skus, mondays, past, on_hand, on_order):
    today = mondays[0] + datetime.timedelta(weeks=past.shape[1])
    items = [
        {
            "sku": sku,
            "on_hand": int(level),
            "capacity": 10_000,
            "on_order": [
                {"date": today + datetime.timedelta(weeks=week), "quantity": int(units)}
                for week, units in enumerate(coming)
            ],
            "demand": {"kind": "history", "quantities": [None if np.isnan(each) else int(each) for each in sold]},
        }
        for sku, sold, level, coming in zip(skus, past, on_hand, on_order.T, strict=True)
    ]
    defaults = {"lead_time": LEAD_TIME, "holding_cost": HOLDING, "bulk_pick_cost": 1, "restock_cost": 0}
    request = pickface.DecideRequest(date=today, warehouse={"period": "week", "defaults": defaults, "items": items})
    ordered = {task.sku: task.quantity for task in pickface.decide(request).restocks}
    return np.array([ordered.get(sku, 0) for sku in skus])


def play(rule, data, weeks, orders, on_hand, on_order):
    """Each week's cost, and the stock after them. `on_order` has a row for this week and one for the next."""
    (skus, mondays, sales), costs = data, []
    for number, week in enumerate(weeks):
        order = rule(skus, mondays, sales[:, :week], on_hand, on_order) if number < orders else 0 * on_hand
        left = on_hand + on_order[0] - np.nan_to_num(sales[:, week])
        on_hand, on_order = np.maximum(left, 0), np.vstack([on_order[1:], order])
        costs.append(HOLDING * on_hand.sum() + np.maximum(-left, 0).sum())
    return costs, (on_hand, on_order)


def window_costs(rule, data, first):
    empty = np.zeros(len(data[0])), np.zeros((LEAD_TIME, len(data[0])))
    _, stock = play(organisers, data, range(first - RUN_UP, first), RUN_UP, *empty)
    return play(rule, data, range(first, first + WINDOW), ORDERS, *stock)[0]


def main(folder):
    data = read_weeks(Path(folder) / "vn2_weekly.csv")
    firsts = [len(data[1]) - WINDOW * back for back in range(WINDOWS, 0, -1)]
    mine, theirs = (np.array([window_costs(rule, data, first) for first in firsts]) for rule in (ours, organisers))
    for name, weeks in {"the six weeks that count": slice(LEAD_TIME, None), "all eight weeks": slice(None)}.items():
        print(f"{name}: {relative(mine[:, weeks].sum(axis=1), theirs[:, weeks].sum(axis=1))}")
    for first, own, other in zip(firsts, mine, theirs, strict=True):
        print(f"from {data[1][first]}: {own[LEAD_TIME:].sum():,.0f} against {other[LEAD_TIME:].sum():,.0f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
