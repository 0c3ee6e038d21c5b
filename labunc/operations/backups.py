"""A backup: a ZIP with a file of JSON lines for each table, and a manifest.

The manifest names the migrations that had been applied. Tables are read and written as those
migrations describe them, not as today's models do, so any version's data can be backed up.
"""

import hashlib
import json
import os
import tempfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile, is_zipfile

from django.apps import apps
from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import IntegrityError, connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from labunc import __version__, bulk
from labunc.accounts import audit
from labunc.accounts.models import Laboratory, SigningKey, User
from labunc.accounts.services.signing_key import make_key_once
from labunc.database import read_snapshot
from labunc.errors import Invalid
from labunc.operations import tables

FORMAT = 1
MANIFEST = "labunc-backup.json"
DRAFT = ".labunc-"  # begins the name of a folder that lasts only while it is worked in
# Open logins, lock-outs and the queue are not records. A restore empties them.
TRANSIENT_APPS = ("axes", "jobs", "sessions")
# A database made by 1.0.0 still lists the migrations of django_tasks_database.
UNUSED_APPS = ("auth", "contenttypes", "django_tasks_database")

Migration = tuple[str, str]


@dataclass(frozen=True)
class TableManifest:
    """One table's entry in the manifest."""

    columns: list[str]
    rows: int
    last_id: int
    sha256: str


@dataclass(frozen=True)
class Backup:
    archive: ZipFile
    migrations: list[Migration]
    entries: dict[str, TableManifest]


def write(path: Path) -> int:
    """Write a backup, whole or not at all, and return the number of rows in it."""
    if not path.parent.is_dir() or path.is_dir():
        raise Invalid(f"{path} cannot be written. Name a file in a folder that exists.")
    if path.exists() and path.stat().st_size and not _is_backup(path):
        raise Invalid(f"{path} exists and is not a backup, so it is left alone. Choose a new name.")
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=DRAFT) as folder:
        draft = Path(folder) / path.name
        draft.touch(mode=0o600)
        with draft.open("wb") as file:
            with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=3) as archive, read_snapshot():
                rows = _write_tables(archive)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    return rows


def write_safety_copy(before: str) -> Path:
    path = settings.DATA_FOLDER / "backups" / f"{timezone.now():%Y%m%d-%H%M%S}-before-{before}.zip"
    path.parent.mkdir(exist_ok=True)
    write(path)
    return path


def _write_tables(archive: ZipFile) -> int:
    migrations = applied_migrations()
    refuse_newer(migrations, "The database")
    entries = {}
    for table in _tables(migrations):
        digest, rows = hashlib.sha256(), 0
        with archive.open(f"{table._meta.label_lower}.jsonl", "w", force_zip64=True) as file:
            for line in tables.read_rows(table):
                file.write(line)
                digest.update(line)
                rows += 1
        entry = TableManifest(tables.columns(table), rows, bulk.last_id(table), digest.hexdigest())
        entries[table._meta.label_lower] = asdict(entry)
    manifest = {
        "format": FORMAT,
        "version": __version__,
        "written": timezone.now().isoformat(),
        "migrations": sorted(migrations),
        "tables": entries,
    }
    archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
    return sum(entry["rows"] for entry in entries.values())


def _is_backup(path: Path) -> bool:
    with path.open("rb") as file:  # given a name, `is_zipfile` would hide why it cannot be read
        if not is_zipfile(file):
            return False
        with ZipFile(file) as archive:
            return MANIFEST in archive.namelist()


@contextmanager
def opened(path: Path) -> Iterator[Backup]:
    """Open a backup, after checking that all of it is there and unchanged."""
    if not path.is_file():
        raise Invalid(f"There is no file {path}. Check its name and folder.")
    try:
        if not _is_backup(path):
            raise Invalid(f"{path} is not a backup written by `labunc backup`, or it is cut short.")
        archive = ZipFile(path)
    except BadZipFile as error:
        raise Invalid(f"{path} is damaged ({error}). Use another copy.") from error
    with archive:
        yield _checked(archive)


def _checked(archive: ZipFile) -> Backup:
    name = MANIFEST
    try:
        manifest = json.loads(archive.read(MANIFEST))
        if manifest["format"] > FORMAT:
            raise Invalid(
                f"The backup is from labunc {manifest['version']}. Upgrade to restore it."
            )
        entries = {label: TableManifest(**entry) for label, entry in manifest["tables"].items()}
        migrations = [(app, migration) for app, migration in manifest["migrations"]]
        for label, entry in entries.items():
            with archive.open(name := f"{label}.jsonl") as file:
                if hashlib.file_digest(file, "sha256").hexdigest() != entry.sha256:  # type: ignore[call-overload]
                    raise ValueError
    except Invalid:
        raise
    except (BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError) as error:
        raise Invalid(f"{archive.filename} is damaged in {name}. Use another copy.") from error
    refuse_newer(migrations, "The backup")
    return Backup(archive, migrations, entries)


@transaction.atomic
def restore(backup: Backup, source: str) -> int:
    """Replace everything by a backup of this version, in one transaction."""
    for app in TRANSIENT_APPS:
        for model in apps.get_app_config(app).get_models():
            model._base_manager.all().delete()
    present_key = SigningKey.objects.first()
    rows = load(backup)
    if has_records():
        make_key_once(present_key)  # a backup of 1.0.0 has none
    audit.log(
        user=None, action="restored from a backup", record=Laboratory.current(), reason=source
    )
    return rows


def load(backup: Backup) -> int:
    """Replace all rows. The database must have the tables that the backup's migrations make."""
    loaded = _tables(backup.migrations)
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            for table in loaded:
                cursor.execute(f"DELETE FROM {connection.ops.quote_name(table._meta.db_table)}")
            for table in loaded:
                entry = backup.entries[table._meta.label_lower]
                with backup.archive.open(f"{table._meta.label_lower}.jsonl") as lines:
                    tables.insert_rows(table, entry.columns, lines)
            connection.check_constraints()
            for table in loaded:  # last: PostgreSQL does not roll its counters back
                bulk.set_last_id(table, backup.entries[table._meta.label_lower].last_id)
    except (IntegrityError, KeyError, ValidationError, ValueError) as error:
        raise Invalid(
            f"The backup's rows do not fit together ({error}). Nothing was changed."
        ) from error
    return sum(entry.rows for entry in backup.entries.values())


def has_records() -> bool:
    """Whether the database holds a laboratory. Nothing can be recorded without a user."""
    if User._meta.db_table not in connection.introspection.table_names():
        return False
    return User.objects.exists()


def applied_migrations() -> set[Migration]:
    return _backed_up(MigrationRecorder(connection).applied_migrations())


def known_migrations() -> set[Migration]:
    return _backed_up(MigrationLoader(None).graph.nodes)


def refuse_newer(migrations: Collection[Migration], holder: str) -> None:
    if set(migrations) - known_migrations():
        raise Invalid(f"{holder} is from a newer version than labunc {__version__}. Upgrade first.")


def newest(migrations: Collection[Migration]) -> list[Migration]:
    """The last migration of each app."""
    return list(dict(sorted(migrations)).items())


def _backed_up(migrations: Collection[Migration]) -> set[Migration]:
    return {key for key in migrations if key[0] not in TRANSIENT_APPS + UNUSED_APPS}


def _tables(migrations: Collection[Migration]) -> list[bulk.Table]:
    state = MigrationLoader(None).project_state(newest(migrations))
    labels = {app for app, _ in migrations}
    models = state.apps.get_models(include_auto_created=True)
    return [model for model in models if model._meta.app_label in labels and not model._meta.proxy]
