"""The level for a trigger that knows a period's orders: what a face should have left after them."""

import numpy as np

from pickface.min_max.long_run import LongRun, MinMaxLevels
from pickface.min_max.trial import Trial
from pickface.runtime import limits
from pickface.runtime.arrays import Ints
from pickface.site.labour import Crew
from pickface.tuning import levels as tuning


def best_reserve(trial: Trial, levels: MinMaxLevels, crew: Crew, long_run: LongRun) -> tuple[float, Ints]:
    """The least cost a day of some days of demand as the reserve, and that reserve.

    A face that the levels never restock gets a reserve that no order reaches.
    """
    stocked, never = levels.slots_per_day > 0, -limits.UNITS
    highest = np.maximum(levels.fill_to - long_run.faces.pack_size + 1, 0)
    owed = np.minimum(levels.reorder_below, 0)  # Where it pays to let a backlog grow.
    tried = (
        np.where(stocked, np.minimum(np.rint(days * long_run.daily_mean).astype(np.int64), highest) + owed, never)
        for days in tuning.RESERVE_DAYS
    )
    distinct = {reserve.tobytes(): reserve for reserve in tried}.values()
    return min(((trial.cost_per_day(levels, crew, reserve), reserve) for reserve in distinct), key=lambda pair: pair[0])
