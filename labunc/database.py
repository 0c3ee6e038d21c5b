"""Snapshots and locks, which Django's ORM does not offer, alike on SQLite and PostgreSQL."""

import sqlite3
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any
from weakref import WeakSet

from django.db import DEFAULT_DB_ALIAS, Error, connection, connections
from django.db.backends.utils import CursorWrapper

_in_snapshot = ContextVar("is_frozen", default=False)


@contextmanager
def read_snapshot() -> Iterator[None]:
    """Read the database as it is at one moment, while others go on writing. No `atomic` inside."""
    if connection.in_atomic_block:  # the writer's lock already holds everything still
        yield
        return
    postgresql = connection.vendor == "postgresql"
    with connection.cursor() as cursor:
        cursor.execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY" if postgresql else "BEGIN")
        before = _in_snapshot.set(True)
        try:
            with _closing_cursors():
                yield
        finally:
            _in_snapshot.reset(before)
            with suppress(Error):  # a lost connection has ended the transaction already
                cursor.execute("ROLLBACK")


@contextmanager
def _closing_cursors() -> Iterator[None]:
    """Close every cursor that the block opened.

    An exception keeps half-read `iterator()`s alive. On SQLite they would hold their snapshot
    beyond the ROLLBACK, and the next write would fail at once, as "database is locked".
    """
    cursors: WeakSet[CursorWrapper] = WeakSet()

    def note(execute: Callable[..., Any], sql: str, params: Any, many: bool, context: Any) -> Any:
        cursors.add(context["cursor"])
        return execute(sql, params, many, context)

    try:
        with connection.execute_wrapper(note):
            yield
    finally:
        for cursor in list(cursors):
            with suppress(Error), connection.wrap_database_errors:
                cursor.close()


def write_outside_snapshot(update: Callable[[], int]) -> int:
    """Write even during a `read_snapshot`, through the connection of another thread."""
    if not _in_snapshot.get():
        return update()
    with ThreadPoolExecutor(1) as thread:
        try:
            return thread.submit(update).result()
        finally:
            thread.submit(connections.close_all)


@contextmanager
def without_waiting() -> Iterator[None]:
    """Let a single UPDATE fail, not queue, behind a writer. On PostgreSQL it has no need to."""
    if connection.vendor != "sqlite":
        yield
        return
    with connection.cursor() as cursor:
        usual = cursor.execute("PRAGMA busy_timeout").fetchone()[0]
        cursor.execute("PRAGMA busy_timeout = 0")
        try:
            yield
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {usual}")


@contextmanager
def lock(name: str) -> Iterator[bool]:
    """Try to take a lock that all processes of this database see; say whether it was free.

    It ends with the process, however that dies, so holding it is also a sign of life.
    """
    if connection.vendor == "postgresql":
        with (
            closing(connections.create_connection(DEFAULT_DB_ALIAS)) as own,
            own.cursor() as cursor,
        ):
            key = [zlib.crc32(name.encode())]
            cursor.execute("SELECT pg_try_advisory_lock(%s)", key)
            taken = cursor.fetchone()[0]
            try:
                yield taken
            finally:
                with suppress(Error):  # closing frees it too, but only a moment later
                    cursor.execute("SELECT pg_advisory_unlock_all()")
        return
    # SQLite knows how to lock a file on every system.
    folder = Path(connection.settings_dict["NAME"]).parent / "locks"
    folder.mkdir(exist_ok=True)
    with closing(sqlite3.connect(folder / name, timeout=0)) as file:
        try:
            file.executescript("PRAGMA journal_mode=OFF; BEGIN IMMEDIATE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorname != "SQLITE_BUSY":
                raise
        yield file.in_transaction
