"""What is made and changed in Odoo."""

import datetime
import subprocess
from collections import Counter

import pytest

from pickface_service.connectors import tasks
from pickface_service.connectors.odoo import session
from pickface_service.connectors.odoo.faces import RULE
from pickface_service.connectors.odoo.history import LINE
from pickface_service.connectors.odoo.quants import QUANT
from pickface_service.connectors.odoo.stock import MOVE, OPEN
from pickface_service.connectors.odoo.transfers import TRANSFER
from tests.odoo import LOCATION
from tests.proxies import meddling_proxy
from tests.requests import history as history_of
from tests.requests import item, request, set_policy
from tests.running import PICKFACE, clean_environment
from tests.service.connectors.commands import WEEK, crew, moved, running_low
from tests.stored import Stored

pytestmark = [pytest.mark.slow, pytest.mark.odoo]

CREATE, ASSIGN = f"{TRANSFER}/create", f"{TRANSFER}/action_assign"


def states(site):
    return Counter(move["state"] for move in site.restocks())


def reserved(site):
    """Each open line to the pick area, as its goal, its origin and its quantity."""
    lines = site.odoo.rows(
        LINE, "location_dest_id location_id quantity", ("location_dest_id", "child_of", site.picking), OPEN
    )
    return sorted((each["location_dest_id"], each["location_id"], each["quantity"]) for each in lines)


def started(site, url, *flags):
    environment = clean_environment(PICKFACE_ODOO_KEY=site.odoo.key, PICKFACE_ODOO_DATABASE=site.odoo.database)
    command = [*PICKFACE, "odoo", url, "--warehouse", site.code, "--apply", *map(str, flags)]
    return subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def test_from_orders_to_a_plan_to_full_faces(site, odoo, answer):
    site.add_faces({"A": 60, "B": 40, "C": 90})
    site.stock_up({"A": 74, "B": 38, "C": 90})
    for day, units in enumerate(WEEK):
        site.order(("A", units), ("B", 5), *[("C", 1)] * (day == 4), days_ago=7 - day)
    plan = answer(site, *crew(2), "--apply")
    assert moved(plan) == {"A": 58, "B": 37}
    made = odoo.rows(TRANSFER, "name state picking_type_id", ("location_dest_id", "child_of", site.picking))
    assert [(task["task"], task["state"]) for task in plan["tasks"]] == [(each["name"], "ready") for each in made]
    assert {(each["state"], each["picking_type_id"]) for each in made} == {("assigned", site.warehouse["int_type_id"])}

    again = answer(site, *crew(2), "--apply")
    assert again["tasks"] == [] and [task["task"] for task in again["earlier_tasks"]] == [each["name"] for each in made]
    site.do_restocks()
    assert (site.held(site.picking), site.held(site.bulk)) == (
        {"A": 60, "B": 40, "C": 89},
        {"A": 942, "B": 963, "C": 1000},
    )

    site.order(("A", 60), ("C", 89), origin=site.picking)  # The crew has done its day's work, and A has had its task.
    assert answer(site, *crew(2), "--apply")["tasks"] == []
    assert moved(answer(site, *crew(9), "--apply", "--bulk-pick-cost", 500)) == {"C": 90}
    site.let_a_day_pass()
    assert moved(answer(site, *crew(9), "--apply")) == {"A": 60}


@pytest.mark.parametrize("flags", [(), ("--levels",), ("--replay", 3), ("--request",)], ids=str)
def test_without_apply_no_table_changes(flags, site, odoo, answer):
    running_low(site, 2)

    def contents():
        with odoo.connect() as database:
            tables = database.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'").fetchall()
            versions = "SELECT count(*), sum(xmin::text::bigint) FROM"  # A change gives a row a new xmin.
            return {table: database.execute(f'{versions} "{table}"').fetchone() for (table,) in tables}

    before = contents()
    assert answer(site, *flags) and contents() == before


@pytest.mark.parametrize("shared", [False, True], ids=["bulk apart", "faces within bulk"])
@pytest.mark.parametrize("step", [CREATE, f"{MOVE}/web_save_multi", ASSIGN])
def test_an_answer_that_is_lost_doubles_nothing(step, shared, site, odoo, command, answer, monkeypatch):
    monkeypatch.setattr(tasks, "BATCH", 2)
    site.route = site.route_from(site.stock) if shared else site.route
    skus = running_low(site, 4)
    with meddling_proxy(odoo.url, lambda call: call == step) as proxy:
        status, _, errors = command(site, *crew(3), "--apply", url=proxy.url)
    assert (status, len(site.restocks())) == (1, 2)
    assert "did not answer" in errors and "Run the same command again" in errors
    assert len(answer(site, *crew(3), "--apply")["tasks"]) == 1
    assert reserved(site) == [
        (site.faces[skus[place]], site.bulk, units) for place, units in ((0, 40), (1, 39), (3, 40))
    ]
    assert states(site) == {"assigned": 3}


