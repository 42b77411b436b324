"""Each face's share of the travel of the trips that will serve it in later periods."""

import numpy as np

from pickface.runtime.arrays import Floats, spaced
from pickface.runtime.deadline import checkpoint
from pickface.site.situation import Situation
from pickface.tuning import routes as tuning

PAIRS_AT_ONCE = 500_000


def shares_of_travel(now: Situation) -> Floats:
    """In minutes a visit.

    The way out to a face and back is shared, at each distance from it, with the faces that lie within that distance.
    So a village shares the road to it, and a lone farm pays for its own. No more share a trip than fit on one.
    """
    assert now.travel
    travel, faces, errands = now.travel, now.faces, now.travel.usual_errands
    full, reach = np.maximum(np.minimum(faces.full_restock, now.most_on_a_trip), 1), errands.alone / 2
    visits = np.clip(now.usual_demand / full, 1e-9, 1) * (faces.fill_to > 0) + 1e-12
    shift = now.crew.most_per_worker
    by_load = travel.load / np.average(full * travel.unit_volume, weights=visits)
    by_time = (shift - errands.alone * travel.timed) / np.average(faces.work_of(full), weights=visits)
    most = np.maximum(np.minimum(by_load, by_time), 1)
    others = spaced(0, len(faces) - 1, min(max(tuning.PAIRS // len(faces), tuning.FEWEST_NEIGHBOURS), len(faces)))
    shares = []
    for rows in np.array_split(np.arange(len(faces))[:, None], 1 + len(faces) * len(others) // PAIRS_AT_ONCE):
        checkpoint()
        apart = sum(errands.network.minutes(calls.entry[rows], calls.entry[others]) for calls in errands[1:])
        company = np.minimum(visits[others] / visits[rows], 1) ** tuning.COMPANY * (others != rows)
        nearest = np.argsort(apart, axis=1)
        within = np.cumsum(np.take_along_axis(company, nearest, axis=1), axis=1) * len(faces) / len(others)
        sharing = np.minimum(1 + np.pad(within, ((0, 0), (1, 0))), most[rows])
        radii = np.minimum(np.take_along_axis(np.asarray(apart), nearest, axis=1), reach[rows])
        shares.append(2 * (np.diff(radii, prepend=0, append=reach[rows]) / sharing).sum(axis=1))
    return np.concatenate(shares)
