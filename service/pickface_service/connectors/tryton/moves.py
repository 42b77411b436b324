"""What Tryton's moves say of the faces: their history, what is on its way, and what is left in bulk.

A move's `internal_quantity` is in its product's own unit, whichever unit the move has.
"""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from pickface_service.connectors.layout import Layout
from pickface_service.connectors.notes import Note
from pickface_service.connectors.system import Restocked, Source
from pickface_service.connectors.tryton import stock
from pickface_service.connectors.tryton.locations import Locations
from pickface_service.connectors.tryton.session import Row, Session
from pickface_service.connectors.tryton.shipments import MOVE, OPEN_TASK, SHIPMENT, TAKEN_BACK

OF_A_MOVE = ("product", "internal_quantity", "from_location", "to_location", "state", "planned_date", "shipment")


def _of(session: Session, layout: Layout[Locations]) -> list[Any]:
    return [("company", "=", session.context["company"]), ("product", "in", list(layout.products))]


def read_history(session: Session, layout: Layout[Locations], today: datetime.date, days: int) -> None:
    """A pick leaves storage, face or bulk. An order's further move, from the output zone to the customer, is none."""
    dates = [("effective_date", ">=", today - datetime.timedelta(days)), ("effective_date", "<", today)]
    domain = [*_of(session, layout), ("state", "=", "done"), *dates, *layout.locations.picks()]
    picked: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for id, quantity, date in session.tuples(MOVE, domain, ["product.id", "internal_quantity", "effective_date"]):
        if quantity > 0:
            picked[id][(today - date).days] += quantity
            layout.products[id].order_lines += 1
    layout.add_history(picked, today)


def read_restocks(
    session: Session, layout: Layout[Locations], since: datetime.date, today: datetime.date
) -> Iterator[Restocked]:
    dates = [("effective_date", ">=", since), ("effective_date", "<", today)]
    domain = [*_of(session, layout), ("state", "=", "done"), *dates, ("shipment", "like", f"{SHIPMENT},%")]
    for move in session.rows(MOVE, domain, [*OF_A_MOVE, "effective_date"]):
        leaves, reaches = (layout.face_at(move["product"], move[name]) for name in ("from_location", "to_location"))
        if reaches and reaches is not leaves and layout.locations.is_ours(move["from_location"]):
            yield Restocked(f"move {move['id']}", reaches.key, move["effective_date"], move["internal_quantity"])


def read_stock(session: Session, layout: Layout[Locations], today: datetime.date) -> None:
    """The moves come first: a transfer that is completed meanwhile is then seen twice, and not missed."""
    locations = layout.locations
    recent = ["OR", ("state", "in", ["draft", "assigned"]), [("state", "=", "done"), ("effective_date", "=", today)]]
    moves = list(session.rows(MOVE, [*_of(session, layout), recent], [*OF_A_MOVE, "create_date"]))
    idle = session.rows(SHIPMENT, [["OR", ("state", "=", "request"), TAKEN_BACK]], ["state"])
    uncounted = {f"{SHIPMENT},{row['id']}": row["state"] for row in idle}
    tasks = {f"{SHIPMENT},{row['id']}" for row in session.rows(SHIPMENT, OPEN_TASK, ["id"])}
    points = layout.by_key.values()
    pairs = [(location, rule.product) for _, rule in points for location in (rule.location, rule.source)]
    held = stock.quantities(session, locations, pairs, today)
    in_bulk = {(rule.source, rule.product): held[rule.source, rule.product] for _, rule in points}
    for face, rule in points:
        face.on_hand = held[rule.location, rule.product]
        _take(in_bulk, rule.location, rule.product, face.on_hand, locations)
    named: dict[Note, dict[str, None]] = defaultdict(dict)  # The skus of each notice, once each.
    for move in moves:
        if state := uncounted.get(move["shipment"]):
            note = Note.OWN_PLANNER if state == "request" else None
        elif move["shipment"] not in tasks and _is_forgotten(move, locations, today):
            note = Note.TRANSFERS_OVERDUE
        else:
            _count(move, layout, in_bulk, today)
            continue
        if note and layout.face_at(move["product"], move["to_location"]):
            named[note][layout.products[move["product"]].sku] = None
    layout.notices += [note.notice(list(skus), system="Tryton") for note, skus in named.items()]
    for id, product in layout.products.items():
        outermost = layout.outermost_sources(id)
        product.sources = [Source(label, in_bulk[source, id]) for source, label in outermost.items()]
        for face, rule in layout.with_different_sources(id):
            face.source_stock = in_bulk[rule.source, id]


def _take(in_bulk: stock.Quantities, location: int, product: int, quantity: float, locations: Locations) -> None:
    """From each provisioning location that this one lies in."""
    for outer in locations.lineage(location):
        if (outer, product) in in_bulk:
            in_bulk[outer, product] -= quantity


def _is_pick(move: Row, locations: Locations) -> bool:
    return locations.stores(move["from_location"]) and locations.takes_picks(move["to_location"])


def _is_forgotten(move: Row, locations: Locations, today: datetime.date) -> bool:
    """Tryton's own forecast drops a draft once its day has passed. A late order is still wanted, though.

    A draft without a day has until the one after it was made, since that moment is not in the company's time zone.
    """
    last_day = move["planned_date"] or move["create_date"] + datetime.timedelta(1)
    return move["state"] == "draft" and last_day < today and not _is_pick(move, locations)


def _count(move: Row, layout: Layout[Locations], in_bulk: stock.Quantities, today: datetime.date) -> None:
    locations, product = layout.locations, layout.products[move["product"]]
    origin, goal, quantity, state = (
        move[name] for name in ("from_location", "to_location", "internal_quantity", "state")
    )
    leaves, reaches = (layout.face_at(move["product"], location) for location in (origin, goal))
    is_pick = _is_pick(move, locations)
    # An order without a date is not for today. A transfer without one is.
    is_due = move["planned_date"] <= today if move["planned_date"] else not is_pick
    if (reaches and reaches is leaves) or (state == "draft" and not is_due):
        return
    if reaches and (move["shipment"] or "").startswith(f"{SHIPMENT},") and locations.is_ours(origin):
        product.brought_today += quantity
    if state == "done":
        return
    if reaches:
        reaches.incoming += quantity
    # An assigned pick is a part of today's demand too. As allocated stock, it would come on top of the forecast.
    if is_pick and (state == "draft" or (leaves and (move["planned_date"] or today) <= today)):
        product.open_orders += quantity
    elif leaves:
        leaves.allocated += quantity
    else:
        _take(in_bulk, origin, move["product"], quantity, locations)
