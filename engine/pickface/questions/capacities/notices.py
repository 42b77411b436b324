"""What the sizes rest on, where a user may not expect it."""

from collections.abc import Iterator

import numpy as np

from pickface.face_sizes.room import NO_BIN, Options
from pickface.notes import Note
from pickface.reader.room import SiteSpace
from pickface.runtime.notices import Notice


def notices_for(layout: SiteSpace, sizes: Options) -> Iterator[Notice]:
    request, site, room = layout.request, layout.site, layout.room
    items, demand, has_face = site.items, site.now.demand, sizes.capacity > 0
    unmeasured = np.array([item.unit_volume is None for item in request.warehouse.items])
    yield from site.about_faces(
        {
            Note.MEDIAN_VOLUME: unmeasured & ~unmeasured.all(),
            Note.LARGEST_FACE_RESIZED: items.places.has_many_faces,
            Note.FILLED_TO_CAPACITY: sizes.changed & has_face & (items.fill_to < items.capacity)[layout.face],
            Note.ENDLESS_BACKLOG: site.now.faces.backlog
            & demand.selling
            & ((room.level == 0) | (site.now.packs_in_a_shift < 1)),
            Note.OUTSIDE_LIMITS: (room.capacity < room.least) | (room.capacity > room.most),
            Note.NO_BIN_LEFT: room.fits_today.any(axis=1) & (room.today.bin == NO_BIN),
            Note.STOPPED_SELLING: demand.fallen_silent(site.now.timeline) & (sizes.capacity > room.least),
        }
    )
    of_the_site = {
        Note.NO_VOLUMES: unmeasured.all(),
        Note.OVER_SPACE: room.excess(room.today)[: len(room.space)].any(),
        Note.BINS_OVER_SPACE: request.space is None
        and room.bin_volume @ room.bin_count > room.space.sum() * (1 + 1e-9),
        Note.ASSUMED_PAYBACK: request.change_cost and "payback_days" not in request.model_fields_set,
        Note.SIZES_WITHOUT_ORDERS: request.warehouse.orders_known,
        Note.DAYS_TAKEN_AS_INDEPENDENT: demand.dependence.present or len(demand.customers),
    }
    yield from (note.notice(days=request.payback_days, what="sizes") for note, holds in of_the_site.items() if holds)
