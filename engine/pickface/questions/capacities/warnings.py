"""What the sizes rest on, where a user may not expect it."""

from collections.abc import Iterator

import numpy as np

from pickface.face_sizes.room import NO_BIN, Options
from pickface.reader.room import Layout
from pickface.reader.warnings import STAYS_BLOCKED

NO_VOLUMES = "No item has a unit_volume, so every unit is taken to need the same space, 1."
NO_VOLUME = "These items have no unit_volume while others have, and are taken to need a space of 1"
ONE_RESIZED = "Of these items' faces only the largest is resized"
FILLED = "These faces are taken to be filled to their new capacity, so drop their fill_to"
ENDLESS = "These items sell and cannot be restocked today. Their backlog has no end, yet each unit is charged once"
SILENT = "These items have stopped selling, and still have a face. If they will not return, set max_capacity to 0"
FORCED = "These faces are outside their item's min_capacity or max_capacity, so they change even at a loss"
NO_BIN_LEFT = "These faces are of a bin's size, but more are than that bin's count, so they are taken to be in none"
TOO_FULL = "The faces take more than the space today. The first changes bring them within it."
MORE_BINS = "The bins together are larger than today's faces, whose space is the limit. If there is more, set space."
PAYBACK = "The changes have to earn their cost back within {} days. To allow longer, set payback_days."
UNSEEN_ORDERS = "The sizes and their costs are for restocks that do not see the orders. Knowing them costs less."
INDEPENDENT = "Days depend on each other here, while the sizes and their costs take them as independent."


def warnings_for(layout: Layout, sizes: Options) -> Iterator[str]:
    request, site, room = layout.request, layout.site, layout.room
    items, demand, has_face = site.items, site.now.demand, sizes.capacity > 0
    unmeasured = np.array([item.unit_volume is None for item in request.warehouse.items])
    yield from site.warn_of(
        {
            NO_VOLUME: unmeasured & ~unmeasured.all(),
            ONE_RESIZED: items.places.several,
            FILLED: sizes.changed & has_face & (items.fill_to < items.capacity)[layout.face],
            STAYS_BLOCKED: items.blocked > 0,
            ENDLESS: site.now.faces.backlog & demand.selling & ((room.level == 0) | (site.now.packs_in_a_shift < 1)),
            FORCED: (room.capacity < room.least) | (room.capacity > room.most),
            NO_BIN_LEFT: room.fits_today.any(axis=1) & (room.today.bin == NO_BIN),
            SILENT: demand.fallen_silent(site.now.timeline) & (sizes.capacity > room.least),
        }
    )
    of_the_site = {
        NO_VOLUMES: unmeasured.all(),
        TOO_FULL: room.excess(room.today)[: len(room.space)].any(),
        MORE_BINS: request.space is None and room.bin_volume @ room.bin_count > room.space.sum() * (1 + 1e-9),
        PAYBACK.format(request.payback_days): request.change_cost and "payback_days" not in request.model_fields_set,
        UNSEEN_ORDERS: request.warehouse.orders_known,
        INDEPENDENT: demand.dependence.present or len(demand.customers),
    }
    yield from (warning for warning, holds in of_the_site.items() if holds)
