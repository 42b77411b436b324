"""Opening the stored sites from a command."""

import contextlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from pickface.runtime.errors import refuse
from pickface_service.cli.text import printable
from pickface_service.settings import Retention
from pickface_service.sites.errors import SiteError
from pickface_service.sites.schema.definitions import SITE_ID, SITE_ID_FORM

if TYPE_CHECKING:
    from pickface_service.sites.site import Sites


def checked_id(id: str | None) -> str | None:
    if id is not None and not re.fullmatch(SITE_ID, id):
        raise refuse("", SITE_ID_FORM)
    return id


@contextlib.contextmanager
def opened(data_dir: Path, database_url: str, *retention: int) -> Iterator["Sites"]:
    from pickface_service.sites.site import Sites  # Slow to import, and a connector may not need it.
    from pickface_service.sites.storage.database import Database

    database = Database(database_url, data_dir)
    try:
        yield Sites(database, Retention(*retention))
    except SiteError as error:
        where = f" in {data_dir}" if error.status == 404 and not database_url else ""
        print(printable(f"{error}{where}"), file=sys.stderr)
        raise typer.Exit(1) from None
    finally:
        database.engine.dispose()
