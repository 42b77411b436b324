"""SQLite and PostgreSQL under kills, crowds, a full disk and the passing of time."""

import contextlib
import json
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from pickface_service.settings import Retention
from pickface_service.sites.storage.database import Database
from pickface_service.sites.storage.tables import LEDGER, METADATA, PLANS
from tests import killing
from tests.postgres import needs_postgresql, postgresql
from tests.requests import history, item, request
from tests.running import Service, after_mounting, run_command
from tests.service.sites.conftest import api_on
from tests.stored import Stored, day, pick
from tests.worker.test_stored_records import holds

ROOT = Path(__file__).parents[3]


def serving(folder, url, **more):
    return Service(folder, "--workers", 0, *["--database-url", url] * bool(url), ready=False, **more)


def test_the_migrations_give_the_tables_and_a_later_releases_database_is_left_alone(url, tmp_path):
    database = Database(url, tmp_path / "data")
    with database.writing("") as connection:
        assert compare_metadata(MigrationContext.configure(connection), METADATA) == []
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = 'later'")
    assert url or {each.stat().st_mode & 0o077 for each in (tmp_path / "data", *tmp_path.glob("data/*"))} == {0}
    database.engine.dispose()
    with api_on(url, tmp_path / "data") as http:
        assert (http.get("/sites").status_code, "later release" in http.get("/sites").text) == (503, True)


@pytest.mark.slow
def test_a_hundred_kills_among_writes_lose_nothing_that_was_acknowledged(url, tmp_path):
    run = subprocess.run(
        [sys.executable, "-m", "tests.killing", url, tmp_path, "100"], cwd=ROOT, capture_output=True, timeout=300
    )
    assert run.returncode == 0, run.stderr
    with api_on(url, tmp_path) as http:
        killing.check(Stored(http, id=killing.ID), json.loads(run.stdout))


@pytest.mark.slow
@needs_postgresql
def test_the_api_rides_out_kills_of_postgresql(tmp_path):
    with postgresql() as server, api_on(server.url, tmp_path) as http:
        site = Stored(http, killing.SITE)
        with killing.writing_meanwhile(site) as acknowledged:
            for _ in range(3):
                killing.more_of(acknowledged)
                server.kill()
                assert "database cannot be used" in site.call("GET").json()["detail"]
                server.start()
        killing.check(site, acknowledged)


@pytest.mark.slow
def test_a_running_service_is_backed_up_and_killed(tmp_path):
    (copy := tmp_path / "copy").mkdir()
    with serving(tmp_path, "") as service:
        site = Stored(service.http, killing.SITE)
        with killing.writing_meanwhile(site) as acknowledged:
            killing.more_of(acknowledged)
            before = list(acknowledged)
            assert run_command("site", "backup", copy / "sites.sqlite", "--data-dir", service.data).returncode == 0
            service.children("api")[0].kill()
            killing.more_of(acknowledged)
        killing.check(site, acknowledged)
    with api_on("", copy) as http:
        killing.check(Stored(http, id=site.id), before)


@pytest.mark.slow
def test_eight_callers_at_once_double_no_task(url, tmp_path):
    """They call two APIs that share the database."""
    skus, labour = [f"S{number}" for number in range(12)], {"staff": 1, "restocks_per_worker": 10}
    with serving(tmp_path, url) as service, api_on(url, service.data) as other, ThreadPoolExecutor(8) as pool:
        callers = [Stored(http, id="shared") for http in (service.http, other)] * 4
        made = pool.map(
            lambda site: site.call("PUT", "", request(*map(item, skus), labour=labour)).status_code, callers
        )
        assert sorted(made) == [200] * 7 + [201]

        def work(site):
            for task in site.plan(0)["restocks"]:
                for status in "started", "done":
                    assert site.call("PATCH", f"/tasks/{task['id']}", {"status": status}).status_code in (200, 409)
            return site.send(pick(skus[0], 0, 1) | {"id": "the same"})["added"]

        assert sum(sum(pool.map(work, callers)) for _ in range(3)) == 1
        done = [task["sku"] for task in callers[0].tasks() if task["status"] != "lapsed"]
        assert len(done) == len(set(done)) == 10
        assert sorted(each["on_hand"] for each in callers[1].items(0).values()) == [0] * 2 + [50] * 10


