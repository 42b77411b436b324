"""A crew's coming shifts as a supply of slots. A slot is the mean work of filling an empty face."""

from typing import NamedTuple

import numpy as np

from pickface.lagrangian.supply import Supply
from pickface.runtime.arrays import Floats
from pickface.site.labour import ROUNDING, shifts_at
from pickface.site.situation import Situation


class Labour(NamedTuple):
    supply: Supply
    longest: Floats  # By period: the slots of the longest restock that the crew could do. Negative where it is off.


def labour_of(now: Situation, chance: Floats) -> Labour:
    """`chance` is by period and price state. Slots that even a restock of every face would not use are left out."""
    periods, slot = len(chance), now.faces.slot
    shifts, useful = shifts_at(now.crew.over(now.period, periods), np.arange(periods)[:, None]), now.most_work / slot
    workable, slack = shifts.most_work[:, 0] > 0, 2 * ROUNDING * (shifts.most_work + shifts.committed) / slot
    staff, most, worker = shifts.staff_work / slot, shifts.most_work / slot, shifts.work_per_worker / slot
    longest, begins_day = np.where(workable, (most + slack)[:, 0], -1.0), shifts.hires[:, 0].copy()
    begins_day[0] = True
    if not now.faces.work_varies and np.ptp(now.faces.work) == 0:  # Then a part of a slot is of no use.
        staff, most, worker = np.floor(staff + slack), np.floor(most + slack), np.ceil(worker * (1 - ROUNDING))
        useful = len(now.faces)
    staff = np.minimum(staff, useful)
    if now.timeline.splits_days:  # The first flex worker also brings back the part of a wave that was rounded off.
        hiring, lacking = (shifts.max_flex > 0) & workable[:, None], useful - staff
        worker = np.minimum(shifts.work_per_worker / slot, lacking) * hiring
        with_first = np.minimum((shifts.staff_work + shifts.rounded_off) / slot - staff, lacking) * hiring
        needed = np.minimum(np.ceil(lacking / np.maximum(worker, 1e-100)), shifts.max_flex) * (worker > 0)
        flex = worker * np.maximum.reduceat(needed, np.flatnonzero(begins_day))[np.cumsum(begins_day) - 1]
    else:
        flex = np.minimum(most, useful) - staff
        worker, with_first = np.minimum(np.maximum(flex, 1), worker), 0 * flex
    supply = Supply(
        chance=chance,
        scarce=(chance > 1e-9) & workable[:, None] & (staff < useful),
        workable=workable,
        begins_day=begins_day,
        staff=staff,
        flex=flex,
        worker=worker,
        with_first=with_first,
        flex_cost=shifts.flex_cost,
    )
    return Labour(supply, longest)
