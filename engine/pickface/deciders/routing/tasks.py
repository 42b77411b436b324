"""The restocks that could be put on trips."""

from typing import NamedTuple

from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.site.situation import Situation
from pickface.site.travel import Errands


class Tasks(NamedTuple):
    """By face."""

    errands: Errands
    prize: Floats  # The minutes of travel that it is worth. Infinite where it is to be done whatever that takes.
    due: Flags  # Those that are routed first, and for which flex workers may be hired.
    leads: Flags  # Those that are reason enough for a trip. The others are only taken along.
    work: Floats
    need: Floats  # That, with about its share of the travel.
    volume: Floats
    walk: Ints
    load: float
    timed: bool  # Whether travel uses up the workers' time.


def tasks_of(now: Situation, quantity: Ints, prize: Floats, due: Flags, leads: Flags, need: Floats) -> Tasks:
    travel = now.travel
    assert travel
    errands, work, volume = (
        travel.errands(quantity, now.period),
        now.faces.work_of(quantity),
        quantity * travel.unit_volume,
    )
    return Tasks(errands, prize, due, leads, work, need, volume, travel.walk, travel.load, bool(travel.timed.any()))


class Workers(NamedTuple):
    """Those who are paid come first, and then those who could be hired."""

    number: Ints
    time: Floats  # The work that each can do.
    paid: Flags
    fee: float  # For one who is not paid yet, in minutes of travel.

    def take(self, places: Ints | Flags) -> "Workers":
        return Workers(self.number[places], self.time[places], self.paid[places], self.fee)
