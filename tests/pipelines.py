"""The exact long-run optimum of one face with a lead time, over its level and every delivery that is on its way."""

import numpy as np
from scipy import stats

import pickface
from pickface.reader.deciders import build_decider
from pickface.reader.world import read_world
from pickface.runtime.deadline import Deadline
from pickface.simulator.running import Carried, live_through

# Zipkin, "Old and New Methods for Lost-Sales Inventory Systems", Operations Research 56 (2008): the cost a day at lead
# times of 1 to 4, by the variance of a demand of mean 5 and the cost of a lost sale.
ZIPKIN = {
    (5, 4): (4.04, 4.40, 4.60, 4.73),
    (5, 9): (5.44, 6.09, 6.53, 6.84),
    (5, 19): (6.68, 7.66, 8.36, 8.89),
    (5, 39): (7.84, 9.11, 10.04, 10.79),
    (30, 4): (9.82, 10.24, 10.47, 10.61),
    (30, 9): (14.51, 15.50, 16.14, 16.58),
    (30, 19): (19.22, 20.89, 22.06, 22.95),
    (30, 39): (23.87, 26.21, 27.96, 29.36),
}


def face(lead_time, mean=5, variance=5, short=9, holding=1, restock=0, capacity=1000, pack=1):
    demand = {"kind": "poisson", "mean": mean}
    if variance > mean:
        demand = {"kind": "negative_binomial", "mean": mean, "variance": variance}
    costs = {"bulk_pick_cost": short, "holding_cost": holding, "restock_cost": restock}
    stock = {"on_hand": min(round(mean * (lead_time + 1)), capacity), "capacity": capacity, "pack_size": pack}
    return {"lead_time": lead_time, "demand": demand, **costs, **stock}


def chances_of(item):
    mean, variance = item["demand"]["mean"], item["demand"].get("variance")
    law = stats.nbinom(mean**2 / (variance - mean), mean / variance) if variance else stats.poisson(mean)
    return law.pmf(np.arange(int(law.ppf(1 - 1e-12)) + 1))


class Optimum:
    """By value iteration, where what is short is lost. Axes are the level and then each day's delivery, in packs.

    Levels go up to `highest`, and a restock up to `largest` units. With `fills_up` it brings all that fits or nothing.
    """

    def __init__(self, item, highest, largest):
        pack, lead, chances = item["pack_size"], item["lead_time"], chances_of(item)
        self.pack, level, units = pack, np.arange(highest + 1), np.arange(0, largest + 1, pack)
        left = level[:, None] - np.arange(len(chances))
        picks = (item["holding_cost"] * np.maximum(left, 0) + item["bulk_pick_cost"] * np.maximum(-left, 0)) @ chances
        leaves = np.array([np.bincount(np.maximum(row, 0), chances, highest + 1) for row in left])
        axes = np.ix_(level, *[units] * lead)
        room, order = item["capacity"] - sum(axes[:-1]), axes[-1]
        allowed = (order == 0) | ((order <= room) & ((item["holding_cost"] > 0) | (order > room - pack)))
        cost = (picks[axes[0]] + np.where(allowed, item["restock_cost"] * (order > 0), np.inf)).astype(np.float32)
        value, leaves = np.zeros(cost.shape[:-1], dtype=np.float32), leaves.astype(np.float32)
        for _ in range(2_000):
            flat = value.reshape(highest + 1, -1)
            later = np.stack([leaves @ flat[np.minimum(level + each, highest)] for each in units], axis=1)
            self.choices = cost + later.reshape(cost.shape)
            change = self.choices.min(axis=-1) - value
            value, self.cost = value + 0.9 * (change - change.flat[0]), float(change.flat[0])
            if np.ptp(change) < 3e-4 * self.cost:
                break

    def regret(self, level, deliveries, quantity):
        """What this restock costs beyond the best one, from here on."""
        top = np.array(self.choices.shape) - 1
        *state, order = np.minimum([level, *(np.array([*deliveries, quantity]) // self.pack)], top)
        return float(self.choices[tuple(state)][order] - self.choices[tuple(state)].min())


def excess_over(optima, items, copies, days, decider="auto"):
    """By item, the share by which the decider's long-run cost lies above the optimum, with all in one site.

    That excess is the mean regret of its restocks, which is far less noisy than its cost.
    """
    listed = [item | {"sku": f"{place}-{copy}"} for place, item in enumerate(items) for copy in range(copies)]
    request = pickface.SimulationRequest(warehouse={"items": listed}, days=days, deciders=[{"kind": decider}])
    site, world = read_world(request)
    (planner, _), regret = build_decider(request.deciders[0], site), np.zeros((days, len(listed)))
    carried, sent = Carried(site.now.stock, site.now.crews), np.zeros((days + 10, len(listed)), dtype=int)
    for day, true in enumerate(world.periods(0)):
        now = carried.into(true.now)
        decision = planner.decide(now, Deadline(600), None)
        sent[day] = decision.quantity
        for row, item in enumerate(listed):
            on_order = sent[np.arange(day - item["lead_time"] + 1, day), row]
            regret[day, row] = optima[row // copies].regret(now.stock.level[row], on_order, sent[day, row])
        carried = live_through(now, decision, true.demand)[1]
    return regret[10:].mean(axis=0).reshape(-1, copies).mean(axis=1) / [each.cost for each in optima]
