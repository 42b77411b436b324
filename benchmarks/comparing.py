"""Simulating on all cores, and the baseline that plans are judged against."""

import functools
import multiprocessing

import numpy as np

import pickface
from pickface.simulation.intervals import interval_of
from pickface.simulation.simulating import parts_of, run_part, summarise
from pickface.simulation.world import World
from pickface.warm_up import warm_up

COVERS = [0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 3, 3.5, 4, 5, 6]
SHARES = [0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]


def _part(request, runs):
    return run_part(World(request), runs, lambda share: None)


def simulate(**body):
    """The result, and each run's total by decider."""
    warm_up()
    request = pickface.SimulationRequest(**body)
    with multiprocessing.get_context("fork").Pool() as pool:
        parts = pool.map(functools.partial(_part, request), parts_of(request), chunksize=1)
    return summarise(request, parts), np.array([run for part in parts for run in part.totals])


def share_rules(site):
    def values(share):
        return [{"sku": item["sku"], "reorder_below": round(share * item["capacity"])} for item in site["items"]]

    return [{"name": f"below {share:.0%}", "kind": "policy", "values": values(share)} for share in SHARES]


def tuned_rule(**body):
    """The best of days of cover and a share of capacity, its threshold chosen with hindsight on the same paths."""
    rules = [{"name": f"{days} days", "kind": "days_of_cover", "days": days} for days in COVERS]
    result, totals = simulate(**body, deciders=rules + share_rules(body["warehouse"]), lower_bound=False)
    best = totals.mean(axis=0).argmin()
    return result.deciders[best].name, totals[:, best]


def relative(ours, theirs):
    """Our mean over theirs, less one, with the paired 95% interval."""
    low, high = interval_of((ours - theirs) / np.mean(theirs))
    return f"{(low + high) / 2:+.2%} ({low:+.2%} to {high:+.2%})"
