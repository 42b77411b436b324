"""The restocks to expect in the coming periods, with the crew that there is and with ample labour."""

import numpy as np

from pickface.deciders.lookahead.outlook import Outlook, Workings
from pickface.deciders.protocol import Workload, Workloads
from pickface.lagrangian.prices import Terms
from pickface.runtime.arrays import Floats
from pickface.tuning import lookahead as tuning


def workloads(outlook: Outlook, terms: Terms, sample_error: Floats | float) -> Workloads:
    """Prices make the restocks fit the slots only roughly, and no period's can really exceed them."""
    supply, now = outlook.supply, outlook.now
    # Where restocks cost nothing, ample labour would top every face up daily. Only those that save this are wanted.
    lacking = tuning.WANTED_SHORTAGE * outlook.going_short * now.timeline.periods_in(1) - outlook.restocking
    price = max(float(np.median(lacking / outlook.slots.full)), 0.0) * supply.scarce.any()
    whole = len(outlook.sample.rows) == len(now.faces)
    counted = outlook.sample if whole else outlook.sample_of(tuning.COUNTED_FACES)
    ample = outlook.workings(outlook.flat_terms(price), counted, ample=True)
    wanted = _workload(outlook, ample, ample.used.sum(axis=1))
    if supply.workable.all() and not supply.scarce.any():
        return Workloads(wanted, None)
    planned = outlook.workings(terms, outlook.sample)
    used = np.maximum(planned.used + sample_error, 0).sum(axis=1)
    return Workloads(_workload(outlook, planned, np.minimum(used, (supply.staff + supply.flex)[:, 0])), wanted)


def _workload(outlook: Outlook, workings: Workings, used: Floats) -> Workload:
    """Of so many slots, in restocks as long as those of the workings."""
    faces = outlook.now.faces
    each = (workings.used.sum(axis=1) + 1e-12) / (workings.restocks.sum(axis=1) + 1e-12)
    restocks = np.clip(used / each, 0, len(faces))
    return Workload(restocks, restocks * each * faces.slot)