def test_a_run_that_is_killed_halfway_is_finished_by_the_next(site, odoo, answer):
    running_low(site, 30)
    wanted = moved(answer(site, *crew(28)))

    def kill(call):
        return call == CREATE and proxy.calls.count(call) == 2 and not process.kill()

    with meddling_proxy(odoo.url, kill) as proxy:
        process = started(site, proxy.url, *crew(28))
        assert process.wait() == -9
    assert states(site) == {"assigned": 25, "draft": 3}
    assert "left 3 unfinished tasks" in str(answer(site, *crew(28))["warnings"])
    assert answer(site, *crew(28), "--apply")["tasks"] == []
    assert reserved(site) == sorted((site.faces[sku], site.bulk, units) for sku, units in wanted.items())


def test_two_runs_at_once_leave_one_task_a_face(site, odoo, answer):
    running_low(site, 2)

    def let_another_run_pass(call):
        if call == f"{TRANSFER}/search_read" and proxy.calls.count(call) == 1:  # The tasks have been read.
            assert started(site, odoo.url).wait() == 0

    with meddling_proxy(odoo.url, let_another_run_pass) as proxy:
        plan = answer(site, "--apply", url=proxy.url)
    assert len(reserved(site)) == 2 and states(site) == {"assigned": 2, "cancel": 2}
    assert [task["state"] for task in plan["tasks"]] == ["ready", "ready"]


def test_odoos_scheduler_and_pickface_serve_a_face_once_whichever_comes_first(site, odoo, answer):
    site.add_faces({"A": 40}, {"trigger": "auto"})
    site.stock_up({"A": 1})
    odoo.run_scheduler()
    site.add_faces({"B": 40, "C": 40}, {"trigger": "auto"})
    site.stock_up({"B": 0, "C": 2})
    plan = answer(site, *crew(2), "--apply")
    assert moved(plan) == {"B": 40} and "Odoo also restocks these skus by itself" in str(plan["warnings"])
    odoo.run_scheduler()
    assert reserved(site) == [(site.faces[sku], site.bulk, units) for sku, units in (("A", 39), ("B", 40), ("C", 38))]


def test_a_draft_is_cancelled_if_the_scheduler_has_served_its_face_meanwhile(site, odoo, answer):
    site.add_faces({"A": 40}, {"trigger": "auto"})
    site.add_faces({"B": 40})
    site.stock_up({"A": 1, "B": 1})
    with meddling_proxy(odoo.url, lambda call: call == CREATE and odoo.run_scheduler()) as proxy:
        plan = answer(site, "--apply", url=proxy.url)
    assert {task["sku"]: task["state"] for task in plan["tasks"]} == {"A": "cancelled", "B": "ready"}
    assert reserved(site) == [(site.faces[sku], site.bulk, 39) for sku in "AB"]


def test_the_scheduler_adds_nothing_to_a_task(site, odoo, answer):
    site.add_faces({"A": 40})
    site.add_products(["B"])
    site.stock_up({"A": 1})
    answer(site, "--apply")
    site.add_rules(("B", site.faces["A"], 40, {"trigger": "auto"}))
    odoo.run_scheduler()
    assert len({move["picking_id"] for move in site.restocks()}) == 2


def test_it_touches_no_transfer_that_it_did_not_make(site, odoo, answer):
    skus = running_low(site, 5)
    lookalike = {"origin": f"pickface {site.today} {site.products[skus[2]]}@{site.faces[skus[2]]}"}
    site.transfer(site.bulk, site.faces[skus[0]], (skus[0], 37, {"origin": "pickface by hand"}), steps="assign")
    site.transfer(site.bulk, site.faces[skus[1]], (skus[1], 37), steps="confirm unreserve")
    for steps in ("", "confirm unreserve"):
        site.transfer(site.bulk, site.faces[skus[2]], (skus[2], 37, lookalike), steps=steps)
    before = site.restocks(fields="write_date")
    plan = answer(site, *crew(5), "--apply")
    assert set(moved(plan)) == set(skus[3:])
    assert [each["skus"] for each in plan["notices"] if each["code"].startswith("tasks_")] == [[skus[2]] * 2]
    assert "Another login made these unfinished tasks" in str(plan["warnings"])
    assert site.restocks(fields="write_date")[:4] == before


