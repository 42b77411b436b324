"""Roughly the stock that a site settles at under a crew, so that a simulation need not wait months to get there."""

import numpy as np

from pickface.runtime.arrays import Floats, Ints
from pickface.site import costs
from pickface.site.labour import Crew
from pickface.site.situation import Situation

# Under a backlog a cycle is taken to last at most this many times the stock, even where nobody restocks.
LONGEST_STRETCH = 4.0


def settled_levels(now: Situation, crew: Crew, phase: Floats) -> Ints:
    """Each face at this share of the way from one restock to the next, with demand at an even pace.

    A crew that cannot keep up gives up on the faces that repay its work least, which then stand empty. Under a backlog
    it cannot give up on any, and comes late to all.
    """
    faces, rates, usual = now.faces, now.faces.rates, now.usual_demand
    holding = np.maximum(rates.holding * now.timeline.mean_charges.holding, 1e-100)
    economic = np.maximum(np.sqrt(2 * rates.restock * usual / holding), usual + faces.pack_size)
    fill = np.where(rates.holding > 0, np.minimum(faces.fill_to, economic), faces.fill_to)
    work = faces.work_of(fill.astype(np.int64))
    load = work * np.minimum(usual / np.maximum(fill, 1), 1)
    staff_work, most_work = np.mean([(shift.staff_work, shift.most_work) for shift in crew.week], axis=0)
    if faces.backlog:
        stretch = np.clip(load.sum() / max(most_work, 1e-100), 1, LONGEST_STRETCH)
        return np.rint(fill * (1 - stretch * phase)).astype(np.int64)
    repaid = ((rates.bulk_pick - rates.direct_pick) * fill - costs.restocking(rates, 0, fill)) / np.maximum(work, 1e-9)
    order, ahead = np.argsort(-repaid, kind="stable"), np.zeros(len(load))
    ahead[order] = np.cumsum(load[order]) - load[order]
    flex_pays = repaid > crew.days[0].flex_cost / crew.days[0].work_per_worker
    is_kept_up = (repaid > 0) & (ahead < np.where(flex_pays, most_work, staff_work))
    return np.rint(fill * (1 - phase) * is_kept_up).astype(np.int64)
