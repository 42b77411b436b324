"""What deciders are not told: which restocks will be late, and the true levels behind the counts."""

from typing import NamedTuple

import numpy as np

from pickface.demand.since_count import Steps
from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.site import rules
from pickface.site.faces import Faces, Stock
from pickface.site.pipeline import Pipeline
from pickface.site.situation import Situation
from pickface.site.uncertainty import BOTTOMLESS, LevelUncertainty, Sighting


class Luck(NamedTuple):
    """By face, for a restock in this period: whether it is late, and the error that the books have after it."""

    late: Flags
    error: Ints


class Hidden(NamedTuple):
    level: Ints
    booked: Ints  # With the count's error, and all demand.


def _errors(sd: Floats, rng: np.random.Generator) -> Ints:
    return np.rint(sd * rng.standard_normal(len(sd))).astype(np.int64)


def luck_of(faces: Faces, rng: np.random.Generator) -> Luck | None:
    if not (faces.late.any() or faces.count_sd.any()):
        return None
    return Luck(rng.random(len(faces)) < faces.late, _errors(faces.count_sd, rng))


def highest_behind(now: Situation) -> Ints:
    """The most that a face can really hold at the start."""
    return np.maximum(
        now.faces.fill_to, uncertainty.sighting.level if (uncertainty := now.stock.uncertainty) else now.stock.level
    )


def behind(now: Situation, rng: np.random.Generator) -> Hidden | None:
    """True levels, drawn from those that the deciders think likely."""
    if not (uncertainty := now.stock.uncertainty):
        return None
    booked = level = (uncertainty.possible_levels if now.faces.unseen else uncertainty.booked).quantile(
        rng.random(len(now.faces))
    )
    if not now.faces.unseen:
        level = booked + _errors(now.faces.count_sd, rng)
    return Hidden(np.clip(level, uncertainty.sighting.lowest, highest_behind(now)), booked)


def _sighting(faces: Faces, level: Ints, sd: Floats, since: Steps) -> Sighting:
    lowest = np.full(len(faces), BOTTOMLESS * faces.backlog)
    return Sighting(level, sd, since, lowest, np.maximum(faces.capacity, level))


def counted(now: Situation, level: Ints) -> Stock:
    """What deciders know where the books show these levels, with no demand left out."""
    faces = now.faces
    if faces.unseen:
        stepper = now.stepper()
        sighting = _sighting(faces, level, np.zeros(len(faces)), stepper.nothing())
        return Stock(level).with_uncertainty(LevelUncertainty.after(sighting, sighting.sd > 0, stepper))
    if not faces.count_sd.any():
        return Stock(level)
    sighting = _sighting(faces, level, faces.count_sd, Steps.nothing(*np.ones((2, len(faces)), dtype=np.int64)))
    return Stock(level).with_uncertainty(LevelUncertainty.after(sighting, faces.count_sd > 0, None))


def with_deliveries(now: Situation, level: Ints, moved: Ints) -> Stock:
    """The next period's stock, from the level that this one leaves and the restocks that it sent."""
    if not now.awaiting.any():
        return Stock(level)
    pipeline = now.stock.pipeline or Pipeline.empty(len(level))
    pipeline = pipeline.plus(now.period + now.lead_periods, moved - now.faces.at_once(moved))
    landed, rest = pipeline.landed_by(now.period + 1)
    return Stock(level + landed, pipeline=rest)


def told_next(
    now: Situation, hidden: Hidden | None, restocked: Flags, moved: Ints, luck: Luck | None, demand: Ints
) -> tuple[Stock, Hidden | None]:
    """The next period's stock as deciders know it. A restock shows the true level, and a new error creeps in."""
    faces, uncertainty, later = now.faces, now.stock.uncertainty, moved * (luck.late if luck else 0)

    def after_picks(filled: Ints) -> Ints:
        return rules.next_level(faces, filled - later, demand) + later

    if not (uncertainty and hidden):
        return with_deliveries(now, after_picks(now.stock.level + faces.at_once(moved)), moved), None
    level = after_picks(filled := hidden.level + moved)
    if faces.unseen and uncertainty.stepper:
        last = uncertainty.sighting
        since = last.since.unless(restocked).plus(uncertainty.stepper.on(now.period))
        sighting = _sighting(faces, np.where(restocked, filled, last.level), last.sd * ~restocked, since)
        return Stock(level).with_uncertainty(
            LevelUncertainty.after(sighting, since.mean > 0, uncertainty.stepper)
        ), Hidden(level, level)
    booked = after_picks(np.where(restocked, filled + (luck.error if luck else 0), hidden.booked))
    return counted(now, booked), Hidden(level, booked) if faces.count_sd.any() else None