def check_a_full_disk(service, filler):
    site = Stored(service.http, request(item(on_hand=10**6, capacity=10**6)))
    with pytest.raises(OSError, match="No space left"):
        filler.write_bytes(bytes(64 * 2**20))
    many = {"records": [pick("A", 0, 1) for _ in range(20_000)]}
    response = site.call("POST", "/records", many)
    assert (response.status_code, "disk of the sites' database is full" in response.json()["detail"]) == (503, True)
    assert site.items(1)["A"]["on_hand"] == 10**6
    assert service.result("/decide", request(item()))["restocks"]
    filler.unlink()
    assert site.ask("POST", "/records", many)["added"] == 20_000


@pytest.mark.slow
def test_a_full_disk_is_a_503_until_there_is_room_with_sqlite(tmp_path):
    (data := tmp_path / "data").mkdir()
    with serving(tmp_path, "", command=after_mounting('mount -t tmpfs -o size=32m tmpfs "$0"', data)) as service:
        check_a_full_disk(service, Path(f"/proc/{service.process.pid}/root{data}/filler"))


@pytest.mark.slow
@needs_postgresql
def test_a_full_disk_is_a_503_until_there_is_room_with_postgresql(tmp_path):
    """Its tables get a small disk. The second `unshare` gives up being root, which it refuses."""
    script = "cp -a data/base kept && mount -t tmpfs -o size=60m,mode=700 tmpfs data/base && cp -a kept/. data/base"
    script += " && touch data/base/filler"
    prefix = [*after_mounting("true", ".", [])[:-2], f'{script} && exec "$@"', "sh", "unshare", "--map-user=1"]
    with postgresql(prefix=prefix) as server, serving(tmp_path, server.url) as service:
        check_a_full_disk(service, Path(f"/proc/{server.process.pid}/root{server.folder}/data/base/filler"))


def test_a_database_that_is_away_or_misnamed_is_told_without_its_password(tmp_path):
    secret = "hunter2-secret"
    run = run_command("serve", "--database-url", f"mysql://me:{secret}@host/db", cwd=tmp_path)
    assert (run.returncode, "--database-url" in run.stderr, secret in run.stderr) == (2, True, False)
    with api_on(f"postgresql://me:{secret}@/db?host={tmp_path}", tmp_path) as http:
        response = http.get("/sites")
        assert (response.status_code, secret in response.text) == (503, False)
        assert http.post("/decide", json=request(item())).is_success


def test_old_records_and_plans_are_dropped_and_the_site_is_as_it_was(url, tmp_path):
    """Time passes by moving the rows' clock back. The dates lie some years ago."""
    first = -2000

    def wait(days):
        with http.sites.database.writing(site.id) as connection:
            for table, name in (LEDGER, "changed_at"), (PLANS, "made_at"):
                connection.execute(table.update().values({name: table.c[name] - days * 86_400}))

    with api_on(url, tmp_path, retention=Retention(record_days=10, plan_days=30)) as http:
        site = Stored(http, request(item(on_hand=30, demand=history([5])), date=day(first)))
        for number in range(first, first + 3):
            site.plan(number), site.send(old := pick("A", number, 4))
        wait(11)
        site.send(pick("A", first + 3, 1))
        assert "no longer kept" in site.refusal("POST", "/records", {"records": [old]})["records[0].date"]
        assert (site.ask("GET", "/plans")["total"], len(site.report(trial=False)["days"])) == (3, 4)
        wait(20)
        site.send(pick("A", first + 4, 2))
        assert (site.ask("GET", "/plans")["total"], site.tasks(), site.report(trial=False)["start"]) == (
            0,
            [],
            day(first + 2),
        )
        assert site.items(first + 5)["A"] == item(on_hand=15, demand=history([5, 4, 4, 4, 1, 2]))


def test_a_database_of_format_1_opens_whole_and_goes_on(tmp_path):
    """The fixture has what that release answered."""
    fixture = ROOT / "tests/fixtures/sites_format_1"
    with contextlib.closing(sqlite3.connect(tmp_path / "sites.sqlite")) as connection:
        connection.executescript(fixture.with_suffix(".sql").read_text())
    with api_on("", tmp_path) as http:
        site = Stored(http, id="kept")
        for path, answer in json.loads(fixture.with_suffix(".json").read_text()).items():
            assert holds(http.get(site.path + path).json(), answer), path
        site.send(pick("A", 2, 1) | {"id": "later"})
        assert site.plan(3)["restocks"] and site.history("A", 3) == [5, None, 7, 6, 6, None, 1]
