"""The holiday or event that a face's reason names."""

import numpy as np

from pickface.runtime.arrays import Ints
from pickface.site.situation import Situation
from pickface.timeline import WEEKDAYS

# A rise is named from this factor on, and a later one from more, if it comes within these days and while the face's
# stock would ordinarily last.
TELLING, MOST_DAYS = 1.1, 14


def peaks_ahead(now: Situation, level: Ints) -> dict[int, str]:
    """By item, a clause for the end of its reason. Of several rises it names the largest, the nearer counting more."""
    model, timeline = now.demand, now.timeline.by_day
    if model.effects is None:
        return {}
    lasts = level / np.maximum(now.usual_demand * now.timeline.periods_in(1), 1e-9)
    best, found = np.full(len(level), TELLING - 1 - 1e-9), list[tuple[str, str]]()
    which, factors = np.full(len(level), -1), np.ones(len(level))
    for day in (day for day in range(MOST_DAYS) if model.effects.name_one_on(day) and not timeline.is_closed(day)):
        own_forecast, date = model.own.dated.given_on(day), timeline.date(day)
        when = f"on {WEEKDAYS[date.weekday()]} {date}" if day and date else "today"
        all_factors, _, rise = model.own.dated.on(day, model.own.factors[timeline.weekday(day)])
        peak = (rise >= TELLING) & (all_factors > 0) & (day <= lasts + 1)
        for causes in model.effects.causes(day):
            weight = (causes.factor - 1) / (1 + day / 4) * peak[causes.item]
            weight *= causes.stated | ~own_forecast[causes.item]
            places = np.flatnonzero(weight > best[causes.item])
            places = places[np.argsort(weight[places], kind="stable")]
            names, number = np.unique(causes.name[places], return_inverse=True)
            items = causes.item[places]
            best[items], which[items], factors[items] = weight[places], len(found) + number, rise[items]
            lead = "after" if causes.offset > 0 else "ahead of" if day or causes.offset else "for"
            found += [(f"{lead} {causes.names[name]}", when) for name in names.tolist()]
    return {
        row: f"; {found[place][0]}, with {factor:.1f} times the usual demand {found[place][1]}"
        for row, (place, factor) in enumerate(zip(which.tolist(), factors.tolist(), strict=True))
        if place >= 0
    }
