"""Advised sizes beside the rules of thumb: `python -m benchmarks.capacities DATA_FOLDER [earlier]`, or `speed`.

Unit volumes are spread lognormally, and costs are the mean of two draws. The square-root rule's flow is the mean since
an item's first sale, over at most a year or over 8 weeks, whichever did better in hindsight.
"""

import datetime
import gc
import itertools
import json
import multiprocessing
import sys
from pathlib import Path

import numpy as np

import pickface
from benchmarks.comparing import relative
from benchmarks.real_data import DATA_SETS, REPLAYED_DAYS, read_demand, site_for
from benchmarks.sites import MONDAY, grocery_site, with_volumes
from benchmarks.speed import in_turns
from pickface.questions.warm_up import warm_up
from pickface.runtime.cores import use_threads
from pickface.schema.parsing import parse
from pickface.simulator.intervals import interval_of

LABOUR, DRAWS, FEW = (0.13, 0.25), 2, 0.1
RULES = {"the last year": 364, "the last 8 weeks": 56}  # What the flow is the mean of.


def square_root_sizes(site, days):
    """Hackman and Rosenblatt: space in proportion to the root of the flow, since all restocks cost the same here."""
    volume, capacity = (np.array([item[name] for item in site["items"]]) for name in ("unit_volume", "capacity"))
    means = np.array([np.mean(item["demand"]["quantities"][-days:] or np.nan) for item in site["items"]])
    means[np.isnan(means)] = np.nanmean(means)  # An item that has not sold yet.
    shares = np.sqrt(np.maximum(means, 1e-9) * volume)
    exact = shares / shares.sum() * (volume @ capacity) / volume
    sizes, left = np.floor(exact), volume @ (exact % 1)
    for row in np.argsort(-(exact % 1)):
        if volume[row] <= left:
            sizes[row], left = sizes[row] + 1, left - volume[row]
    return sizes.astype(int).tolist()


def replayed(date, site, sizes, replay):
    """Weekly costs. Each face starts as full, in proportion, as the old one was."""
    items = [
        item | {"capacity": size, "on_hand": size * item["on_hand"] // item["capacity"]}
        for item, size in zip(site["items"], sizes, strict=True)
    ]
    request = pickface.SimulationRequest(
        date=date, warehouse=site | {"items": items}, replay=replay, deciders=[{"kind": "auto"}]
    )
    return np.reshape([day.cost for day in pickface.simulate(request).deciders[0].daily], (-1, 7)).sum(axis=1)


def one_case(skus, first, demand, slots, seed):
    use_threads(1)
    start = demand.shape[1] - REPLAYED_DAYS
    date, site = (
        first + datetime.timedelta(start),
        with_volumes(site_for(skus, demand[:, :start], slots, seed=seed), seed),
    )
    advice, few = (
        pickface.size_faces(pickface.CapacityRequest(date=date, warehouse=site, max_changes=most))
        for most in (None, round(FEW * len(skus)))
    )
    sizes = {name: [each.capacity for each in result.values] for name, result in (("advised", advice), ("few", few))}
    sizes["today"] = [item["capacity"] for item in site["items"]]
    sizes |= {name: square_root_sizes(site, days) for name, days in RULES.items()}
    replay = dict(zip(skus, demand[:, start:].tolist(), strict=True))
    return advice.cost_per_day, {name: replayed(date, site, each, replay) for name, each in sizes.items()}


def on_real_demand(folder, earlier=False):
    shares = []
    for name, slots in itertools.product(DATA_SETS, LABOUR):
        skus, first, demand = read_demand(Path(folder) / name)
        cases = [(skus, first, demand[:, : -REPLAYED_DAYS if earlier else None], slots, seed) for seed in range(DRAWS)]
        with multiprocessing.get_context("fork").Pool() as pool:
            predicted, draws = zip(*pool.starmap(one_case, cases, chunksize=1), strict=True)
        weekly = {key: np.mean([each[key] for each in draws], axis=0) for key in draws[0]}
        rule, ours = min(RULES, key=lambda key: weekly[key].sum()), weekly["advised"]
        worst = max(each["advised"].sum() / each["today"].sum() - 1 for each in draws)
        saving = np.mean([each.now - each.advised for each in predicted])
        shares.append((ours - weekly[rule]) / weekly[rule].mean())
        print(
            f"{name}, labour for {slots:.0%}\n"
            f"  against 3 to 12 days {relative(ours, weekly['today'])}, in the worst draw {worst:+.1%}\n"
            f"  against the square-root rule on {rule} {relative(ours, weekly[rule])}\n"
            f"  with {FEW:.0%} of the faces changed, against 3 to 12 days {relative(weekly['few'], weekly['today'])}\n"
            f"  above the bound by at most {max(each.advised / each.bound - 1 for each in predicted):.4%}\n"
            f"  saving a day: predicted {saving:,.0f} ({saving / np.mean([each.now for each in predicted]):.0%}), "
            f"replayed {(weekly['today'] - ours).mean() / 7:,.0f}",
            flush=True,
        )
    low, high = interval_of(np.mean(shares, axis=0))
    print(f"On average against the square-root rule: {(low + high) / 2:+.2%} ({low:+.2%} to {high:+.2%})")


def timed(call, kind, **body):
    """The median of three, with reading the request and writing the answer."""
    text = json.dumps({"date": MONDAY, **body}).encode()

    def answer():
        (result := call(parse(kind, text))).model_dump_json()
        return result

    (seconds,), (result,) = in_turns([answer], 3)
    return seconds, result


def speed(faces=10_000):
    gc.freeze()
    bins = [{"id": str(volume), "volume": volume, "count": faces // 4} for volume in (15, 30, 60, 120, 240, 480)]
    for slots in (0.08, 0.13, 0.25):
        site = with_volumes(grocery_site(faces, slots), 0)
        site["labour"]["staff_cost"] = 0
        morning, _ = timed(pickface.decide, pickface.DecideRequest, warehouse=site)
        for name, options in {"free sizes": {}, "100 changes": {"max_changes": 100}, "bins": {"bins": bins}}.items():
            seconds, result = timed(pickface.size_faces, pickface.CapacityRequest, warehouse=site, **options)
            gap = result.cost_per_day.advised / result.cost_per_day.bound - 1
            print(
                f"Labour for {slots:.0%}, {name}: {seconds:.1f} s, {seconds / morning:.1f} times /decide's "
                f"{morning:.2f} s; {gap:.3%} above the bound",
                flush=True,
            )


if __name__ == "__main__":
    warm_up()
    speed() if sys.argv[1:] == ["speed"] else on_real_demand(*sys.argv[1:])
