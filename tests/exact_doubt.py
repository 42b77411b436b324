"""Long-run optima with late restocks and without counts, in plain Python. Only `planned_*` ask the engine."""

import itertools

import numpy as np
from scipy import stats

from tests import reference
from tests.requests import decide, request


def poisson(mean):
    chances = stats.poisson.pmf(np.arange(int(stats.poisson.isf(1e-12, mean)) + 1), mean)
    return chances / chances.sum()


def late_day(item, level, moved, demand, backlog):
    """The day's cost and tomorrow's level if the restock lands after the picks."""
    picks, left = reference.one_day(item | {"holding_cost": 0}, level, 0, demand, backlog)
    restock = reference.one_day(item | {"holding_cost": 0, "bulk_pick_cost": 0}, level, moved, 0, backlog)[0]
    return picks + restock + item.get("holding_cost", 0) * max(left + moved, 0), left + moved


class LateFace:
    """One face as a Markov decision process. A backlog deeper than `depth` is forgiven."""

    def __init__(self, item, chances, late, backlog=False, depth=0, known=False):
        self.item, self.chances, self.late, self.backlog, self.depth = item, chances, late, backlog, depth
        self.levels = range(-depth, item["capacity"] + 1)
        self.demands = [[demand] for demand in range(len(chances))] if known else [range(len(chances))]
        self.moves = {
            (level, told, moved): self._move(level, demands, moved)
            for level in self.levels
            for told, demands in enumerate(self.demands)
            for moved in self.choices(level)
        }

    def choices(self, level):
        most = reference.quantity_for(self.item, level)
        return range(0, most + 1, self.item.get("pack_size", 1) if self.item.get("holding_cost") else most or 1)

    def _move(self, level, demands, moved):
        cost, following = 0.0, np.zeros(len(self.levels))
        for demand, (day, chance) in itertools.product(
            demands, [(reference.one_day, 1 - self.late), (late_day, self.late)]
        ):
            own, after = day(self.item, level, moved, demand, self.backlog)
            cost += chance * self.chances[demand] * own
            following[max(after + self.depth, 0)] += chance * self.chances[demand]
        return cost, following

    def step(self, value):
        """Each level's least cost with one more day in front."""

        def least(level, told):
            moves = (self.moves[level, told, moved] for moved in self.choices(level))
            return min(cost + following @ value for cost, following in moves)

        return np.array([sum(least(level, told) for told in range(len(self.demands))) for level in self.levels])

    def over(self, days):
        value = np.zeros(len(self.levels))
        for _ in range(days):
            value = self.step(value)
        return dict(zip(self.levels, value, strict=True))

    def optimum(self):
        """By relative value iteration, at half speed so that cycles die down."""
        value = np.zeros(len(self.levels))
        while np.ptp(gain := self.step(value) - value) > 1e-5:
            value += gain / 2 - gain[0] / 2
        return gain.mean()

    def cost_of(self, policy):
        """`policy` gives the quantity from the level and the place of what is told."""
        rows = [
            [self.moves[level, told, policy(level, told)] for told in range(len(self.demands))] for level in self.levels
        ]
        cost, matrix = (np.array([sum(move[part] for move in row) for row in rows]) for part in (0, 1))
        return np.linalg.matrix_power((matrix + np.eye(len(matrix))) / 2, 2**16)[self.depth] @ cost

    def planned(self, late=None):
        """The policy of `auto`, from one request with a copy of the face for each case."""
        cases, known = list(itertools.product(self.levels, range(len(self.demands)))), len(self.demands) > 1
        items = [self.item | {"sku": f"{level} {told}", "on_hand": level, "open_orders": told} for level, told in cases]
        labour = {"staff": 1, "restocks_per_worker": len(items), "late_chance": self.late if late is None else late}
        shortage = "backlog" if self.backlog else "bulk_pick"
        plan = decide(request(*items, labour=labour, shortage=shortage, orders_known=known))
        moved = {task["sku"]: task["quantity"] for task in plan["restocks"]}
        return lambda level, told: moved.get(f"{level} {told}", 0)


def interval_costs(item, chances, backlog, longest, late=0.0):
    """The cost of a day for each number of days between restocks, from 1 on. Packs are single units."""
    capacity, gone, costs, short = item["capacity"], np.ones(1), [], [0.0]
    for _ in range(longest + 1):
        gone = np.convolve(gone, chances)
        short.append(gone @ np.maximum(np.arange(len(gone)) - capacity, 0))
        costs.append(item["bulk_pick_cost"] * (short[-1] - (0 if backlog else short[-2])))
    costs = np.array(costs)
    return (item["restock_cost"] + np.cumsum(costs)[:-1] + late * (costs[1:] - costs[0])) / np.arange(1, longest + 1)


def planned_interval(item, backlog, longest, late=0.0):
    """The first count_age at which `auto` restocks a face that was then full."""
    items = [item | {"sku": str(age), "on_hand": item["capacity"], "count_age": age} for age in range(1, longest + 1)]
    labour = {"staff": 1, "restocks_per_worker": longest, "late_chance": late}
    plan = decide(request(*items, labour=labour, shortage="backlog" if backlog else "bulk_pick", counted="at_restock"))
    return min((int(task["sku"]) for task in plan["restocks"]), default=longest)
