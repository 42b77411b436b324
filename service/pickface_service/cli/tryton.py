"""`pickface tryton`."""

import contextlib
import os
from collections.abc import Iterator
from typing import Annotated

import typer

from pickface.runtime.errors import refuse
from pickface_service.cli.connectors import WAREHOUSE, Packs, Run, with_connector
from pickface_service.connectors.system import System

Url = Annotated[
    str, typer.Argument(envvar="PICKFACE_TRYTON_URL", help="The server and database: https://tryton.example.com/NAME.")
]
User = Annotated[str, typer.Option(envvar="PICKFACE_TRYTON_USER", help="The login in Tryton.")]
Name = Annotated[str | None, typer.Option(envvar="PICKFACE_TRYTON_WAREHOUSE", help=WAREHOUSE)]


@with_connector
@contextlib.contextmanager
def tryton(
    run: Run, url: Url, user: User = "pickface", warehouse: Name = None, purchase_packs: Packs = False
) -> Iterator[System]:
    """The password is read from PICKFACE_TRYTON_PASSWORD. Without --apply, nothing is changed."""
    from pickface_service.connectors.tryton.session import PASSWORD, Session
    from pickface_service.connectors.tryton.warehouse import TO_MAKE_TASKS, TO_WRITE_LEVELS, Warehouse

    if not (password := os.environ.get(PASSWORD)):
        raise refuse(PASSWORD, f"Set this variable to the password of {user!r}")
    rights = (TO_WRITE_LEVELS if run.levels else TO_MAKE_TASKS) if run.apply else {}
    with contextlib.closing(Session(url, user, password)) as session:
        yield Warehouse(session, warehouse, rights, purchase_packs)
