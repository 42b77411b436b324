"""Each face's set of demands, and the grid on which its worst case is found.

A face's set is a box over its coming periods, which a ball or a budget may cut. A period's deviation from the centre is
measured as a share of the way to the box's end on that side, so that one `size` suits fast and slow items alike.
"""

import math
from typing import NamedTuple

import numpy as np

from pickface.choices import SetShape
from pickface.demand.distribution import Distribution
from pickface.runtime.arrays import Floats, Ints
from pickface.site import costs
from pickface.site.situation import Situation
from pickface.tuning import solvers as tuning

POWERS = {"box": 0, "budget": 1, "ball": 2}


class Uncertainty(NamedTuple):
    shape: SetShape
    size: float
    coverage: float  # For a distribution without ends, the share of it between its low and high.
    horizon: int


class Box(NamedTuple):
    """A row a period, a column a face."""

    low: Ints
    centre: Ints
    high: Ints


class FaceSet(NamedTuple):
    """One face's problem. A cell stands for `step` levels, and costs are the worst within it."""

    step: int
    zero: int  # The cell of an empty face.
    fewest: Ints  # By period: the least demand, in steps.
    uses: Ints  # By period and demand from that least: the budget that it takes, or -1 past the box.
    costs: Floats  # By period, demand and cell.
    budget: int
    exact: bool


def _ends(demand: Distribution, coverage: float) -> tuple[Ints, Ints, Ints]:
    """Its own ends if it has a highest value with any real chance, and else quantiles."""
    bounded = demand.cdf(demand.rows, demand.ceiling - 1) < 1 - 1e-10
    low, high = (demand.quantile(demand.rows, np.full(len(bounded), (1 + side * coverage) / 2)) for side in (-1, 1))
    centre = np.floor(demand.mean + 0.5).astype(np.int64)
    return (
        np.minimum(np.where(bounded, demand.floor, low), centre),
        centre,
        np.maximum(np.where(bounded, demand.ceiling, high), centre),
    )


def box_of(now: Situation, uncertainty: Uncertainty) -> Box:
    later = (now.demand.on(now.period, now.memory, ahead) for ahead in range(1, uncertainty.horizon))
    ends = (_ends(demand, uncertainty.coverage) for demand in (now.period_demand, *later))
    return Box(*map(np.array, zip(*ends, strict=True)))


def shrunk(box: Box, size: float) -> Box:
    """No period alone can deviate by more than the size."""
    down, up = (
        (min(size, 1) * reach + 1e-9).astype(np.int64) for reach in (box.centre - box.low, box.high - box.centre)
    )
    return Box(box.centre - down, box.centre, box.centre + up)


def enough_stock(now: Situation, face: int, box: Box) -> int:
    """Where stock costs nothing to keep or handle, all levels past the horizon's highest demand are alike."""
    faces = now.faces
    free = faces.rates.holding[face] == faces.rates.handling[face] == 0
    return int(box.high[:, face].sum() + 2 * faces.pack_size[face]) if free else 2**40


def face_set(now: Situation, face: int, box: Box, uncertainty: Uncertainty, top: int, effort: float) -> FaceSet:
    """The finest grid on which a period's step takes at most this effort.

    The grid does not depend on the size, so a larger set can never come out cheaper.
    """
    faces, power, periods = now.faces, POWERS[uncertainty.shape], len(box.centre)
    whole = Box(*(column[:, face] for column in box))
    depth = int(whole.high.sum() - min(now.stock.level[face], 0)) * faces.backlog
    span, width = top + depth + 1, int((whole.high - whole.low).max()) + 1
    exact_steps = math.lcm(
        *(max(int(reach), 1) ** power for reach in (*(whole.high - whole.centre), *(whole.centre - whole.low)))
    )
    affordable = int(effort / (span * width * periods))
    fits = exact_steps <= np.clip(affordable, tuning.ROUGH_STEPS, tuning.MOST_STEPS)
    steps = exact_steps if fits else int(np.clip(affordable, tuning.ROUGH_STEPS, tuning.USUAL_STEPS))
    budgets, step = steps * periods if power else 1, 1
    while (cells := span // step) > tuning.FEWEST_CELLS:
        demands = width // step + 1
        if cells * demands * budgets <= effort and cells * max(demands * periods, budgets) <= tuning.MOST_ENTRIES:
            break
        step += step // 4 + 1
    step = max(step, width // (8 * tuning.FEWEST_CELLS) + 1 if cells <= tuning.FEWEST_CELLS else 1)

    low, centre, high = (column[:, None] for column in shrunk(whole, uncertainty.size))
    counts = low // step + np.arange((high // step - low // step).max() + 1)
    least, most = np.maximum(counts * step, low), np.minimum(counts * step + step - 1, high)
    up, down = np.maximum(least - centre, 0), np.maximum(centre - most, 0)
    share = up / np.maximum(whole.high[:, None] - centre, 1) + down / np.maximum(centre - whole.low[:, None], 1)
    uses = np.where(least <= most, (steps * share**power + 1e-9).astype(np.int64) * bool(power), -1)
    budget = int(min(uncertainty.size**power, periods) * steps + 1e-9) * bool(power)

    zero = -(-depth // step)
    bottom = (np.arange(zero + top // step + 1) - zero) * step
    least, most, upper = least[:, :, None], most[:, :, None], bottom + step - 1
    charges = np.array([now.timeline.charges(now.period + ahead) for ahead in range(periods)]).T[:, :, None, None]
    short = most - bottom - (1 - charges[0]) * np.maximum(-bottom, 0)
    worst = costs.of_units(
        costs.rates_of(faces.rates, face), np.minimum(most, upper), short, charges[1] * (upper - least)
    )
    return FaceSet(
        step, zero, counts[:, 0].copy(), uses, costs.total(worst), budget, step == 1 and steps == exact_steps
    )
