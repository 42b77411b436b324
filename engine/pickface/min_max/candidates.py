"""From each face's best levels at several prices to the few sets of levels that are worth a trial."""

import numpy as np

from pickface.deciders.lookahead.end_value import earned_back
from pickface.min_max.long_run import MinMaxLevels
from pickface.runtime.arrays import Floats
from pickface.site.faces import Faces
from pickface.site.labour import Crew
from pickface.site.situation import Situation
from pickface.tuning import levels as tuning


def without_stopped(levels: MinMaxLevels, now: Situation, usual: Floats) -> MinMaxLevels:
    """A stopped item's forecast is only caution, and no demand that goes on for ever. `usual` is a day's."""
    faces = now.faces
    stopped = (
        earned_back(faces.rates.bulk_pick - faces.rates.direct_pick, usual, now.timeline.by_day) < faces.rates.restock
    )
    stopped &= now.demand.recorded & (not faces.backlog)
    never = MinMaxLevels(0 * faces.fill_to, faces.fill_to, faces.rates.bulk_pick * usual, 0 * usual)
    return MinMaxLevels(*(np.where(stopped, *choice) for choice in zip(never, levels, strict=True)))


def worth_trying(candidates: list[MinMaxLevels], crew: Crew, site: Faces) -> list[MinMaxLevels]:
    """First the levels without a price. Then, for each workload, each face's candidate at the price that gives it."""
    columns = [np.array(column) for column in zip(*candidates, strict=True)]
    cost, rate, faces = columns[-2], columns[-1], np.arange(len(site))
    slots = np.mean([(shift.staff_work, shift.most_work) for shift in crew.week], axis=0) / site.slot
    slots *= crew.timeline.periods_in(1)
    choices = {bytes(8 * len(faces)): 0 * faces}
    for target in sorted(
        {share * each for share in tuning.WORKLOADS for each in slots if share * each < rate[0].sum()}
    ):
        low, high = -30.0, 40.0  # Logarithms of the price.
        for _ in range(20):
            middle = (low + high) / 2
            too_many = rate[np.argmin(cost + np.exp(middle) * rate, axis=0), faces].sum() > target
            low, high = (middle, high) if too_many else (low, middle)
        choice = np.argmin(cost + np.exp(high) * rate, axis=0)
        choices[choice.tobytes()] = choice
    return [MinMaxLevels(*(column[choice, faces] for column in columns)) for choice in choices.values()]