def test_a_task_that_is_cancelled_put_off_or_renamed(site, odoo, answer):
    skus = running_low(site, 4)
    tasked = [task["sku"] for task in answer(site, *crew(3), "--apply")["tasks"]]
    cancelled, put_off, renamed = (
        site.restocks(("location_dest_id", "=", site.faces[sku]))[0]["picking_id"] for sku in tasked
    )
    odoo.call(TRANSFER, "action_cancel", ids=[cancelled])
    odoo.write(TRANSFER, put_off, scheduled_date=site.moment(-2))
    odoo.write(TRANSFER, renamed, origin="For Monday's rush")
    before = site.restocks(fields="write_date")
    plan = answer(site, *crew(2), "--apply")
    assert set(moved(plan)) == set(skus) - set(tasked) and site.restocks(fields="write_date")[:3] == before
    assert [task["sku"] for task in plan["earlier_tasks"]] == tasked[2:]
    named = {notice["code"]: notice["skus"] for notice in plan["notices"]}
    assert (named["tasks_cancelled"], named["tasks_withdrawn"]) == (tasked[:1], tasked[1:2])


def test_the_backorder_of_a_task_stays_and_a_return_is_no_task(site, odoo, answer):
    (sku,) = running_low(site, 1)
    answer(site, "--apply")
    (move,) = site.restocks()
    odoo.write(MOVE, move["id"], quantity=15)
    own = session.Session(odoo.url, odoo.key, odoo.database)  # A crew that shares pickface's login.
    own.call(TRANSFER, "button_validate", {"skip_backorder": True}, ids=[move["picking_id"]])
    wizard = odoo.make("stock.return.picking", picking_id=move["picking_id"])
    own.call("stock.return.picking", "action_create_returns_all", ids=[wizard])
    plan = answer(site, "--apply")
    assert (plan["tasks"], moved({"tasks": plan["earlier_tasks"]})) == ([], {sku: 25})
    assert states(site) == {"done": 1, "assigned": 1}


def test_a_task_that_is_split_keeps_both_parts(site, odoo, answer):
    running_low(site, 1)
    answer(site, "--apply")
    (move,) = site.restocks()
    odoo.write(MOVE, move["id"], quantity=15)
    odoo.call(TRANSFER, "action_split_transfer", ids=[move["picking_id"]])
    found = [(task["quantity"], task["state"]) for task in answer(site, "--apply")["earlier_tasks"]]
    assert found == [(15, "ready"), (25, "ready")]


def test_a_task_waits_while_bulk_lacks_the_stock_and_then_takes_no_lot_that_has_expired_since(site, odoo, answer):
    site.add_faces({"A": 40}, tracking="lot", use_expiration_date=True)
    first = site.lot("A", "First", 9)
    site.count(("A", site.bulk, 25, first))
    with meddling_proxy(odoo.url, lambda call: call == CREATE and site.count(("A", site.bulk, 0, first))) as proxy:
        plan = answer(site, "--apply", url=proxy.url)
    assert [(task["quantity"], task["state"]) for task in plan["tasks"]] == [(25, "waiting")]
    site.let_a_day_pass()
    site.count(("A", site.bulk, 25, site.lot("A", "Expired", -0.5)), ("A", site.bulk, 25, site.lot("A", "Good", 9)))
    odoo.call(TRANSFER, "do_unreserve", ids=[site.restocks()[0]["picking_id"]])  # Odoo reserves when stock is found.
    (task,) = answer(site, "--apply")["earlier_tasks"]
    assert (task["state"], [each["lot"] for each in task["sources"]]) == ("ready", ["Good"])


