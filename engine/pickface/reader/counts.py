"""From a request's counts, which may be wrong or old, to the levels that its faces may have."""

from dataclasses import replace

import numpy as np

from pickface.demand.model import DemandModel
from pickface.demand.since_count import Stepper, Steps
from pickface.demand.tables import Range
from pickface.reader.items import Items, column_of
from pickface.runtime.arrays import Flags, Ints
from pickface.site.faces import Faces, Stock
from pickface.site.uncertainty import BOTTOMLESS, LevelUncertainty, Sighting
from pickface.timeline import Wave


def as_counted(items: Items, faces: Faces, stock: Stock, demand: DemandModel) -> Stock:
    age, sd = column_of(items.warehouse, "count_age"), items.count_sd
    if not (faces.unseen or age.any() or sd.any()):
        return stock
    since_count = (age > 0) | faces.unseen
    lowest = np.full(len(faces), BOTTOMLESS) if faces.backlog else np.maximum(stock.incoming - stock.allocated, 0)
    highest = np.maximum(faces.capacity + stock.incoming - stock.allocated, stock.level)
    stepper = Stepper(demand, np.maximum(highest, faces.capacity), len(faces)) if since_count.any() else None
    since = _since(stepper, age, since_count) if stepper else Steps.nothing(*np.ones((2, len(faces)), dtype=np.int64))
    unsure = (age > 0) | (sd > 0) | (since.mean > 0)
    return stock.with_uncertainty(
        LevelUncertainty.after(Sighting(stock.level, sd, since, lowest, highest), unsure, stepper)
    )


def _since(stepper: Stepper, age: Ints, since_count: Flags) -> Steps:
    """Each day since the count, as a history has it or else as forecast, and what is over of today."""
    model, timeline, since = stepper.model, stepper.model.timeline, stepper.nothing()
    days, picked = model.along(timeline.by_day), np.zeros(len(age))
    # A count's age is from the request's date, which need not be the day of the wave in hand.
    age = np.where(since_count, age + timeline.days_on, 0)
    for day in range(-age.max(), 0):
        recorded, after = model.recorded_on(day), age >= -day
        picked += np.nan_to_num(recorded) * after
        if (unknown := after & np.isnan(recorded)).any():
            since.grow(stepper.on(day, days), unknown)
    if picked.any():
        since = since.plus(stepper.of(Range(*[np.rint(picked).astype(np.int64)] * 2)))
    if over := timeline.demand_span(0)[0]:
        halves = replace(timeline.by_day, waves=(Wave(0, 1, over, 1.0), Wave(1, 2, 1 - over, 1.0)))
        since = since.plus(stepper.on(0, model.along(halves)), since_count)
    return since
