"""`pickface odoo` against a real Odoo. Each test builds a warehouse of its own in one database."""

import os
from pathlib import Path

import pytest

from tests.odoo import Site, started
from tests.postgres import INITDB
from tests.service.connectors.commands import answering, runner


@pytest.fixture(scope="session")
def odoo(worker_id):
    """With its own demo data, and the apps that most sites have beside Inventory."""
    if not ((INITDB and Path("/usr/share/keyrings/debian-archive-keyring.gpg").exists()) or os.environ.get("CI")):
        pytest.skip("Odoo needs Debian and PostgreSQL")
    with started(worker_id, "--with-demo", "--init=stock,product_expiry,rpc,sale_stock,purchase_stock,mrp") as server:
        yield server


@pytest.fixture
def site(odoo):
    return Site(odoo)


@pytest.fixture
def command(odoo, monkeypatch, capsys):
    monkeypatch.setenv("PICKFACE_ODOO_KEY", odoo.key)
    monkeypatch.setenv("PICKFACE_ODOO_DATABASE", odoo.database)
    return runner("odoo", odoo.url, odoo.key, monkeypatch, capsys)


@pytest.fixture
def answer(command):
    return answering(command)
