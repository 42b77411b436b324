"""Reaching Odoo: its address, database, key, rights and companies."""

import csv
import io
import socket
import subprocess

import pytest

from pickface_service.connectors.odoo import session
from pickface_service.connectors.odoo.faces import RULE
from tests.manual import ODOO, blocks, run_script
from tests.odoo import Odoo, Site
from tests.proxies import refusing_proxy
from tests.running import free_port
from tests.service.connectors.commands import moved, running_low

pytestmark = [pytest.mark.slow, pytest.mark.odoo]


def test_a_wrong_key_address_or_warehouse_gets_one_clear_line(site, odoo, command, service, monkeypatch):
    def fails(status, words, *flags, **options):
        found = command(None, *flags, **options)
        assert (found[0], found[1], found[2].count("\n")) == (status, "", 1) and words in found[2], found

    fails(1, "did not answer the call to log in: Connection refused", url=f"http://127.0.0.1:{free_port()}")
    fails(1, "There is no database of Odoo 19 at", "--database", "other")
    fails(1, "There is no database of Odoo 19 at", url=service.url)
    fails(2, "--database: This may have only printable ASCII", "--database", "a\nb")
    fails(2, "leave the user and the password out", url=odoo.url.replace("//", f"//pickface:{odoo.key}@"))
    fails(2, "--warehouse: Give the code or the name of one warehouse. Odoo has 'WH', ")
    fails(
        1, f"'{site.code}' has no pick face", "--warehouse", f"Warehouse {site.code}", url=f"{odoo.url}/odoo/inventory"
    )
    monkeypatch.setenv("PICKFACE_ODOO_KEY", f"{odoo.key}0")
    fails(1, "Odoo refused the API key in PICKFACE_ODOO_KEY")
    monkeypatch.setenv("PICKFACE_ODOO_KEY", f"{odoo.key}\n{odoo.key}")
    fails(2, "PICKFACE_ODOO_KEY: This may have only printable ASCII")
    monkeypatch.delenv("PICKFACE_ODOO_KEY")
    fails(2, "PICKFACE_ODOO_KEY: Set this variable")
    assert odoo.key not in (odoo.folder / "log").read_text()


def test_a_server_that_hangs_is_given_up_on(command, monkeypatch):
    monkeypatch.setattr(session, "ANSWER_SECONDS", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        status, _, errors = command(None, url=f"http://127.0.0.1:{silent.getsockname()[1]}")
    assert status == 1 and "did not answer the call to log in: timed out" in errors


@pytest.mark.parametrize(
    ("status", "tries", "words"), [(429, 3, "too busy"), (503, 3, "too busy"), (504, 1, "status 504")]
)
def test_a_call_is_sent_again_only_if_a_proxy_has_not_passed_it_on(status, tries, words, command, monkeypatch):
    monkeypatch.setattr(session, "PAUSES", [0, 0])
    with refusing_proxy(status) as proxy:
        found, _, errors = command(None, url=f"http://127.0.0.1:{proxy.server_port}")
    assert (found, proxy.calls) == (1, tries) and words in errors


def test_a_missing_right_is_named_and_the_role_user_suffices(site, odoo, command, answer, monkeypatch):
    site.route = site.route_from(site.stock)
    running_low(site, 1)
    login = f"clerk {site.code}"
    user = odoo.make("res.users", name=login, login=login, tz=False, group_ids=[odoo.ref("base.group_user")])
    monkeypatch.setenv("PICKFACE_ODOO_KEY", odoo.key_of(login))
    assert f"'{login}' has no time zone" in command(site)[2]
    odoo.write("res.users", user, tz=odoo.zone)
    assert f"'{login}' may not read {RULE}. Give them the role User in Inventory" in command(site)[2]
    odoo.write("res.users", user, group_ids=[(4, odoo.ref("stock.group_stock_user"))])
    assert [task["state"] for task in answer(site, "--apply", "--purchase-packs")["tasks"]] == ["ready"]
    status, _, errors = command(site, "--levels", "--apply")
    assert status == 1 and f"may not write {RULE}. Give them the role Administrator" in errors


def test_a_warehouse_of_another_company_with_the_same_code_and_product(site, odoo, command, answer):
    (sku,) = running_low(site, 1)
    company = odoo.make("res.company", name=f"Company {site.code}")
    other = Site(odoo, company_id=company)
    other.products, other.faces = site.products, {sku: other.locations(other.picking, "There")[0]}
    other.add_rules((sku, other.faces[sku], 30))
    other.stock_up({sku: 0}, bulk=20)
    assert "--warehouse: Give the code" in command(other)[2]
    odoo.write("res.users", odoo.find("res.users", login="pickface"), company_ids=[(4, company)])
    odoo.write("stock.warehouse", other.id, code=site.code)
    status, _, errors = command(site)
    assert status == 2 and "--warehouse: Give the code" in errors
    for each, units in ((other, 20), (site, 40)):
        assert moved(answer(None, "--warehouse", f"{site.code} #{each.id}", "--apply")) == {sku: units}
        assert [move["company_id"] for move in each.restocks(fields="company_id")] == [each.company["company_id"]]


def test_a_second_database_without_inventory_and_then_without_expiry(odoo, command, answer, monkeypatch):
    def install(module):
        flags = "--database", "bare", "--init", module, "--skip-auto-install", "--stop-after-init", "--no-http"
        subprocess.run([odoo.folder / "odoo", *flags], check=True, capture_output=True)

    try:
        install("rpc")
        bare = Odoo(odoo.folder, odoo.url, "bare")
        monkeypatch.setenv("PICKFACE_ODOO_KEY", bare.key_of("admin"))
        monkeypatch.delenv("PICKFACE_ODOO_DATABASE")
        assert "--database, which a server with several needs" in command(None)[2]
        assert "Install Odoo's app Inventory" in command(None, "--database", "bare")[2]
        install("stock")
        (sku,) = running_low(site := Site(bare), 1)
        assert moved(answer(site, "--database", "bare", "--apply")) == {sku: 40}
    finally:
        with odoo.connect(autocommit=True) as database:
            database.execute("DROP DATABASE IF EXISTS bare WITH (FORCE)")


def test_users_text_stays_text(site, command):
    sku = "=1+1 <b>[red]\x1b[2J"
    site.add_faces({sku: 40})
    site.stock_up({sku: 0})
    (row,) = csv.DictReader(io.StringIO(command(site, "--format", "csv")[1]))
    assert (row["sku"][:14], row["quantity"]) == ("'=1+1 <b>[red]", "40")
    status, output, errors = command(site, "--apply")
    assert status == 0 and " =1+1 <b>[red]" in output and "\x1b" not in output + errors


def test_the_manuals_commands_run_on_the_demo(odoo, tmp_path):
    login = {"PICKFACE_ODOO_KEY": odoo.key, "PICKFACE_ODOO_URL": odoo.url, "PICKFACE_ODOO_WAREHOUSE": "WH"}
    odoo.call(RULE, "action_open_orderpoints")  # Odoo's screen Replenishment deletes some rules when it opens.
    run = run_script(blocks(ODOO, "sh"), tmp_path, **login)
    assert run.returncode == 0, run.stderr
    assert all(words in run.stdout for words in ("Tasks made: ", "Faces with new levels", "than your min/max"))
