"""How far it could pay to fill a face with a holding cost. Leaving out the rest keeps a vast face's grid fine."""

import itertools

import numpy as np

from pickface.runtime.arrays import Ints
from pickface.site.situation import Situation
from pickface.tuning import lookahead as tuning


def sensible_fill(now: Situation, top: Ints, lead_demand: Ints, periods: range) -> Ints:
    """Past a few economic order quantities, and past the stock whose last unit costs more to hold than to lack.

    `top` is the most that a period can ask of each face.
    """
    faces = now.faces
    if not faces.fills_partly.any() or faces.emergency_fill.any():
        return faces.fill_to
    holding = faces.rates.holding * now.timeline.mean_charges.holding
    per_holding = np.maximum(now.usual_demand, 1e-9) / np.maximum(holding, 1e-100)
    economic, worth_holding = 3 * np.sqrt(2 * faces.rates.restock * per_holding), faces.rates.bulk_pick * per_holding
    sensible = np.maximum(economic, worth_holding) + 2 * top
    if faces.lead_time.any():  # Each day's restock is then sized to the unit, which takes the finest grid.
        lasting = np.minimum(worth_holding, now.usual_demand * _longest_wait(now, periods))
        tighter = np.maximum(economic, lasting) + lead_demand + top * (faces.lead_time + 1) ** 0.25
        sensible = np.where(faces.lead_time > 0, tighter, sensible)
    sensible = np.maximum(sensible + 2 * faces.least, tuning.FEWEST_CELLS)
    return np.where(faces.fills_partly, np.minimum(sensible, faces.fill_to), faces.fill_to).astype(np.int64)


def _longest_wait(now: Situation, periods: range) -> float:
    """The periods that a face may have to last: a few of the staff's rounds, and their longest time off."""
    work = [shift.staff_work for shift in now.crew.over(periods.start, len(periods))]
    off = max((len(list(run)) for idle, run in itertools.groupby(work, lambda each: each <= 0) if idle), default=0)
    one_round = now.faces.full_work.sum() / max(float(np.mean(work)), 1e-9)
    return off + tuning.ROUNDS_TO_LAST * max(one_round - 1, 0)
