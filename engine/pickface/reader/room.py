"""From a request for capacities to the limits on the sizes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pickface.face_sizes.room import NO_BIN, Beside, Room, bins_of, units_in
from pickface.reader.items import column_of
from pickface.reader.site import Site
from pickface.runtime import limits
from pickface.runtime.arrays import Floats, sum_by
from pickface.runtime.errors import InputError, Problem, raise_any, refuse
from pickface.schema.capacities import CapacityRequest
from pickface.site import rules

MOST_PROBLEMS = 20


class SiteSpace:
    """The faces as they are. `face` is the place of each item's largest, which is the one that may be resized."""

    def __init__(self, request: CapacityRequest, site: Site) -> None:
        self.request, self.site, items, places = request, site, request.warehouse.items, site.items.places
        self.listed = [(item, face) for item in items for face in item.places]
        capacity = site.items.capacity
        self.face = np.lexsort((-capacity, places.item))[places.first]
        self.others = places.total(capacity) - capacity[self.face]
        unit_volume, other = site.items.unit_volume, np.ones(len(capacity), dtype=bool)
        other[self.face] = False
        zones = [""] * len(self.listed) if isinstance(request.space, float) else request.zones_of_faces()
        self.zones = list(dict.fromkeys(zones))
        zone = np.array(list(map({name: place for place, name in enumerate(self.zones)}.get, zones)))
        bin_volume = np.array([each.volume for each in request.bins or ()], dtype=np.float64)
        bin_count = np.array([each.count for each in request.bins or ()], dtype=np.int64)
        # The faces that are not resized keep their space, and their bins.
        kept, kept_unit = capacity[other], unit_volume[places.item][other]
        fitting = (units_in(bin_volume, kept_unit[:, None]) == kept[:, None]) & (kept > 0)[:, None]
        bins = bins_of(fitting, bin_volume, bin_count)
        volume = np.where(bins == NO_BIN, kept * kept_unit, np.append(bin_volume, 0)[bins])
        self.kept_volume = sum_by(zone[other], volume, len(self.zones))
        needs_face = site.now.faces.backlog & site.now.demand.selling & (self.others == 0)
        most = site.items.by_item("max_capacity", limits.UNITS) - self.others
        least = np.maximum(site.items.by_item("min_capacity") - self.others, 0)
        blocked = column_of([face for _, face in self.listed], "blocked", dtype=np.float64)[self.face]
        blocked = np.rint(blocked * site.items.steps).astype(np.int64)
        least = np.maximum(least, np.minimum(np.minimum(blocked, capacity[self.face]), most))
        room = Room(
            capacity=capacity[self.face],
            level=site.now.faces.fill_to,
            least=np.maximum(least, np.minimum(1, most) * needs_face),
            most=most,
            unit_volume=unit_volume,
            beside=self._beside(other),
            zone=zone[self.face],
            space=np.zeros(len(self.zones)),
            bin_volume=bin_volume,
            bin_count=bin_count - np.bincount(bins[bins != NO_BIN], minlength=len(bin_count)),
            few_changes=request.max_changes is not None or request.change_cost is not None,
            max_changes=min(2 * len(items), limits.UNITS if request.max_changes is None else request.max_changes),
            change_cost=(request.change_cost or 0.0) / request.payback_days,
        )
        self.taken = sum_by(room.zone, room.today.volume, len(self.zones)) + self.kept_volume
        given = request.space if isinstance(request.space, dict) else {"": request.space}
        self.space = np.array(
            [own if given.get(name) is None else given[name] for name, own in zip(self.zones, self.taken, strict=True)]
        )
        self.room = replace(room, space=np.maximum(self.space - self.kept_volume, 0))
        raise_any(list(self._item_problems())[:MOST_PROBLEMS])
        raise_any([*self._too_few_bins(), *self._too_little_space(), *self._too_few_changes()][:MOST_PROBLEMS])

    def _beside(self, other: np.ndarray) -> Beside:
        places = self.site.items.places
        limit = places.fill_to * other
        whole = places.total(rules.in_whole_packs(limit, places.pack_size))
        return Beside(self.site.items.pack_size, whole, places.as_one(limit) - whole)

    def where(self, zone: int) -> str:
        name = self.zones[zone]
        return f" in the zone {name!r}" if name else " outside the zones" * (len(self.zones) > 1)

    @property
    def _may_stay(self) -> np.ndarray:
        return self.room.allows(self.room.today)

    def _item_problems(self) -> Iterator[Problem]:
        room, skus, units = self.room, self.site.skus, self.site.items.in_words
        for row in np.flatnonzero(room.most < 0).tolist():
            message = f"Only the largest face is resized, and the others hold {units(row, self.others[row])} units"
            yield Problem(f"warehouse.items[{row}].max_capacity", message, skus[row])
        if len(room.bin_volume):
            largest = float(np.max(room.bin_volume * (room.bin_count > 0)))
            fitting_units = units_in(np.array(largest), room.unit_volume)
            for row in np.flatnonzero((fitting_units < room.least) & ~self._may_stay).tolist():
                lacking = room.least[row] * room.unit_volume[row] - largest
                holds = f"The largest bin holds {units(row, fitting_units[row])} of these units"
                message = f"{holds}. It is too small by a volume of {lacking:,.6g}"
                yield Problem(f"warehouse.items[{row}].min_capacity", message, skus[row])

    def _least_volumes(self) -> Floats:
        room = self.room
        if not len(room.bin_volume):
            return room.least * room.unit_volume
        smallest = np.where(room.bin_capacity * room.bin_count > 0, room.bin_volume, np.inf).min(axis=1)
        return np.minimum(np.where(room.least > 0, smallest, 0), np.where(self._may_stay, room.today.volume, np.inf))

    def _too_few_bins(self) -> Iterator[Problem]:
        """An item fits every bin from some volume on, so it is enough to count from each volume on."""
        room = self.room
        needs = self._least_volumes()[~(self._may_stay & (room.today.bin < 0))]
        counts = [
            (volume, np.sum(needs >= volume), room.bin_count[room.bin_volume >= volume].sum())
            for volume in room.bin_volume
        ]
        volume, needed, there = max(counts, key=lambda each: (each[1] - each[2], each[0]), default=(0, 0, 0))
        if needed > there:
            asked = f"The items' minimums need {needed:,} bins with a volume of {volume:,.6g} or more"
            yield Problem("bins", f"{asked}, and there are {there:,}. That is {needed - there:,} too few")

    def _too_little_space(self) -> Iterator[Problem]:
        needed = sum_by(self.room.zone, self._least_volumes(), len(self.zones)) + self.kept_volume
        for zone in np.flatnonzero(needed > self.space + self.room.slack[: len(needed)]).tolist():
            asked = f"The items' minimums{' and further faces' * bool(self.kept_volume[zone])}{self.where(zone)}"
            figures = f"need a space of {needed[zone]:,.10g}, and there is {self.space[zone]:,.10g}"
            yield Problem("space", f"{asked} {figures}. That is {needed[zone] - self.space[zone]:,.6g} too little")

    def _too_few_changes(self) -> Iterator[Problem]:
        if (outside := int(np.sum(~self._may_stay))) > self.room.max_changes:
            lacking = outside - self.room.max_changes
            yield Problem(
                "max_changes",
                f"Bringing the faces within their items' limits takes {outside:,}. That is {lacking:,} more",
            )

    def refusal(self, lacking: Floats) -> InputError:
        """Where each limit can be met alone, but not all together. `lacking` is by supply."""
        zones, bins = len(self.zones), self.request.bins or []
        names = [
            *(f"of space{self.where(zone)}" for zone in range(zones)),
            *(f"of the bin {each.id!r}" for each in bins),
            "in max_changes",
        ]
        amounts = np.concatenate([lacking[:zones], np.ceil(lacking[zones:] - 1e-6)])
        more = " and ".join(f"{amounts[place]:,.6g} more {names[place]}" for place in np.flatnonzero(amounts > 0)[:5])
        path = (
            "max_changes"
            if amounts[-1] or (not bins and self.request.max_changes is not None)
            else "space"
            if amounts[:zones].any()
            else "bins"
        )
        advice = f"It takes about {more}" if more else "Give a little more of one"
        limited = ["the space", *["the bins"] * bool(bins), *["max_changes"] * (self.request.max_changes is not None)]
        return refuse(path, f"No sizes keep to {', '.join(limited)} and the items' limits at once. {advice}")
