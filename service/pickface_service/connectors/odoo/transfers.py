"""Tasks as internal transfers, of one move each.

The move's origin names the task's day and face. The transfer shows the same, but there people can change it.
"""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence

from pickface_service.connectors.odoo.faces import Faces
from pickface_service.connectors.odoo.quants import NOTHING, lot_names, take
from pickface_service.connectors.odoo.session import Row, Session, now
from pickface_service.connectors.odoo.stock import MOVE, OF_A_MOVE, OF_ITS_STOCK, OPEN, Stock, with_lines
from pickface_service.connectors.system import Move, Source, State, Task
from pickface_service.connectors.tasks import MARK, named_in, reference_of

TRANSFER = "stock.picking"
ENDED = {"done": State.DONE, "cancel": State.CANCELLED}
CREATE = 0  # Odoo's command that adds a record to a link.


def _from_a_face(move: Row, faces: Faces) -> list[Row]:
    """The lines that do so. Odoo reserves anywhere in a move's source, even at its goal."""
    lines = move["lines"] if move["product_id"] in faces.points else []
    return [each for each in lines if faces.face_at(move["product_id"], each["location_id"])]


def _is_begun(move: Row) -> bool:
    return any(line["picked"] for line in move["lines"])


def _state(move: Row, faces: Faces, is_for_later: bool) -> State:
    if move["state"] in ENDED:
        return ENDED[move["state"]]
    if is_for_later:
        return State.WITHDRAWN
    if move["state"] == "draft":
        return State.NEW
    is_ready = _is_begun(move) or (move["state"] == "assigned" and not _from_a_face(move, faces))
    return State.READY if is_ready else State.WAITING


def read_tasks(session: Session, faces: Faces, today: datetime.date) -> Iterator[Task]:
    current = "|", ("origin", "=like", f"{reference_of(today)}%"), OPEN
    domain = [("origin", "=like", f"{MARK}%"), ("location_dest_id", "in", list(faces.locations.storage)), *current]
    moves = with_lines(session, session.by_id(MOVE, domain, [*OF_A_MOVE, "create_uid"]))
    wanted = [("id", "in", [move["picking_id"] for move in moves.values()])]
    transfers = session.by_id(TRANSFER, wanted, ["name", "backorder_id"])
    lots = lot_names(session, (line["lot_id"] for move in moves.values() for line in move["lines"]))
    for move in moves.values():
        named, transfer = named_in(move["origin"], move["location_dest_id"]), transfers.get(move["picking_id"])
        if not (named and transfer):
            continue
        state = _state(move, faces, session.day_of(move["date"]) > today)
        is_rest = bool(transfer["backorder_id"])  # Whoever did a part of the task has made it.
        ours = is_rest or move["create_uid"] == session.user_id
        bins: dict[tuple[int, int], float] = defaultdict(float)
        for line in move["lines"]:
            bins[line["location_id"], line["lot_id"]] += line["quantity_product_uom"]
        sources = (Source(faces.locations.label(id), round(part, 9), lots.get(lot)) for (id, lot), part in bins.items())
        yield Task(move["id"], *named, state, transfer["name"], move["product_qty"], ours, tuple(sources), is_rest)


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
    needless = [task.id for task in tasks if task.id not in points and task.state == State.NEW]
    changes: list[tuple[int, Row]] = []
    for id, (face, rule) in points.items():
        if not (move := stock.moves.get(id)) or _is_begun(move):
            continue
        face, tree = stock.faces[face.key], faces.locations
        if move["state"] == "draft" and face.on_hand + face.incoming + move["product_qty"] > face.fills_to + NOTHING:
            needless.append(id)
        elif not any(tree.within(each.location, move["location_id"]) for _, each in faces.points[rule.product]):
            changes.append((id, {}))
        elif reservation := _from_bulk_alone(move, rule.unit, stock):
            # Without a demand it loses all its lines, also those that another run has just given it.
            changes += [(id, {"product_uom_qty": 0}), (id, reservation)]
        else:
            needless.append(id)
    cancel(session, needless)
    if changes:
        values = [each | {"date": now()} for _, each in changes]  # Odoo reserves lots that were good on a move's date.
        session.call(MOVE, "web_save_multi", ids=[id for id, _ in changes], vals_list=values, specification={})
    _act(session, "action_assign", [task.id for task in tasks if task.id not in needless])


def _from_bulk_alone(move: Row, unit: int, stock: Stock) -> Row | None:
    """Its new lines, if bulk has any stock. It shrinks to what they hold, or Odoo would top it up from a face."""
    wrong = _from_a_face(move, stock.layout)
    kept = [line for line in move["lines"] if line not in wrong]
    lines = [{name: line[name] for name in OF_ITS_STOCK} | {"quantity": line["quantity_product_uom"]} for line in kept]
    lacking = move["product_qty"] - sum(line["quantity"] for line in lines)
    taken = take(stock.bulk(move["product_id"], move["location_id"]), lacking)
    lines += [{"quant_id": quant.id, "quantity": quantity} for quant, quantity in taken]
    if not lines:
        return None
    shared = {name: move[name] for name in ("product_id", "location_dest_id", "picking_id")} | {"product_uom_id": unit}
    return {
        "product_uom": unit,  # Somebody may have given it another.
        "product_uom_qty": round(sum(line["quantity"] for line in lines), 9),
        "move_line_ids": [(CREATE, 0, shared | line) for line in lines],
    }
