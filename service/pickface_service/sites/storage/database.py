"""Transactions on SQLite or PostgreSQL. What differs between the two is in this file."""

import contextlib
import errno
import os
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import sqlalchemy as sql
from sqlalchemy import URL, Connection, Engine, Table, exc

from pickface.runtime.errors import refuse
from pickface_service.sites.errors import StorageError
from pickface_worker.room import disk_is_full

FILE_NAME = "sites.sqlite"
WAIT_SECONDS = 120  # For another writer.
CONNECT_SECONDS = 5
IN_ONE_QUERY = 20_000  # Values. SQLite takes 32,766, and PostgreSQL 65,535.
DISK_FULL = "The disk of the sites' database is full, and nothing of this call was kept. Make room, and try again"
NEWER = "The sites' database was written by a later release of pickface. Upgrade pickface to open it"
# An acknowledged write is on the disk, and readers and a backup hold no writer up.
PRAGMAS = (
    *("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON", "temp_store = MEMORY"),
    *("cache_size = -32000", f"journal_size_limit = {64 * 2**20}"),
)


def postgresql_url(text: str) -> URL:
    """No message quotes it, since it may hold a password."""
    with contextlib.suppress(exc.ArgumentError, ValueError):
        if (url := sql.make_url(text)).get_backend_name() in ("postgresql", "postgres"):
            defaults = {"connect_timeout": str(CONNECT_SECONDS)}
            return url.set(drivername="postgresql+psycopg", query=defaults | dict(url.query))
    raise refuse("--database-url", "Give a URL such as postgresql://pickface@host/pickface, or leave it out for SQLite")


def _sqlite_engine(file: Path) -> Engine:
    def connect() -> sqlite3.Connection:
        connection = sqlite3.connect(file, WAIT_SECONDS, isolation_level=None, check_same_thread=False)
        for pragma in PRAGMAS:
            connection.execute(f"PRAGMA {pragma}")
        return connection

    return sql.create_engine("sqlite://", creator=connect, poolclass=sql.QueuePool, max_overflow=-1)


class Database:
    """It is made, or brought up to this release, at its first use. So a service starts whatever state it is in."""

    def __init__(self, url: str, folder: Path) -> None:
        self.file = None if url else folder.absolute() / FILE_NAME
        self.engine = (
            _sqlite_engine(self.file)
            if self.file
            else sql.create_engine(postgresql_url(url), pool_pre_ping=True, pool_timeout=WAIT_SECONDS)
        )
        self._ready, self._preparing = False, threading.Lock()

    @property
    def exists(self) -> bool:
        with self._failures_in_words():
            return self._ready or not self.file or self.file.exists()

    @contextlib.contextmanager
    def reading(self) -> Iterator[Connection]:
        """All that is read is of one moment."""
        with self._connected() as connection:
            connection.exec_driver_sql("BEGIN" if self.file else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            yield connection

    @contextlib.contextmanager
    def writing(self, site_id: str) -> Iterator[Connection]:
        """All of it is kept, or none. A site has one writer at a time, and with SQLite so has the whole database."""
        with self._connected() as connection:
            self._lock(connection, site_id)
            yield connection
            connection.commit()

    def _lock(self, connection: Connection, name: str) -> None:
        if self.file:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            connection.execute(sql.select(sql.func.pg_advisory_xact_lock(sql.func.hashtext(f"pickface {name}"))))

    @contextlib.contextmanager
    def _connected(self) -> Iterator[Connection]:
        with self._failures_in_words():
            with self._preparing if not self._ready else contextlib.nullcontext():
                self._ready = self._ready or self._prepare()
            with self.engine.connect() as connection:
                yield connection

    def _prepare(self) -> bool:
        from alembic import command, config, util  # Slow to import.

        if self.file and not self.file.exists():  # SQLite gives its other files the same permissions.
            self.file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.file.touch(mode=0o600)
        settings = config.Config()
        settings.set_main_option("script_location", f"{__package__}:migrations")
        with self.engine.connect() as connection:
            self._lock(connection, "")
            settings.attributes["connection"] = connection
            try:
                command.upgrade(settings, "head")
            except util.CommandError:
                raise StorageError(NEWER) from None
            connection.commit()
        return True

    @contextlib.contextmanager
    def _failures_in_words(self) -> Iterator[None]:
        """Those that are the database's, and no fault of pickface."""
        driver = self.engine.dialect.loaded_dbapi
        try:
            yield
        except (exc.IntegrityError, exc.DataError, driver.IntegrityError, driver.DataError):
            raise
        except (exc.DBAPIError, exc.TimeoutError, driver.Error, OSError) as error:
            cause = getattr(error, "orig", None) or error
            codes = [getattr(cause, name, None) for name in ("sqlstate", "sqlite_errorname", "errno")]
            if {"53100", "SQLITE_FULL", errno.ENOSPC} & set(codes) or (self.file and disk_is_full(self.file.parent)):
                raise StorageError(DISK_FULL) from None
            words = getattr(cause, "strerror", None) or str(cause).partition("\n")[0]
            raise StorageError(f"The sites' database cannot be used: {words}") from None

    def back_up(self, target: Path) -> None:
        """A copy as of one moment, which is not there until it is whole."""
        if not self.file:
            raise refuse("--database-url", "Back a PostgreSQL up with its own pg_dump, which also works while it runs")
        if not self.file.exists():
            raise refuse("--data-dir", f"{self.file.parent} has no stored sites")
        if target.exists():
            raise refuse(str(target), "This exists already. Name a new file")
        partial = target.with_name(f"{target.name}.{os.getpid()}.partial")
        try:
            partial.touch(mode=0o600, exist_ok=False)
            with contextlib.closing(sqlite3.connect(self.file, WAIT_SECONDS)) as source:
                source.execute("VACUUM INTO ?", [str(partial.absolute())])
            with partial.open("rb") as written:
                os.fsync(written.fileno())
            partial.rename(target)
        except (OSError, sqlite3.Error) as error:
            partial.unlink(missing_ok=True)
            raise refuse(str(target), f"The backup failed: {getattr(error, 'strerror', error)}") from None


def insert_many(connection: Connection, table: Table, rows: Sequence[tuple[Any, ...]]) -> None:
    """Each row has all the table's columns. It goes straight to the driver, which is several times as fast."""
    if not rows:
        return
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql(str(table.insert().compile(connection)), list(rows))
        return
    driver: Any = connection.connection.driver_connection
    names = ", ".join(f'"{name}"' for name in table.columns.keys())  # noqa: SIM118
    with driver.cursor() as cursor, cursor.copy(f"COPY {table.name} ({names}) FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)


def rows_with(connection: Connection, query: sql.Select[Any], column: Any, values: Sequence[Any]) -> Iterator[Any]:
    """The query's rows whose column has one of these values, however many they are."""
    for first in range(0, len(values), IN_ONE_QUERY):
        some = list(values[first : first + IN_ONE_QUERY])
        if connection.dialect.name == "sqlite":
            yield from connection.execute(query.where(column.in_(some)))
        else:  # One array is far quicker to send and to plan than as many parameters.
            yield from connection.execute(query.where(column == sql.any_(sql.literal(some, sql.ARRAY(sql.String)))))
