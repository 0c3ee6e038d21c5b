"""Keeping the database's tables, and older backups, in step with this version."""

import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.migrations.executor import MigrationExecutor
from django.db.utils import ConnectionHandler

from labunc.accounts.services.signing_key import make_key_once
from labunc.database import lock
from labunc.errors import Invalid
from labunc.operations import backups


def migrate() -> None:
    """Bring the tables up to date. A database that has records is backed up first."""
    _require_utf_8()
    while _is_behind():
        with lock("migrate") as taken:
            if not taken:  # another web process is at it
                time.sleep(0.5)
            elif _is_behind():
                with migrating():
                    call_command("migrate", interactive=False, verbosity=0, skip_checks=True)


@contextmanager
def migrating(*, may_go_back: bool = False) -> Iterator[None]:
    """Do what goes before and after Django's `migrate`, whichever command runs that."""
    _require_utf_8()
    if backups.has_records() and (may_go_back or _is_behind()):
        copy = backups.write_safety_copy("upgrade")
        print(f"Backed up to {copy} before upgrading.", file=sys.stderr)
    yield
    if not _is_behind() and backups.has_records():
        make_key_once()  # 1.0.0 had none, and the next backup must hold it


def require_data() -> None:
    if not backups.applied_migrations():
        place = settings.DATA_FOLDER if connection.vendor == "sqlite" else "this database"
        command = "labunc serve --demo" if settings.DEMO else "labunc serve"
        raise Invalid(f"There is no laboratory in {place} yet. Start `{command}` once, first.")


def require_current() -> None:
    _require_utf_8()
    require_data()
    if _is_behind():
        raise Invalid("The data are from an older version. `labunc serve` upgrades them.")


def _require_utf_8() -> None:
    """`backup` does not ask, since it is the way out of such a database."""
    if connection.vendor != "postgresql":
        return
    connection.ensure_connection()
    encoding = connection.connection.info.parameter_status("server_encoding")
    if encoding != "UTF8":
        raise Invalid(
            f"The database's encoding is {encoding}, and labunc needs UTF8. Make another with "
            "`createdb --encoding UTF8 --locale C.UTF-8 --template template0 --owner USER NAME`, "
            "and name it in DATABASE_URL. `labunc backup` and `labunc restore` move any records."
        )


def _is_behind() -> bool:
    executor = MigrationExecutor(connection)
    backups.refuse_newer(backups.applied_migrations(), "The database")
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


@contextmanager
def upgraded(backup: backups.Backup) -> Iterator[backups.Backup]:
    """Upgrade a backup to what this version would have written.

    An older one is loaded into a scratch database with the tables of its own day, and migrated
    there. So the migrations are the only upgrade path, and a failure cannot harm the real data.
    """
    if set(backup.migrations) == backups.known_migrations():
        yield backup
        return
    with tempfile.TemporaryDirectory(dir=settings.DATA_FOLDER) as folder:
        with restored_in_scratch(backup):
            backups.write(Path(folder) / "upgraded.zip")
        with backups.opened(Path(folder) / "upgraded.zip") as current:
            yield current


@contextmanager
def restored_in_scratch(backup: backups.Backup) -> Iterator[None]:
    """Let this thread see a backup, migrated to this version, in place of the real database."""
    with (
        tempfile.TemporaryDirectory(dir=settings.DATA_FOLDER, prefix=backups.DRAFT) as folder,
        scratch_database(Path(folder) / "scratch.sqlite3"),
    ):
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA synchronous=OFF")  # nothing here need outlive a crash
        MigrationExecutor(connection).migrate(backups.newest(backup.migrations))
        backups.load(backup)
        call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
        yield


@contextmanager
def scratch_database(path: Path) -> Iterator[None]:
    """Stand in for the default database, which is the one that data migrations write to."""
    real = connections[DEFAULT_DB_ALIAS]
    scratch = {DEFAULT_DB_ALIAS: {"ENGINE": "labunc.sqlite", "NAME": str(path)}}
    connections[DEFAULT_DB_ALIAS] = ConnectionHandler(scratch).create_connection(DEFAULT_DB_ALIAS)
    try:
        yield
    finally:
        connection.close()
        connections[DEFAULT_DB_ALIAS] = real
