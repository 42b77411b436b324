"""Trips: where a restock makes a worker go, and the rules that a period's trips have to keep."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from pickface.runtime.arrays import Flags, Floats, Ints, offsets_of, runs_at, sum_by
from pickface.runtime.caching import cached_property
from pickface.site.faces import Faces
from pickface.site.labour import ROUNDING, Duty
from pickface.site.network import START, Network
from pickface.site.places import Places
from pickface.site.rules import BrokenPlanError
from pickface.site.sources import Sources


class Trip(NamedTuple):
    """A worker fetches for some items, restocks those items, and returns. Both lists are in the order of the walk."""

    crew: int
    worker: int
    fetches: Ints
    restocks: Ints


class Calls:
    """For each item, the sources or else the faces at which its restock calls, one right after the other."""

    def __init__(self, network: Network, first: Ints, stop: Ints, spots: Ints) -> None:
        self.first, self.stop, self.spot = first, stop, spots[stop]
        self.entry, self.exit = self.spot[first[:-1]], self.spot[first[1:] - 1]
        steps = np.append(network.minutes(self.spot[:-1], self.spot[1:]), 0.0)
        steps[first[1:] - 1] = 0
        self.within = np.add.reduceat(steps, first[:-1])  # The minutes from the entry to the exit.

    def of(self, rows: Ints) -> Ints:
        """These items' places in `stop` and `spot`."""
        return runs_at(self.first, rows)[1]


class Errands(NamedTuple):
    network: Network
    fetches: Calls
    restocks: Calls

    @property
    def alone(self) -> Floats:
        """By item, the travel of a trip for it and no other."""
        minutes, fetches, restocks = self.network.minutes, self.fetches, self.restocks
        between = minutes(START, fetches.entry) + minutes(fetches.exit, restocks.entry) + minutes(restocks.exit, START)
        return fetches.within + restocks.within + between

    def legs(self, trip: Trip) -> Floats:
        """The minutes to each of its stops, and last, back to the start."""
        fetches, restocks = self.fetches, self.restocks
        spots = np.r_[START, fetches.spot[fetches.of(trip.fetches)], restocks.spot[restocks.of(trip.restocks)], START]
        return self.network.minutes(spots[:-1], spots[1:])


class Layout(NamedTuple):
    """Where the faces and the sources of the whole site are."""

    network: Network
    places: Places
    face_spots: Ints
    sources: Sources
    source_spots: Ints


@dataclass(frozen=True)
class Travel:
    layout: Layout
    cost_per_minute: float
    load: float
    # The rest is by item.
    item: Ints  # Its row in the layout.
    unit_volume: Floats
    walk: Ints  # Its rank in the order in which a cart would be filled by hand.
    timed: Flags  # Whether its crew counts minutes, which travel then uses up.

    def take(self, rows: Ints) -> Self:
        by_item = ("item", "unit_volume", "walk", "timed")
        return replace(self, **{name: getattr(self, name)[rows] for name in by_item})

    @cached_property
    def usual_errands(self) -> Errands:
        """From each item's first source to all its faces."""
        return self._errands(0 * self.item)

    def errands(self, quantity: Ints, period: int) -> Errands:
        """Only in the first period is it known which sources hold the stock, and which faces lack it."""
        return self.usual_errands if period else self._errands(quantity)

    def _errands(self, quantity: Ints) -> Errands:
        network, places, face_spots, sources, source_spots = self.layout
        moved = np.zeros(len(places.counts), dtype=np.int64)
        moved[self.item] = quantity
        used = sources.drawn(moved) > 0
        used[sources.first] = True
        filled = places.emptiest_first[((places.spread(moved) > 0) | (moved == 0)[places.item])[places.emptiest_first]]

        def calls(stops: Ints, item: Ints, spots: Ints) -> Calls:
            first, mine = runs_at(offsets_of(np.bincount(item[stops])), self.item)
            return Calls(network, first, stops[mine], spots)

        fetches = calls(np.flatnonzero(used), sources.item, source_spots)
        return Errands(network, fetches, calls(filled, places.item, face_spots))

    def packs_in_a_load(self, faces: Faces) -> Floats:
        return np.floor(self.load * (1 + ROUNDING / 4) / (self.unit_volume * faces.pack_size))

    def checked(
        self,
        duties: Sequence[Duty],
        committed: Sequence[Sequence[float]],
        faces: Faces,
        quantity: Ints,
        period: int,
        trips: Sequence[Trip],
    ) -> list[Duty]:
        """The crews' duties with the travel of these trips. It raises if they break a rule."""
        errands, work, volume = self.errands(quantity, period), faces.work_of(quantity), quantity * self.unit_volume
        minutes = np.array([errands.legs(trip).sum() for trip in trips])
        lengths = np.array([work[trip.restocks].sum() for trip in trips])
        walked = minutes * np.array([self.timed[trip.restocks[0]] for trip in trips])
        crew, worker = (np.array([trip[field] for trip in trips], dtype=np.int64) for field in (0, 1))
        served = np.sort(np.concatenate([quantity[:0], *(trip.restocks for trip in trips)]))
        rules = {
            "one trip a task": np.array_equal(served, np.flatnonzero(quantity)),
            "fetching": all(sorted(trip.fetches) == sorted(trip.restocks) for trip in trips),
            "crews": all((faces.crew[trip.restocks] == trip.crew).all() for trip in trips),
            "load": all(volume[trip.restocks].sum() <= self.load * (1 + ROUNDING) for trip in trips),
        }
        found = []
        for place, duty in enumerate(duties):
            mine = crew == place
            # One worker more than have trips shows what an idle one has left.
            count = min(int(worker[mine].max(initial=-1)) + 2, duty.shift.staff + duty.shift.hired + duty.flex)
            each = duty.shift.by_worker(np.arange(count), self.timed[faces.crew == place].any(), committed[place])
            used = sum_by(worker[mine], (lengths + walked)[mine], len(each))
            rules[f"crew {place}'s time"] = len(used) == len(each) and bool((used <= each * (1 + ROUNDING)).all())
            travel, idle = float(minutes[mine].sum()), float((each - used[: len(each)]).max(initial=0))
            found.append(
                duty._replace(work=duty.work + walked[mine].sum(), travel=travel * self.cost_per_minute, idle=idle)
            )
        if broken := [rule for rule, kept in rules.items() if not kept]:
            raise BrokenPlanError(f"The trips break these rules: {', '.join(broken)}")
        return found
