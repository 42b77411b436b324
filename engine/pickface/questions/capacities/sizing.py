"""Sizing the faces, from request to result."""

from collections.abc import Iterator

import numpy as np

from pickface.face_sizes.room import NO_BIN, Options
from pickface.questions.capacities.notices import notices_for
from pickface.reader.room import SiteSpace
from pickface.reader.site import read_lasting_site
from pickface.runtime.arrays import Flags, Floats, sum_by
from pickface.runtime.progress import Progress
from pickface.schema.capacities import (
    CapacityRequest,
    CapacityResult,
    Change,
    CurvePoint,
    FaceSize,
    LongRunCosts,
    SpaceUsed,
)


def size_faces(request: CapacityRequest, *, progress: Progress = lambda share: None) -> CapacityResult:
    """The capacities with the least long-run cost, and the changes that lead there. `progress` gets the share done."""
    from pickface.face_sizes.advice import advise  # These load HiGHS.
    from pickface.face_sizes.prices import ShortError

    site = read_lasting_site(request.warehouse, request.date)
    layout = SiteSpace(request, site)
    try:
        (before, after, cost, allowed), bound, wages = advise(site.now, layout.room, progress)
    except ShortError as error:
        raise layout.refusal(error.lacking) from None
    sizes = layout.room.today.take(np.arange(len(layout.room)))
    last = len(after.face) - 1 - np.unique(after.face[::-1], return_index=True)[1]
    for column, new in zip(sizes, after, strict=True):
        column[after.face[last]] = new[last]
    bins = {NO_BIN: None} | {place: each.id for place, each in enumerate(request.bins or ())}
    capacities = site.items.in_units(np.arange(len(site.skus)), sizes.capacity + layout.others)
    values = zip(site.skus, capacities.tolist(), sizes.bin.tolist(), strict=True)
    return CapacityResult(
        values=[FaceSize(sku=sku, capacity=capacity, bin=bins[kind]) for sku, capacity, kind in values],
        changes=list(_changes(layout, before, after, -np.diff(cost), bins)),
        cost_per_day=LongRunCosts(now=cost[0] + wages, advised=cost[-1] + wages, bound=bound + wages),
        curve=_curve(cost[0] - cost, allowed),
        space=list(_spaces(layout, sizes)),
        notices=[*site.lasting_notices, *notices_for(layout, sizes)],
    )


def _changes(
    layout: SiteSpace, before: Options, after: Options, savings: Floats, bins: dict[int, str | None]
) -> Iterator[Change]:
    capacities = (layout.site.items.in_units(after.face, sizes.capacity) for sizes in (before, after))
    columns = layout.face[after.face], *capacities, before.bin, after.bin, savings + 0.0
    for place, capacity_now, capacity, bin_now, kind, saving in zip(*(each.tolist() for each in columns), strict=True):
        item, face = layout.listed[place]
        yield Change(
            sku=item.sku,
            location=face.location,
            zone=item.zone_of(face),
            capacity_now=capacity_now,
            capacity=capacity,
            bin_now=bins[bin_now],
            bin=bins[kind],
            saving_per_day=saving,
        )


def _curve(saving: Floats, allowed: Flags) -> list[CurvePoint]:
    reached = np.where(allowed, saving, -np.inf)
    stops = np.flatnonzero(reached > np.append(-np.inf, np.maximum.accumulate(reached)[:-1]))
    return [CurvePoint(changes=stop, saving_per_day=saving[stop]) for stop in stops.tolist()]


def _spaces(layout: SiteSpace, sizes: Options) -> Iterator[SpaceUsed]:
    advised = sum_by(layout.room.zone, sizes.volume, len(layout.zones)) + layout.kept_volume
    for zone, available, now, then in zip(layout.zones, layout.space, layout.taken, advised, strict=True):
        yield SpaceUsed(
            zone=None if layout.zones == [""] else zone, available=available, now=now, advised=min(then, available)
        )
