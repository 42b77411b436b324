"""`pickface tryton` against a real trytond. Each test builds a warehouse of its own in one database."""

import contextlib
import csv
import datetime
import fcntl
import io
import random
import re
import socket
import subprocess
from collections import Counter

import psycopg
import pytest

from pickface_service.connectors import tasks
from pickface_service.connectors.system import ConnectorError, Move
from pickface_service.connectors.tryton import session
from pickface_service.connectors.tryton.warehouse import Warehouse
from tests.manual import TRYTON, blocks, run_script
from tests.postgres import INITDB, needs_postgresql
from tests.proxies import meddling_proxy
from tests.requests import history, item, request, set_policy
from tests.running import PICKFACE, clean_environment, free_port
from tests.service.connectors.commands import WEEK, answering, crew, items_in, moved, runner, running_low
from tests.stored import Stored
from tests.tryton import (
    INTERNAL,
    MOVE,
    ORDER_POINT,
    PASSWORD,
    Site,
    Tryton,
    copy_database,
    make_database,
    on_postgresql,
    run_client,
)

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def start_tryton(tmp_path_factory, worker_id):
    """On PostgreSQL, or on SQLite where there is none.

    The first process to get here makes the database, and each server gets a copy. In the company it is about noon.
    """
    base = tmp_path_factory.getbasetemp()
    (made := (base if worker_id == "master" else base.parent) / "tryton").mkdir(exist_ok=True)
    database = on_postgresql if INITDB else lambda: contextlib.nullcontext("sqlite://")
    with (made / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (made / "site.sqlite").exists():
            with database() as uri:
                make_database(made, uri)
                if INITDB:
                    run_client("pg_dump", uri, "--format=custom", f"--file={made / 'dump'}")

    @contextlib.contextmanager
    def start(**settings):
        folder = copy_database(made, tmp_path_factory.mktemp("tryton"))
        with database() as uri:
            if INITDB:
                run_client("pg_restore", uri, made / "dump")
            with Tryton(folder, database__uri=uri, **settings) as server:
                zone = f"Etc/GMT{datetime.datetime.now(datetime.UTC).hour - 12:+}"
                server.call("company.company", "write", [server.admin.context["company"]], {"timezone": zone})
                yield server

    return start


@pytest.fixture(scope="module")
def tryton(start_tryton):
    with start_tryton(request__records_limit=40) as server:
        yield server


@pytest.fixture
def site(tryton):
    return Site(tryton)


@pytest.fixture
def command(tryton, monkeypatch, capsys):
    monkeypatch.setenv("PICKFACE_TRYTON_PASSWORD", PASSWORD)
    return runner("tryton", tryton.url, "s3cret", monkeypatch, capsys)


@pytest.fixture
def answer(command):
    return answering(command)


def test_from_orders_to_a_plan_to_full_faces(site, tryton, answer):
    site.add_faces({"A": 60, "B": 40, "C": 90})
    site.stock_up({"A": 74, "B": 38, "C": 90})
    for day, units in enumerate(WEEK):
        site.order(("A", units), ("B", 5), *[("C", 1)] * (day == 4), days_ago=7 - day)
    items = items_in(answer(site, "--request"))
    assert [items[sku]["demand"]["quantities"] for sku in "ABC"] == [WEEK, [5] * 7, [1, 0, 0]]
    assert [(items[sku]["on_hand"], items[sku]["bulk_stock"]) for sku in "ABC"] == [(2, 1000), (3, 1000), (89, 1000)]

    assert moved(answer(site, *crew(2))) == {"A": 58, "B": 37} and not site.shipments()
    plan = answer(site, *crew(2), "--apply")
    made = site.shipments(fields="number state to_location")
    assert [(each["to_location"], each["state"]) for each in made] == [(site.faces[sku], "assigned") for sku in "AB"]
    assert [(task["task"], task["state"]) for task in plan["tasks"]] == [(each["number"], "ready") for each in made]

    again = answer(site, *crew(2), "--apply")
    assert (again["tasks"], len(again["plan"]["open_tasks"])) == ([], 2)
    listed = [
        [(task["task"], task["location"], task["quantity"]) for task in each]
        for each in (plan["tasks"], again["earlier_tasks"])
    ]
    assert listed[0] == listed[1]
    tryton.steps(INTERNAL, [each["id"] for each in made], "do")
    assert [site.held(site.faces[sku])[sku] for sku in "ABC"] == [60, 40, 89]
    assert site.held(site.bulk) == {"A": 942, "B": 963, "C": 1000}

    site.order(("A", 60), ("C", 89))  # The crew has done its day's work, and A has had its task.
    assert answer(site, *crew(2), "--apply")["tasks"] == []
    assert answer(site, *crew(9), "--apply", "--bulk-pick-cost", 500)["plan"]["unmet"][0]["cause"] == "max_today"
    assert Counter(each["to_location"] for each in site.shipments()) == dict.fromkeys(site.faces.values(), 1)


def test_a_run_that_is_killed_halfway_is_finished_by_the_next(site, tryton, answer):
    running_low(site, 30)
    wanted = moved(answer(site, *crew(28)))

    def kill(method):
        if method.endswith(".create") and proxy.calls.count(method) == 2:
            process.kill()
            return True
        return False

    with meddling_proxy(tryton.origin, kill) as proxy:
        flags = f"{proxy.url}/site", "--warehouse", site.code, *map(str, crew(28)), "--apply"
        environment = clean_environment(PICKFACE_TRYTON_PASSWORD=PASSWORD)
        process = subprocess.Popen([*PICKFACE, "tryton", *flags], env=environment, stderr=subprocess.PIPE)
        assert process.communicate() and process.returncode == -9
    assert Counter(each["state"] for each in site.shipments()) == {"assigned": 25, "draft": 3}
    assert "left 3 unfinished tasks" in str(answer(site, *crew(28))["warnings"])
    assert answer(site, *crew(28), "--apply")["tasks"] == []
    moves = tryton.rows(MOVE, "product quantity", ("from_location", "=", site.bulk), ("state", "=", "assigned"))
    assert sorted((each["product"], each["quantity"]) for each in moves) == sorted(
        (site.products[sku], units) for sku, units in wanted.items()
    )


@pytest.mark.parametrize("step", ["create", "wait", "assign_try"])
def test_an_answer_that_is_lost_doubles_nothing(step, site, tryton, command, answer, monkeypatch):
    monkeypatch.setattr(tasks, "BATCH", 2)
    skus = running_low(site, 4)
    with meddling_proxy(tryton.origin, lambda method: method == f"model.{INTERNAL}.{step}") as proxy:
        status, _, errors = command(site, *crew(3), "--apply", url=f"{proxy.url}/site")
    assert (status, len(site.shipments())) == (1, 2)
    assert "did not answer" in errors and "Run the same command again" in errors
    assert len(answer(site, *crew(3), "--apply")["tasks"]) == 1
    found = sorted((each["to_location"], each["state"]) for each in site.shipments())
    assert found == [(site.faces[sku], "assigned") for sku in (skus[0], skus[1], skus[3])]


def test_two_runs_at_once_leave_one_task_a_face(site, tryton, answer):
    running_low(site, 2)
    flags = "--warehouse", site.code, "--apply"

    def let_another_run_pass(method):
        if method == f"model.{INTERNAL}.search_read" and proxy.calls.count(method) == 4:  # All has been read.
            environment = clean_environment(PICKFACE_TRYTON_PASSWORD=PASSWORD)
            subprocess.run([*PICKFACE, "tryton", tryton.url, *flags], env=environment, capture_output=True, check=True)

    with meddling_proxy(tryton.origin, let_another_run_pass) as proxy:
        plan = answer(site, "--apply", url=f"{proxy.url}/site")
    found = Counter((each["to_location"], each["state"]) for each in site.shipments())
    assert found == {(face, state): 1 for face in site.faces.values() for state in ("assigned", "cancelled")}
    assert [task["state"] for task in plan["tasks"]] == ["ready", "ready"] and "cancelled" not in str(plan["warnings"])


def test_it_touches_no_shipment_that_it_did_not_make(site, tryton, answer):
    skus, today = running_low(site, 6), site.today
    dates = {"planned_date": today, "planned_start_date": today}
    lookalike = f"pickface {today} {site.products[skus[2]]}@{site.faces[skus[2]]}"
    others = [
        site.transfer(site.bulk, site.faces[sku], (sku, 37), steps=steps, reference=reference, **dates)
        for sku, steps, reference in [
            (skus[0], "", "pickface by hand"),
            (skus[1], "wait", None),
            (skus[2], "", lookalike),
            (skus[2], "wait", lookalike),
        ]
    ]
    before = site.shipments(fields="state write_date number")
    assert set(moved(answer(site, *crew(5), "--apply"))) == {skus[3], skus[4]}
    assert site.shipments(("id", "in", others), fields="state write_date number") == before


def test_a_task_that_somebody_took_back_is_named_and_neither_listed_nor_counted(site, tryton, answer):
    skus, later = running_low(site, 5), site.today + datetime.timedelta(2)
    tasked = [task["sku"] for task in answer(site, *crew(4), "--apply")["tasks"]]
    made = {sku: site.shipments(("to_location", "=", site.faces[sku]), fields="number")[0] for sku in tasked}
    cancelled, drafted, put_off, _ = (each["id"] for each in made.values())
    tryton.steps(INTERNAL, [cancelled], "cancel")
    tryton.steps(INTERNAL, [drafted, put_off], "wait draft")
    tryton.call(INTERNAL, "write", [put_off], {"planned_date": later, "planned_start_date": later})
    tryton.steps(INTERNAL, [put_off], "wait")
    before = site.shipments(fields="state write_date")

    site_now = answer(site, *crew(2), "--request")
    found = [(items_in(site_now)[sku]["incoming"], items_in(site_now)[sku]["bulk_stock"]) for sku in tasked[:3]]
    assert found == [(0, 1000)] * 3 and site_now["warehouse"]["labour"]["committed"] == 1
    plan = answer(site, *crew(2), "--apply")
    assert set(moved(plan)) == set(skus) - set(tasked) and site.shipments(fields="state write_date")[:4] == before
    assert [task["sku"] for task in plan["earlier_tasks"]] == tasked[3:]
    names = [f"{each['number']} for {sku}" for sku, each in made.items()]
    named = {notice["code"]: notice["message"].rpartition(": ")[2] for notice in plan["notices"]}
    assert (named["tasks_cancelled"], named["tasks_withdrawn"]) == (f"{names[0]}.", f"{names[1]}, {names[2]}.")


def test_an_earlier_days_task_holds_back_the_next_only_while_it_is_open(site, tryton, answer):
    skus, yesterday = running_low(site, 2), site.today - datetime.timedelta(1)
    answer(site, "--apply")
    made = site.shipments()
    for each in made:
        older = re.sub("[0-9-]{10}", str(yesterday), each["reference"])
        tryton.call(INTERNAL, "write", [each["id"]], {"reference": older})
    tryton.steps(INTERNAL, [made[0]["id"]], "cancel")
    site.order((skus[0], 30), (skus[1], 30), steps="wait")
    assert moved(answer(site, "--apply")) == {skus[0]: 40}


def test_stock_in_motion(site, tryton, answer, command):
    site.add_faces({"A": 100, "B": 100})
    site.stock_up({"A": 20, "B": 0}, bulk=200)
    face, later = site.faces["A"], site.today + datetime.timedelta(3)
    site.order(("A", 6), steps="wait assign_try")
    site.order(("A", 3), days_ago=-1, steps="wait assign_try")
    site.order(("A", 4), ("B", 9), steps="wait")
    site.order(("A", 1), days_ago=2, steps="wait")
    site.order(("A", 50), days_ago=-1, steps="wait")
    site.order(("A", 2))
    site.transfer(site.bulk, face, ("A", 30), steps="wait assign_try")
    site.transfer(site.bulk, face, ("A", 3), steps="wait")
    site.transfer(site.bulk, face, ("A", 7), steps="wait", planned_date=later, planned_start_date=later)
    site.transfer(site.bulk, face, ("A", 11), steps="cancel")
    site.supply()
    document = answer(site, "--request", "--staff", 1, "--minutes-per-worker", 60, "--minutes-per-pack", 0.5)
    names = "on_hand", "allocated", "open_orders", "incoming", "bulk_stock"
    found = [[each[name] for name in names] for each in items_in(document).values()]
    assert found == [[18, 3, 11, 33, 167], [0, 0, 9, 0, 200]]
    assert document["warehouse"]["labour"]["committed"] == 6 + 0.5 * 33
    assert re.search("own planner proposes transfers.*B", command(site)[2])


def test_a_task_takes_only_what_bulk_has_and_waits_if_that_has_gone(site, tryton, answer, command):
    site.add_faces({"A": 40})
    site.add_history({"A": WEEK})
    site.stock_up({"A": 0}, bulk=25)

    def empty_the_bulk(method):
        if method.endswith(".create"):
            site.transfer(site.bulk, site.lost, ("A", 25))

    with meddling_proxy(tryton.origin, empty_the_bulk) as proxy:
        plan = answer(site, "--apply", url=f"{proxy.url}/site")
    assert [(task["quantity"], task["state"]) for task in plan["tasks"]] == [(25, "waiting")]
    assert "could not be reserved" in str(plan["warnings"])
    site.transfer(site.lost, site.bulk, ("A", 25))
    assert command(site, "--apply", "--service", f"http://127.0.0.1:{free_port()}")[0] == 1
    assert [each["state"] for each in site.shipments()] == ["waiting"]  # Without a plan, nothing is changed.
    plan = answer(site, "--apply")
    assert plan["tasks"] == [] and [each["state"] for each in site.shipments()] == ["assigned"]
    assert [(task["state"], "handed over now" in task["reason"]) for task in plan["earlier_tasks"]] == [("ready", True)]


def test_units_of_measure(site, tryton, answer, command):
    gram, units = tryton.find("product.uom", name="Gram"), tryton.find("product.uom.category", name="Units")
    box = tryton.make("product.uom", name="Box", symbol="box", category=units, factor=12, rate=round(1 / 12, 12))
    site.add_faces({"Flour": 20}, "Kilogram")
    site.add_faces({"Cans": 70}, purchasable=True, purchase_uom=box)
    site.stock_up({"Flour": 12, "Cans": 75})
    for days_ago, grams in ((3, 3250), (2, 4000), (1, 3500)):
        site.order(("Flour", grams, {"unit": gram}), ("Cans", 2, {"unit": box}), days_ago=days_ago)
    items = items_in(answer(site, "--request", "--bulk-pick-cost", 8))
    assert [items[sku]["demand"]["quantities"] for sku in ("Flour", "Cans")] == [[13, 16, 14], [24, 24, 24]]
    assert [items["Flour"][name] for name in ("on_hand", "capacity", "bulk_pick_cost")] == [5, 80, 2]
    assert "count parts of a unit for these skus: Flour (0.25 kg)." in command(site, "--request")[2]
    assert "--restock-minutes, or by sku in --settings" in command(site, "--staff", 1, "--minutes-per-worker", 60)[2]
    plan = answer(site, "--apply", "--purchase-packs", "--bulk-pick-cost", 8)
    found = {task["sku"]: (task["quantity"], task["unit"]) for task in plan["tasks"]}
    assert found == {"Flour": (18.75, "kg"), "Cans": (60, "u")}
    tryton.steps(INTERNAL, [each["id"] for each in site.shipments()], "do")
    assert site.held(site.picking) == {"Flour": 20, "Cans": 63}


def test_each_faces_stock_is_exact_however_products_share_locations(site, answer):
    dice, skus = random.Random(0), [f"S{number}" for number in range(8)]
    site.add_products(skus)
    shelves = site.locations(site.picking, *(f"L{number}" for number in range(7)))
    bins = site.locations(shelves[0], "Bin")
    own = {sku: dice.sample(shelves, dice.randint(1, 3)) for sku in skus[1:]} | {skus[0]: bins}
    site.add_points(*((sku, place, {"target_quantity": 99}) for sku, places in own.items() for place in places))
    lying = {place: {sku: dice.randint(1, 9) for sku in dice.sample(skus, 3)} for place in shelves + bins}
    site.transfers([(site.lost, place, list(lines.items())) for place, lines in lying.items()])
    lying[shelves[0]] = Counter(lying[shelves[0]]) + Counter(lying[bins[0]])
    items = items_in(answer(site, "--request"))
    found = {sku: [face["on_hand"] for face in each.get("faces", [each])] for sku, each in items.items()}
    assert found == {sku: [lying[place].get(sku, 0) for place in places] for sku, places in own.items()}


def test_reads_are_in_bulk(site, tryton, answer):
    site.add_faces({f"S{number}": 40 for number in range(32)})
    with meddling_proxy(tryton.origin) as proxy:
        assert len(items_in(answer(site, "--request", url=f"{proxy.url}/site"))) == 32
    assert proxy.calls.count("model.product.product.search_read") == 1 + (1 + 7) + 1  # Names, the faces, and bulk.
    assert len(set(proxy.calls)) < 14 and max(Counter(proxy.calls).values()) < 12


def test_a_warehouse_that_picks_and_sends_from_its_storage(tryton, answer):
    site = Site(tryton, picking=False, output=False)
    site.add_products(["A", "B"])
    first, second = site.locations(site.picking, "Same", "Same")
    levels = {"target_quantity": 20, "provisioning_location": site.storage}
    site.add_points(("A", first, levels), ("A", second, levels), ("B", first, levels | {"provisioning_location": None}))
    site.transfers([(site.lost, site.bulk, [("A", 100)]), (site.lost, first, [("A", 3)])])
    site.order(("A", 25), days_ago=1)
    (found,) = items_in(answer(site, "--request")).values()
    assert (found["demand"]["quantities"], found["bulk_stock"]) == ([25], 75)
    plan = answer(site, "--apply")
    assert {task["location"]: task["quantity"] for task in plan["tasks"]} == {
        f"Same #{first}": 17,
        f"Same #{second}": 20,
    }
    assert "no provisioning location: B at Same" in str(plan["warnings"])


def test_each_face_gets_no_more_than_its_own_bulk_has_and_an_inactive_product_nothing(site, tryton, answer):
    site.add_faces({"A": 20, "Old": 20})
    (second,), (far,) = site.locations(site.picking, "Second"), site.locations(site.storage, "Bulk")
    site.add_points(("A", second, {"target_quantity": 40, "provisioning_location": far}))
    site.add_history({"A": WEEK})
    tryton.call("product.template", "write", [tryton.find("product.template", name="Old")], {"active": False})
    site.transfers([(site.lost, site.bulk, [("A", 3), ("Old", 50)]), (site.lost, far, [("A", 500)])])
    plan = answer(site, "--apply")
    found = {task["location"]: (task["quantity"], task["state"]) for task in plan["tasks"]}
    assert found == {"P-A": (3, "ready"), "Second": (40, "ready")}
    assert "product or location is inactive: Old at P-Old" in str(plan["warnings"])


def test_products_without_picks_are_filled_by_their_minimum_and_keep_their_levels(site, tryton, answer):
    site.add_faces({"Empty": 40, "Full": 40})
    site.stock_up({"Empty": 0, "Full": 35})
    plan = answer(site)
    assert moved(plan) == {"Empty": 40} and "no picks yet" in str(plan["warnings"])
    assert answer(site, "--levels", "--apply")["levels"] == []
    points = tryton.rows(ORDER_POINT, "min_quantity", ("id", "in", list(site.points.values())))
    assert [each["min_quantity"] for each in points] == [10, 10]


def test_levels_are_written_back_and_trytons_planner_follows_them(site, tryton, answer):
    site.add_faces({"A": 40, "B": 30})
    tryton.call(ORDER_POINT, "write", [site.points["B"]], {"max_quantity": 80, "overflowing_location": site.bulk})
    site.add_history({"A": WEEK * 2, "B": WEEK[::-1] * 2})
    faces = item("A", capacity=40, demand=history(WEEK * 2)), item("B", capacity=80, demand=history(WEEK[::-1] * 2))
    wanted = [
        (each["reorder_below"], each["fill_to"]) for each in set_policy(request(*faces, date=str(site.today)))["values"]
    ]

    def written():
        rows = tryton.rows(ORDER_POINT, "min_quantity target_quantity", ("id", "in", list(site.points.values())))
        return [(each["min_quantity"], each["target_quantity"]) for each in rows]

    assert [(each["minimum"], each["target"]) for each in answer(site, "--levels")["levels"]] == wanted
    assert written() == [(10, 40), (7, 30)] != wanted
    answer(site, "--levels", "--apply")
    assert written() == wanted
    site.stock_up({"A": wanted[0][0], "B": wanted[1][0] - 1})
    site.supply()
    assert [each["to_location"] for each in site.shipments()] == [site.faces["B"]]


def test_a_replay_lives_by_the_order_points_as_they_are(site, answer, command):
    site.add_faces({"A": 40})
    site.add_history({"A": WEEK * 2})
    site.stock_up({"A": 19})
    level, restocks, short = 19, 0, 0
    for units in WEEK:  # On the second day it holds just its minimum of 10.
        restocks, level = restocks + (level < 10), 40 if level < 10 else level
        short, level = short + max(units - level, 0), max(level - units, 0)
    own, planned = answer(site, "--replay", 7)["deciders"]
    assert (own["restocks"], own["bulk_picks"], own["cost"]["total"]) == (restocks, short, 6 * restocks + 2 * short)
    assert planned["name"] == "pickface" and planned["daily"][0]["date"] == str(site.today - datetime.timedelta(7))
    assert "--replay: The history covers 14 days" in command(site, "--replay", 14)[2]


def test_a_running_service_gives_the_same_answers(site, service, answer, command):
    running_low(site, 3)
    remote = "--service", service.url
    assert answer(site, *crew(2), *remote)["tasks"] == answer(site, *crew(2))["tasks"] != []
    assert answer(site, "--levels", *remote)["levels"] == answer(site, "--levels")["levels"]
    costs = [[each["cost"] for each in answer(site, "--replay", 3, *flags)["deciders"]] for flags in (remote, ())]
    assert costs[0] == costs[1]


def test_users_text_stays_text(site, command):
    site.add_faces({"=1+1 <b>[red]": 40})
    site.add_history({"=1+1 <b>[red]": WEEK})
    site.stock_up({"=1+1 <b>[red]": 0})
    (row,) = csv.DictReader(io.StringIO(command(site, "--format", "csv")[1]))
    assert (row["sku"], row["quantity"]) == ("'=1+1 <b>[red]", "40")
    assert " =1+1 <b>[red] " in command(site)[1]


def test_a_wrong_login_address_or_warehouse_gets_one_clear_line(site, tryton, command, monkeypatch):
    def fails(status, words, *flags, **options):
        found = command(None, *flags, **options)
        assert (found[0], found[1], found[2].count("\n")) == (status, "", 1) and words in found[2], found

    fails(1, "did not answer the call to log in: Connection refused", url=f"http://127.0.0.1:{free_port()}/site")
    fails(1, "There is no database of Tryton 8.2 at", url=f"{tryton.origin}/other/site")
    fails(2, "Add the database's name", url=tryton.origin)
    fails(2, "leave the user and the password out", url=tryton.url.replace("//", f"//pickface:{PASSWORD}@"))
    fails(2, "--warehouse: Give the code or the name of one warehouse. Tryton has 'WH', ")
    fails(1, f"'{site.code}' has no pick face", "--warehouse", site.code)
    fails(1, "refused the login of 'nobody'. Check --user and PICKFACE_TRYTON_PASSWORD", "--user", "nobody")
    monkeypatch.setenv("PICKFACE_TRYTON_PASSWORD", "wrong-s3cret")
    fails(1, "refused the login of 'pickface'")
    monkeypatch.delenv("PICKFACE_TRYTON_PASSWORD")
    fails(2, "PICKFACE_TRYTON_PASSWORD: Set this variable")
    assert "s3cret" not in tryton.log_file.read_text()


def test_a_server_that_hangs_is_given_up_on(tryton, command, monkeypatch):
    monkeypatch.setattr(session, "ANSWER_SECONDS", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        status, _, errors = command(None, url=f"http://127.0.0.1:{silent.getsockname()[1]}/site")
    assert status == 1 and "did not answer the call to log in: timed out" in errors


def test_a_missing_right_is_named_and_the_group_stock_suffices(site, tryton, command, answer):
    running_low(site, 1)
    login, company = tryton.name("clerk"), site.company["company"]
    user = tryton.make("res.user", name=login, login=login, password=PASSWORD, companies=[], company=None)
    assert f"'{login}' may not read stock.move. Add them to the group Stock" in command(site, "--user", login)[2]
    tryton.call("res.user", "write", [user], {"groups": [("add", [tryton.find("res.group", name="Stock")])]})
    assert "has no current company" in command(site, "--user", login)[2]
    tryton.call("res.user", "write", [user], {"companies": [("add", [company])], "company": company})
    assert [task["state"] for task in answer(site, "--user", login, "--apply")["tasks"]] == ["ready"]
    status, _, errors = command(site, "--user", login, "--levels", "--apply")
    assert status == 1 and "may not write stock.order_point. Add them to the group Stock Administration" in errors


def test_a_business_error_is_told_in_trytons_words_and_leaves_nothing_behind(site, tryton, command):
    skus = running_low(site, 2)
    (closed,) = site.locations(site.storage, "Closed")

    def close_the_source(method):
        if method == f"model.{INTERNAL}.search_read" and proxy.calls.count(method) == 4:
            site.transfer(closed, site.lost, (skus[1], 50))
            tryton.call("stock.location", "write", [closed], {"active": False})

    site.transfer(site.lost, closed, (skus[1], 50))
    tryton.call(ORDER_POINT, "write", [site.points[skus[1]]], {"provisioning_location": closed})
    with meddling_proxy(tryton.origin, close_the_source) as proxy:
        status, _, errors = command(site, "--apply", url=f"{proxy.url}/site")
    assert (status, site.shipments()) == (1, [])
    assert f"Tryton refused to create {INTERNAL}: " in errors and "From Location" in errors


def sources(site):
    """Of the assigned moves to the picking area: each one's goal, origin and quantity."""
    domain = ("to_location", "child_of", [site.picking], "parent"), ("state", "=", "assigned")
    moves = site.tryton.rows(MOVE, "to_location from_location quantity", *domain)
    return sorted((each["to_location"], each["from_location"], each["quantity"]) for each in moves)


def test_a_restock_takes_nothing_from_a_face_that_lies_in_its_provisioning_location(site, tryton, answer):
    site.add_products(["A"])
    (full, first, second), (far,) = site.locations(site.picking, "A1", "A2", "A3"), site.locations(site.bulk, "Far")
    levels = {"target_quantity": 20, "provisioning_location": site.storage}
    site.add_points(*(("A", face, levels) for face in (full, first, second)))
    site.add_history({"A": [40] * 7})
    site.transfers([(site.lost, place, [("A", units)]) for place, units in ((full, 20), (site.bulk, 25), (far, 50))])

    def empty_the_far_bin(method):
        if method == f"model.{INTERNAL}.create":
            site.transfer(far, site.lost, ("A", 50))

    with meddling_proxy(tryton.origin, empty_the_far_bin) as proxy:
        plan = answer(site, "--apply", url=f"{proxy.url}/site")
    assert [(task["quantity"], task["state"]) for task in plan["tasks"]] == [(20, "ready"), (20, "waiting")]
    assert sources(site) == [(first, site.bulk, 20)]
    site.transfer(site.lost, far, ("A", 50))
    assert [task["state"] for task in answer(site, "--apply")["earlier_tasks"]] == ["ready", "ready"]
    assert sources(site) == [(first, site.bulk, 20), (second, site.bulk, 5), (second, far, 15)]


@pytest.mark.parametrize("zone", ["output_location", "input_location"])
def test_a_warehouse_that_sends_from_its_picking_location_or_receives_into_it(zone, site, tryton, answer):
    tryton.call("stock.location", "write", [site.warehouse], {zone: site.picking})
    if zone == "output_location":
        site.output = site.picking
    site.add_faces({"A": 40})
    site.stock_up({"A": 0})
    site.transfer(site.bulk, site.faces["A"], ("A", 30), effective_date=site.today - datetime.timedelta(3))
    site.order(("A", 7), days_ago=2)
    site.order(("A", 4), steps="wait")
    found = items_in(answer(site, "--request"))["A"]
    assert (found["demand"]["quantities"], found["on_hand"], found["open_orders"]) == ([7, 0], 23, 4)


def test_old_tasks_in_a_closed_stock_period_are_assigned_or_cancelled(site, tryton, answer):
    skus, then = running_low(site, 2), site.today - datetime.timedelta(900)
    with contextlib.closing(session.Session(tryton.url, "pickface", PASSWORD)) as own:
        old = Warehouse(own, site.code, {})
        face = old.read(1).products[0].faces[0]
        old.create(then, [Move(face, 40)] * 2)
    tryton.steps(INTERNAL, [each["id"] for each in site.shipments()], "wait")
    tryton.steps("stock.period", [tryton.make("stock.period", date=then, **site.company)], "close")
    assert items_in(answer(site, "--request"))[skus[0]]["incoming"] == 80  # They are late, and not forgotten.
    assert moved(answer(site, "--apply")) == {skus[1]: 39}
    assert [each["state"] for each in site.shipments()] == ["assigned", "cancelled", "assigned"]


def test_a_forgotten_draft_brings_nothing_and_takes_nothing(site, tryton, answer):
    skus, yesterday = running_low(site, 2), site.today - datetime.timedelta(1)
    (forgotten, reserved), dates = site.faces.values(), {"planned_date": yesterday, "planned_start_date": yesterday}
    site.transfer(site.bulk, forgotten, (skus[0], 30), steps="", **dates)
    site.transfer(site.bulk, forgotten, (skus[0], 5), steps="wait", **dates)
    site.transfer(reserved, site.bulk, (skus[1], 1), steps="wait", **dates)
    site.transfer(site.bulk, reserved, (skus[1], 35), steps="wait assign_try", **dates)
    document = answer(site, "--request", *crew(2))
    found = [[each[name] for name in ("incoming", "allocated", "bulk_stock")] for each in items_in(document).values()]
    assert found == [[0, 0, 1000], [35, 0, 965]] and document["warehouse"]["labour"]["committed"] == 1
    plan = answer(site, *crew(2))
    assert moved(plan) == {skus[0]: 40}
    assert [each["skus"] for each in plan["notices"] if each["code"] == "transfers_overdue"] == [skus[:1]]


@needs_postgresql
def test_a_draft_without_a_date_is_forgotten_too(site, tryton, answer):
    (sku,) = running_low(site, 1)
    _, old = (site.transfer(site.bulk, site.faces[sku], (sku, units), steps="") for units in (3, 30))
    with psycopg.connect(tryton.uri, dbname="site") as database:
        ageing = "UPDATE stock_move SET create_date = create_date - interval '3 days' WHERE shipment = %s"
        database.execute(ageing, [f"{INTERNAL},{old}"])
    assert items_in(answer(site, "--request"))[sku]["incoming"] == 3


@needs_postgresql
def test_a_bulk_of_more_bins_than_fit_in_a_query(start_tryton, answer):
    with start_tryton() as tryton:
        (sku,), bins = running_low(site := Site(tryton), 1), 33_000
        # Tryton would take minutes to make the empty bins, or to book a move once they are there.
        with psycopg.connect(tryton.uri, dbname="site", autocommit=True) as database:
            (first,) = site.locations(site.bulk, "First")
            database.execute(f"SELECT setval(pg_get_serial_sequence('stock_location', 'id'), {first + bins})")
            (last,) = site.locations(site.bulk, "Last")
            site.transfer(site.bulk, site.lost, (sku, 1000))
            site.transfers([(site.lost, each, [(sku, 15)]) for each in (first, last)])
            # The tree is a nested set, in which they need room.
            (end,) = database.execute(f'SELECT "right" FROM stock_location WHERE id = {site.bulk}').fetchone()
            for side in ('"left"', '"right"'):
                database.execute(f"UPDATE stock_location SET {side} = {side} + {2 * bins} WHERE {side} >= {end}")
            database.execute(
                'INSERT INTO stock_location (id, name, type, active, flat_childs, parent, "left", "right") '
                f"SELECT {first} + n, n, 'storage', true, false, {site.bulk}, {end - 2} + 2 * n, {end - 1} + 2 * n "
                f"FROM generate_series(1, {bins}) n; ANALYZE stock_location"
            )
        plan = answer(site, "--apply", url=tryton.url)
        assert [(task["quantity"], task["state"]) for task in plan["tasks"]] == [(30, "ready")]
        assert sources(site) == [(site.faces[sku], each, 15) for each in (first, last)]
        bins_named = sorted((each["location"], each["quantity"]) for each in plan["tasks"][0]["sources"])
        assert bins_named == [("First", 15), ("Last", 15)]


@needs_postgresql
def test_a_call_that_meets_a_row_lock_is_tried_again(site, tryton, command, answer, monkeypatch):
    monkeypatch.setattr(session, "PAUSES", [0])
    (sku,) = running_low(site, 1)
    with psycopg.connect(tryton.uri, dbname="site") as database:
        database.execute("SELECT FROM stock_move WHERE product = %s FOR UPDATE", [site.products[sku]])
        status, _, errors = command(site, "--apply")
        assert status == 1 and f"Tryton stayed too busy to assign_try {INTERNAL}: other work locks" in errors
        with meddling_proxy(tryton.origin, lambda _: 503 in proxy.statuses and database.rollback()) as proxy:
            answer(site, "--apply", url=f"{proxy.url}/site")
    assert proxy.statuses.count(503) == 1 and [each["state"] for each in site.shipments()] == ["assigned"]


@needs_postgresql
def test_a_read_that_tryton_gives_up_on_is_made_in_smaller_pages(start_tryton, monkeypatch):
    monkeypatch.setitem(session.PAGES, "rows", 10)
    with (
        start_tryton(request__timeout=2) as tryton,
        psycopg.connect(tryton.uri, dbname="site") as database,
        meddling_proxy(tryton.origin, lambda _: 504 in proxy.statuses and database.rollback()) as proxy,
    ):
        (points,) = database.execute("SELECT array_agg(id ORDER BY id) FROM stock_order_point").fetchone()
        own, lock = session.Session(f"{proxy.url}/site", "pickface", PASSWORD), "LOCK stock_order_point"
        database.execute(lock)
        assert [row["id"] for row in own.rows(ORDER_POINT, [], ["id"])] == points
        assert proxy.statuses[proxy.statuses.index(504) :].count(200) == len(points) + 1
        database.execute(lock)
        with pytest.raises(ConnectorError, match=r"gave up on the call to read stock\.order_point\. Raise its request"):
            list(own.rows(ORDER_POINT, [], ["id"]))


def test_names_may_hold_control_characters(site, answer, command):
    sku = "A\x1d\x1b[2J\uffffB"
    site.add_faces({sku: 40})
    site.stock_up({sku: 0})
    (task,) = answer(site, "--apply")["tasks"]
    assert (task["sku"], task["location"], task["state"]) == (sku, f"P-{sku}", "ready")
    status, output, errors = command(site)
    assert status == 0 and "[2J" in output and "\x1b" not in output + errors


@pytest.mark.parametrize("page", [7, 150])
def test_reading_only_where_values_change_gives_what_reading_all_gives(page, tryton, monkeypatch):
    monkeypatch.setitem(tryton.admin._pages, "ids", page)
    domain, fields = [("id", "<", 200)], ["product", "internal_quantity", "effective_date", "state"]
    expected = [tuple(map(row.get, fields)) for row in tryton.admin.rows(MOVE, domain, fields)]
    assert list(tryton.admin.tuples(MOVE, domain, ["product.id", *fields[1:]])) == expected and len(expected) > page


def test_the_manuals_commands_run_on_the_demo(tryton, tmp_path):
    login = {"PICKFACE_TRYTON_PASSWORD": PASSWORD, "PICKFACE_TRYTON_URL": tryton.url}
    run = run_script(blocks(TRYTON, "sh"), tmp_path, PICKFACE_TRYTON_WAREHOUSE="WH", **login)
    assert run.returncode == 0, run.stderr
    assert all(words in run.stdout for words in ("Tasks made: ", "Faces with new levels", "than your min/max"))


@pytest.mark.parametrize("through", ["a service", "the database"])
def test_a_stored_site_is_fed_once_a_day_and_gets_a_report(site, answer, service, through):
    """Yesterday's run is played by hand, since Tryton's day cannot be moved."""
    site.add_faces({"A": 40}), site.add_faces({"flour": 25}, unit="Kilogram")
    site.add_history({"A": WEEK * 2, "flour": [2.25, 1.5, 3] * 4})
    yesterday = site.today - datetime.timedelta(1)
    site.transfer(site.lost, site.bulk, ("A", 500), ("flour", 500))
    site.transfer(site.bulk, site.faces["flour"], ("flour", 1.75, {"effective_date": yesterday}))
    before = request(item("A", capacity=40), item("flour", capacity=25, step=0.01), date=str(yesterday))
    stored = Stored(service.http, before)
    stored.ask("POST", "/decide")
    where = ("--service", service.url) if through == "a service" else ("--data-dir", service.data)
    plan = answer(site, "--site", stored.id, *where)
    assert answer(site, "--site", stored.id, *where, "--apply")["tasks"][0]["state"] == "ready"
    assert stored.ask("GET", "/plans")["total"] == 2
    assert (
        {task["sku"]: task["quantity"] for task in stored.tasks(status="proposed")}
        == moved(plan)
        == {"A": 40, "flour": 23.25}
    )
    levels = stored.ask("GET")["current_policy"]["values"]
    assert {each["sku"]: each["reorder_below"] for each in levels} == {"A": 10, "flour": 6}
    first = stored.report()["days"][0]
    assert (first["tasks"]["followed"], first["units_short"]["actual"], first["cost"]["own_rule"]) == (1, 11 + 1.25, 12)
