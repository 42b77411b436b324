"""From a request's travel and coordinates to the site's layout."""

from collections.abc import Iterator, Sequence

import numpy as np

from pickface.notes import Note
from pickface.reader.items import Items, column_of
from pickface.reader.notices import about_faces
from pickface.runtime.arrays import Ints, offsets_of
from pickface.runtime.notices import Notice
from pickface.schema import travel as wire
from pickface.schema.items import Source
from pickface.site import rules
from pickface.site.network import START, Aisles, Globe, Network, Plane, Table
from pickface.site.situation import Situation
from pickface.site.sources import UNLISTED
from pickface.site.travel import Layout, Travel
from pickface.timeline import DAY_MINUTES


def read_travel(items: Items) -> Travel | None:
    if not (given := items.warehouse.travel):
        return None
    network, face_spots, listed_spots = _by_table(given, items) if given.minutes else _by_coordinates(given, items)
    sources, places = items.sources, items.places
    first_listed = offsets_of(np.array([len(item.sources or ()) for item in items.rows]))[sources.item]
    source_spots = np.append(listed_spots, START)[
        np.where(sources.listed == UNLISTED, -1, first_listed + sources.listed)
    ]
    sequence = [
        next((each.pick_sequence for each in (item.places[0], item) if each.pick_sequence is not None), np.inf)
        for item in items.rows
    ]
    return Travel(
        Layout(network, places, face_spots, sources, source_spots),
        cost_per_minute=wire.ASSUMED_COST_PER_MINUTE if given.cost_per_minute is None else given.cost_per_minute,
        load=given.load or np.inf,
        item=np.arange(len(items.rows)),
        unit_volume=items.unit_volume,
        walk=np.argsort(np.lexsort((face_spots[places.first], np.array(sequence)))),
        timed=items.minutes.counted,
    )


def _listed_sources(items: Items) -> list[Source]:
    return [source for item in items.rows for source in item.sources or ()]


def _by_table(given: wire.Travel, items: Items) -> tuple[Network, Ints, Ints]:
    """The network, and the spots of the faces and of the sources that are listed."""
    table, faces, sources = Table(np.array(given.minutes, dtype=float)), len(items.capacity), _listed_sources(items)
    if not given.locations:
        has_sources = len(table.times) > 1 + faces
        return table, 1 + np.arange(faces), (1 + faces + np.arange(len(sources))) * has_sources
    spot = {name: row for row, name in enumerate(given.locations)}
    face_spots = [spot[face.location or item.sku] for item in items.rows for face in item.places]
    source_spots = [spot[source.location] if source.location else START for source in sources]
    return table, np.array(face_spots), np.array(source_spots, dtype=np.int64)


def _by_coordinates(given: wire.Travel, items: Items) -> tuple[Network, Ints, Ints]:
    """After the start, the spots are numbered from west to east, so their order is a sweep of the site."""
    start, speed = given.origin.coordinates, given.metres_per_minute
    assert start and speed
    faces = [item.whereabouts(face).coordinates for item in items.rows for face in item.places]
    points = np.array([*faces, *(source.coordinates or start for source in _listed_sources(items))], dtype=float)
    distinct, spots = np.unique(points, axis=0, return_inverse=True)
    spots = np.where((points == start).all(axis=1), START, 1 + spots.ravel())
    x, y = np.vstack([start, distinct]).T
    network: Network = Plane(x, y, speed)
    if given.metric == "aisles":
        network = Aisles(x, y, speed, np.sort(given.cross_aisles or []))
    elif given.origin.located_by == wire.IN_DEGREES:
        network = Globe(x, y, speed)
    return network, spots[: len(faces)], spots[len(faces) :]


def last_restocks(items: Items) -> Ints | None:
    """By item, the day of its last restock, if any item has a max_interval."""
    if not items.warehouse.first_with("max_interval"):
        return None
    timeline = items.timeline
    counted = (-column_of(items.warehouse, "count_age") - timeline.days_on).tolist()
    stated = items.warehouse.each("last_restocked")
    return np.array([timeline.day_of(date) if date else day for date, day in zip(stated, counted, strict=True)])


def interval_notices(items: Items, now: Situation, skus: Sequence[str]) -> Iterator[Notice]:
    warehouse, faces = items.warehouse, now.faces
    if now.last_restocked is not None and not faces.unseen:
        unknown = ~np.array(list(map(bool, warehouse.each("last_restocked")))) & (
            column_of(warehouse, "count_age") == 0
        )
        yield from about_faces({Note.NO_LAST_RESTOCK: unknown & (faces.max_interval > 0)}, skus)


def travel_notices(items: Items, now: Situation, skus: Sequence[str]) -> Iterator[Notice]:
    warehouse, travel, faces = items.warehouse, now.travel, now.faces
    if not (travel and warehouse.travel):
        if any(warehouse.each("position")) or any(warehouse.each("latitude")):
            yield Note.NO_TRAVEL.notice()
        return
    if warehouse.travel.cost_per_minute is None:
        yield Note.ASSUMED_TRAVEL_COST.notice(cost=travel.cost_per_minute)
    if warehouse.labours and not travel.timed.all():
        yield Note.TRAVEL_NOT_COUNTED.notice(crew=warehouse.labour_path)
    unmeasured = np.array([each is None for each in warehouse.each("unit_volume")])
    unplaced = np.array([not all(each.located_by for each in item.sources or ()) for item in items.rows])
    has_crew = np.array([crew.longest_shift > 0 for crew in now.crews])[faces.crew]
    most, is_open = now.most_on_a_trip, (faces.capacity > 0) & has_crew
    reached = most >= faces.least
    findings = {
        Note.MEDIAN_VOLUME: unmeasured & ~unmeasured.all() & (travel.load < np.inf),
        Note.SOURCES_AT_THE_START: unplaced & (not warehouse.travel.minutes),
        Note.FAR_AWAY: travel.usual_errands.alone > DAY_MINUTES,
        Note.OUT_OF_REACH: is_open & ~reached,
        Note.MORE_THAN_A_TRIP: is_open & reached & (most < rules.in_whole_packs(faces.fill_to, faces.pack_size)),
    }
    yield from about_faces(findings, skus)