def test_a_restock_takes_nothing_from_a_face_that_lies_in_its_source(site, odoo, answer):
    site.add_products(["A"])
    (full, first, second), (far,) = site.locations(site.picking, "A1", "A2", "A3"), site.locations(site.bulk, "Far")
    site.add_rules(*(("A", face, 20, {"route_id": site.route_from(site.stock)}) for face in (full, first, second)))
    site.add_history({"A": [40] * 7})
    site.count(("A", full, 20), ("A", first, 1), ("A", site.stock, 25), ("A", far, 50))
    with meddling_proxy(odoo.url, lambda call: call == CREATE and site.count(("A", far, 4))) as proxy:
        plan = answer(site, "--apply", url=proxy.url)
    assert [(task["quantity"], task["state"]) for task in plan["tasks"]] == [(20, "ready"), (9, "ready")]
    wanted = [(first, site.stock, 5), (first, far, 4), (second, site.stock, 20)]
    assert reserved(site) == wanted

    for action in ("do_unreserve", "action_assign"):  # Somebody has Odoo reserve again.
        odoo.call(TRANSFER, action, ids=[move["picking_id"] for move in site.restocks()])
    assert full in [origin for _, origin, _ in reserved(site)]
    answer(site, "--apply")
    assert {origin for _, origin, _ in reserved(site)} == {site.stock, far}
    site.do_restocks()
    assert [site.held(face)["A"] for face in (full, first, second)] == [20, 10, 20]


def within_its_source(site):
    """A face for 60 that holds 2 and is supplied from the whole stock, and so needs 58."""
    site.route = site.route_from(site.stock)
    site.add_faces({"A": 60})
    site.stock_up({"A": 2}, bulk=500)


def test_a_task_in_another_unit_and_its_backorder_are_moved_off_the_face_too(site, odoo, answer):
    within_its_source(site)
    answer(site, "--apply")
    (move,) = site.restocks()
    odoo.call(TRANSFER, "do_unreserve", ids=[move["picking_id"]])
    odoo.write(MOVE, move["id"], product_uom=odoo.ref("uom.product_uom_pack_6"), product_uom_qty=8)
    odoo.call(TRANSFER, "action_assign", ids=[move["picking_id"]])
    for left, done in ((48, 20), (28, 8), (20, 20)):
        assert site.faces["A"] in [origin for _, origin, _ in reserved(site)]
        for _ in range(2):
            assert moved({"tasks": answer(site, "--apply")["earlier_tasks"]}) == {"A": left}
            assert {origin for _, origin, _ in reserved(site)} == {site.bulk}
        (move,) = site.restocks(OPEN)
        odoo.write(MOVE, move["id"], quantity=done)
        odoo.validate([move["picking_id"]])
    assert (site.held(site.picking), site.held(site.bulk)) == ({"A": 50}, {"A": 452})


def test_two_runs_that_choose_a_tasks_bins_at_once_reserve_it_once(site, odoo, answer):
    within_its_source(site)

    def let_another_run_pass(call):
        if call == f"{QUANT}/search_read" and CREATE in proxy.calls:  # The stock has been read again.
            assert started(site, odoo.url).wait() == 0

    with meddling_proxy(odoo.url, let_another_run_pass) as proxy:
        answer(site, "--apply", url=proxy.url)
    assert reserved(site) == [(site.faces["A"], site.bulk, 58)]
    assert [
        each["reserved_quantity"] for each in odoo.rows(QUANT, "reserved_quantity", ("location_id", "=", site.bulk))
    ] == [58]


def test_a_whole_pallet_stays_one_and_a_bin_is_named_once(site, odoo, answer):
    site.route = site.route_from(site.stock)
    site.add_faces({"A": 60})
    whole, opened = odoo.make_all("stock.package", [{}, {}])
    site.count(("A", site.bulk, 40, {"package_id": whole}), ("A", site.bulk, 40, {"package_id": opened}))
    (task,) = answer(site, "--apply")["tasks"]
    assert [each["quantity"] for each in task["sources"]] == [60]
    lines = odoo.rows(LINE, "package_id result_package_id", ("picking_id.name", "=", task["task"]))
    assert [(each["package_id"], each["result_package_id"]) for each in lines] == [(whole, whole), (opened, False)]


def test_a_storage_category_limits_a_larger_maximum(site, odoo, answer):
    (sku,) = running_low(site, 1)
    room = [(0, 0, {"product_id": site.products[sku], "quantity": 30})]
    odoo.write(
        LOCATION,
        site.faces[sku],
        storage_category_id=odoo.make("stock.storage.category", name="Small", capacity_ids=room),
    )
    assert moved(answer(site, "--apply")) == {sku: 30}
    assert [(each["target_now"], each["target"]) for each in answer(site, "--levels")["levels"]] == [(40, 30)]


