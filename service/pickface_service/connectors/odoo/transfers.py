"""Tasks as internal transfers, of one move each.

The move's origin names the task's day and face. The transfer shows the same, but there people can change it.
"""

import datetime
from collections.abc import Iterator, Sequence

from pickface_service.connectors.odoo.faces import Faces
from pickface_service.connectors.odoo.session import Row, Session, now
from pickface_service.connectors.odoo.stock import MOVE, NOTHING, OF_A_MOVE, OPEN, Stock, lot_names, take, with_lines
from pickface_service.connectors.system import Move, Source, State, Task
from pickface_service.connectors.tasks import MARK, named_in, reference_of

TRANSFER = "stock.picking"
STATES = {"draft": State.NEW, "assigned": State.READY, "done": State.DONE, "cancel": State.CANCELLED}
CREATE, DELETE = 0, 2  # Odoo's commands for the records of a link.


def _from_a_face(move: Row, faces: Faces) -> list[Row]:
    """Odoo reserves anywhere in a move's source, even at its goal. What the crew has taken stays as it is."""
    lines = move["lines"] if move["product_id"] in faces.points else []
    return [each for each in lines if not each["picked"] and faces.face_at(move["product_id"], each["location_id"])]


def read_tasks(session: Session, faces: Faces, today: datetime.date) -> Iterator[Task]:
    current = "|", ("origin", "=like", f"{reference_of(today)}%"), OPEN
    domain = [("origin", "=like", f"{MARK}%"), ("location_dest_id", "in", list(faces.locations.storage)), *current]
    moves = with_lines(session, session.by_id(MOVE, domain, [*OF_A_MOVE, "picking_id", "create_uid"]))
    wanted = [("id", "in", [move["picking_id"] for move in moves.values()])]
    transfers = session.by_id(TRANSFER, wanted, ["name", "backorder_id"])
    lots = lot_names(session, [line for move in moves.values() for line in move["lines"]])
    for move in moves.values():
        named, transfer = named_in(move["origin"], move["location_dest_id"]), transfers.get(move["picking_id"])
        if not (named and transfer):
            continue
        state = STATES.get(move["state"], State.WAITING)
        if move["state"] not in ("done", "cancel") and session.day_of(move["date"]) > today:
            state = State.WITHDRAWN
        elif state == State.READY and _from_a_face(move, faces):
            state = State.WAITING
        # A backorder is the rest of a task that is done, and would else be taken for its double.
        ours = move["create_uid"] == session.user_id and not transfer["backorder_id"]
        bins = tuple(
            Source(faces.locations.label(line["location_id"]), line["quantity_product_uom"], lots.get(line["lot_id"]))
            for line in move["lines"]
        )
        yield Task(move["id"], *named, state, transfer["name"], move["product_qty"], ours, bins)


def create(session: Session, faces: Faces, date: datetime.date, moves: Sequence[Move]) -> None:
    """As drafts. Without a reference of their own, Odoo would add its scheduler's moves to them."""
    transfers = []
    for face, quantity in moves:
        rule, reference = faces.by_key[face.key].rule, reference_of(date, face.key)
        shared: Row = {"location_id": rule.source, "location_dest_id": rule.location, "origin": reference}
        shared["picking_type_id"] = faces.operations[rule.id]
        move = shared | {"product_id": rule.product, "product_uom": rule.unit, "product_uom_qty": quantity}
        move["reference_ids"] = [(CREATE, 0, {"name": reference})]
        transfers.append(shared | {"move_ids": [(CREATE, 0, move)]})
    session.call(TRANSFER, "create", vals_list=transfers)


def _act(session: Session, action: str, moves: Sequence[int]) -> None:
    """On the transfers of those that are still open."""
    if moves and (rows := list(session.rows(MOVE, [("id", "in", moves), OPEN], ["picking_id"]))):
        session.call(TRANSFER, action, ids=sorted({row["picking_id"] for row in rows}))


def cancel(session: Session, moves: Sequence[int]) -> None:
    _act(session, "action_cancel", moves)


def release(session: Session, faces: Faces, tasks: Sequence[Task], today: datetime.date) -> None:
    """It looks at the stock again, since Odoo's scheduler does not see a draft and may have served its face."""
    points = {task.id: faces.by_key[task.face] for task in tasks if task.face in faces.by_key}
    stock = Stock(session, faces, {rule.product for _, rule in points.values()}, today)
    changes: dict[int, Row] = {}
    needless = [task.id for task in tasks if task.id not in points and task.state == State.NEW]
    for id, (face, rule) in points.items():
        if not (move := stock.moves.get(id)):
            continue
        face = stock.faces[face.key]
        if move["state"] == "draft" and face.on_hand + face.incoming + move["product_qty"] > face.target + NOTHING:
            needless.append(id)
            continue
        changes[id] = {"date": now()}  # Odoo reserves lots that were good on the move's date.
        if any(faces.locations.within(each.location, move["location_id"]) for _, each in faces.points[rule.product]):
            changes[id] |= _with_chosen_bins(move, stock)
            needless += [id] * (not changes[id]["product_uom_qty"])
    cancel(session, needless)
    if kept := {id: each for id, each in changes.items() if id not in needless}:
        session.call(MOVE, "web_save_multi", ids=list(kept), vals_list=list(kept.values()), specification={})
    _act(session, "action_assign", [task.id for task in tasks if task.id not in needless])


def _with_chosen_bins(move: Row, stock: Stock) -> Row:
    """The changes that reserve it from bulk alone. It shrinks to what bulk has, or Odoo would top up from a face."""
    wrong = _from_a_face(move, stock.layout)
    reserved = sum(line["quantity_product_uom"] for line in move["lines"] if line not in wrong)
    taken = take(stock.bulk(move["product_id"], move["location_id"]), move["product_qty"] - reserved)
    shared = {name: move[name] for name in ("product_id", "location_dest_id")}
    lines = [(CREATE, 0, shared | {"quant_id": quant["id"], "quantity": quantity}) for quant, quantity in taken]
    return {
        "product_uom_qty": round(reserved + sum(quantity for _, quantity in taken), 9),
        "move_line_ids": [*((DELETE, line["id"]) for line in wrong), *lines],
    }
