"""What Odoo's done moves say: the picks, and the restocks.

It reads their lines. Those alone have the very bins, and what was really moved in the product's own unit.
"""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from pickface_service.connectors.odoo.faces import Faces
from pickface_service.connectors.odoo.session import Row, Session

LINE = "stock.move.line"
OF_A_LINE = ("move_id", "product_id", "location_id", "location_dest_id", "quantity_product_uom")
PRODUCTS_IN_A_CALL = 500
# Odoo makes an object of each record that it reads. It hands on a day's values as the database lists them.
OF_A_DAY = ("product_id:array_agg", "move_id:array_agg", "quantity_product_uom:array_agg", "date:min")


def is_pick(move: Row, faces: Faces) -> bool:
    """A customer's order leaves storage once, however many steps it takes.

    A move to production or to another warehouse is demand too, unless it was meant to come from bulk.
    """
    tree, origin, goal = faces.locations, move["location_id"], move["location_dest_id"]
    return origin in tree.storage and (goal in tree.for_customers or (goal in tree.elsewhere and origin in faces.near))


def _picks(faces: Faces) -> list[Any]:
    """The domain of the lines of such moves."""
    tree = faces.locations
    return [
        ("location_id", "in", list(tree.storage)),
        "|",
        ("location_dest_id", "in", list(tree.for_customers)),
        "&",
        ("location_dest_id", "in", list(tree.elsewhere)),
        ("move_id.location_id", "in", list(faces.near)),
    ]


def _done(session: Session, since: datetime.date, before: datetime.date) -> list[Any]:
    dates = ("date", ">=", session.start_of(since)), ("date", "<", session.start_of(before))
    return [("state", "=", "done"), ("quantity_product_uom", ">", 0), *dates]


def read_history(session: Session, faces: Faces, today: datetime.date, days: int) -> None:
    ids, domain = list(faces.products), [*_done(session, today - datetime.timedelta(days), today), *_picks(faces)]
    picked: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for first in range(0, len(ids), PRODUCTS_IN_A_CALL):
        some = [("product_id", "in", ids[first : first + PRODUCTS_IN_A_CALL]), *domain]
        for day in session.call(LINE, "formatted_read_group", domain=some, groupby=["date:day"], aggregates=OF_A_DAY):
            products, moves, quantities, moment = (day[name] for name in OF_A_DAY)
            ago = (today - session.day_of(moment)).days
            for id, quantity in zip(products, quantities, strict=True):
                picked[id][ago] += quantity
            for id in dict(zip(moves, products, strict=True)).values():
                faces.products[id].order_lines += 1
    faces.add_history(picked, today)


def read_restocks(
    session: Session, faces: Faces, since: datetime.date, before: datetime.date
) -> Iterator[tuple[Row, str]]:
    """Each line that brought stock from storage to a face, with the face's key."""
    storage = list(faces.locations.storage)
    ways = ("location_id", "in", storage), ("location_dest_id", "in", storage)
    domain = [("product_id", "in", list(faces.products)), *ways, *_done(session, since, before)]
    for line in session.rows(LINE, domain, [*OF_A_LINE, "date"]):
        leaves, reaches = (
            faces.face_at(line["product_id"], line[name]) for name in ("location_id", "location_dest_id")
        )
        if reaches and reaches is not leaves:
            yield line, reaches.key