def test_levels_are_written_back_and_odoos_scheduler_follows_them(site, odoo, answer):
    site.add_faces({"A": 40, "B": 30}, {"trigger": "auto"})
    room = [(0, 0, {"product_id": site.products["B"], "quantity": 80})]
    odoo.write(
        LOCATION,
        site.faces["B"],
        storage_category_id=odoo.make("stock.storage.category", name="Shelf", capacity_ids=room),
    )
    site.add_history({"A": WEEK * 2, "B": WEEK[::-1] * 2})
    faces = (
        item("A", capacity=40, demand=history_of(WEEK * 2)),
        item("B", capacity=80, demand=history_of(WEEK[::-1] * 2)),
    )
    found = set_policy(request(*faces, date=str(site.today)))["values"]
    wanted = [(each["reorder_below"], each["fill_to"]) for each in found]
    assert [(each["minimum"], each["target"]) for each in answer(site, "--levels", "--apply")["levels"]] == wanted
    rows = odoo.rows(RULE, "product_min_qty product_max_qty", ("id", "in", list(site.rules.values())))
    assert [(each["product_min_qty"], each["product_max_qty"]) for each in rows] == wanted != [(10, 40), (7, 30)]
    site.stock_up({"A": wanted[0][0], "B": wanted[1][0] - 1})
    odoo.run_scheduler()
    assert reserved(site) == [(site.faces["B"], site.bulk, wanted[1][1] - wanted[1][0] + 1)]


def test_a_call_that_meets_a_lock_is_tried_again(site, odoo, command, answer, monkeypatch):
    """Odoo's own five tries take up to half a minute."""
    monkeypatch.setattr(session, "PAUSES", [0])
    running_low(site, 1)
    sequence = odoo.rows("stock.picking.type", "sequence_id", ("id", "=", site.warehouse["int_type_id"]))[0][
        "sequence_id"
    ]
    odoo.write("ir.sequence", sequence, implementation="no_gap")
    with odoo.connect() as database:
        database.execute("SELECT FROM ir_sequence WHERE id = %s FOR UPDATE", [sequence])
        with meddling_proxy(odoo.url, lambda _: 500 in proxy.statuses and database.rollback()) as proxy:
            answer(site, "--apply", url=proxy.url)
    assert proxy.statuses.count(500) == 1 and states(site) == {"assigned": 1}


def test_a_business_error_is_told_in_odoos_words_and_leaves_nothing_behind(site, odoo, command):
    skus = running_low(site, 2)
    site.add_faces({"New": 40})
    site.count(("New", site.bulk, 50))

    def delete_a_face(call):
        if call == f"{TRANSFER}/search_read" and proxy.calls.count(call) == 1:
            odoo.call(LOCATION, "unlink", ids=[site.faces["New"]])

    with meddling_proxy(odoo.url, delete_a_face) as proxy:
        status, _, errors = command(site, "--apply", url=proxy.url)
    assert (status, site.restocks(), len(skus)) == (1, [], 2)
    assert f"Odoo refused to create {TRANSFER}: " in errors and "Traceback" not in errors


def test_a_stored_site_is_fed_once_a_day_and_gets_a_report(site, odoo, answer, service):
    """Yesterday's run is played by hand, since Odoo's day cannot be moved."""
    site.add_faces({"A": 40}), site.add_faces({"flour": 25}, uom_id=odoo.ref("uom.product_uom_kgm"))
    site.add_history({"A": WEEK * 2, "flour": [2.25, 1.5, 3] * 4})
    site.count(("A", site.bulk, 500), ("flour", site.bulk, 500))
    site.transfer(site.bulk, site.faces["flour"], ("flour", 1.75), days_ago=1)
    yesterday = site.today - datetime.timedelta(1)
    stored = Stored(
        service.http, request(item("A", capacity=40), item("flour", capacity=25, step=0.01), date=str(yesterday))
    )
    stored.ask("POST", "/decide")
    plan = answer(site, "--site", stored.id, "--service", service.url)
    assert answer(site, "--site", stored.id, "--service", service.url, "--apply")["tasks"][0]["state"] == "ready"
    assert stored.ask("GET", "/plans")["total"] == 2
    proposed = {task["sku"]: task["quantity"] for task in stored.tasks(status="proposed")}
    assert proposed == moved(plan) == {"A": 40, "flour": 23.25}
    first = stored.report()["days"][0]
    assert (first["tasks"]["followed"], first["units_short"]["actual"], first["cost"]["own_rule"]) == (1, 11 + 1.25, 12)
