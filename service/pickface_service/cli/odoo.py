"""`pickface odoo`."""

import contextlib
import os
from collections.abc import Iterator
from typing import Annotated

import typer

from pickface.runtime.errors import refuse
from pickface_service.cli.connectors import WAREHOUSE, Packs, Run, with_connector
from pickface_service.connectors.system import System

Url = Annotated[str, typer.Argument(envvar="PICKFACE_ODOO_URL", help="The server: https://odoo.example.com.")]
Database = Annotated[
    str | None, typer.Option(envvar="PICKFACE_ODOO_DATABASE", help="Odoo's database, where the server has several.")
]
Name = Annotated[str | None, typer.Option(envvar="PICKFACE_ODOO_WAREHOUSE", help=WAREHOUSE)]


@with_connector
@contextlib.contextmanager
def odoo(
    run: Run, url: Url, database: Database = None, warehouse: Name = None, purchase_packs: Packs = False
) -> Iterator[System]:
    """The API key is read from PICKFACE_ODOO_KEY. Without --apply, nothing is changed."""
    from pickface_service.connectors.odoo.session import KEY, Session
    from pickface_service.connectors.odoo.warehouse import TO_MAKE_TASKS, TO_WRITE_LEVELS, Warehouse

    if not (key := os.environ.get(KEY, "").strip()):
        raise refuse(KEY, "Set this variable to an API key of the user in Odoo")
    rights = (TO_WRITE_LEVELS if run.levels else TO_MAKE_TASKS) if run.apply else {}
    yield Warehouse(Session(url, key, database), warehouse, rights, purchase_packs)
