import json
import shutil
import threading
from pathlib import Path
from zipfile import ZipFile

import pytest
from django.db import connection

from labunc.accounts import audit, migrations
from labunc.accounts.attachments import store
from labunc.accounts.models import Attachment, AuditEvent, User
from labunc.accounts.services.signing_key import private_key
from labunc.accounts.verification import verify
from labunc.cli import main
from labunc.errors import Invalid
from labunc.operations import backups, schema, tables

ALL_BYTES = bytes(range(256))
LATER_MIGRATION = """
from django.db import migrations

def shout(apps, editor):
    apps.get_model("accounts", "Attachment").objects.update(title="SCAN")

class Migration(migrations.Migration):
    dependencies = [("accounts", "{last}")]
    operations = [
        migrations.RenameField("Attachment", "name", "title"),
        migrations.RunPython(shout),
    ]
"""


@pytest.fixture
def backup(tmp_path, analyst):
    store(user=analyst, name="scan µ.pdf", content=ALL_BYTES)
    backups.write(tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


def rewrite(path, name, change):
    with ZipFile(path) as archive:
        files = {each: archive.read(each) for each in archive.namelist()}
    files[name] = change(files[name])
    with ZipFile(path, "w") as archive:
        for each, content in files.items():
            archive.writestr(each, content)


def test_restore_overwrites_only_when_asked_and_keeps_a_copy(backup, qa, settings, capsys):
    assert main(["restore", str(backup)]) == 1
    assert "--overwrite" in capsys.readouterr().err
    assert User.objects.count() == 2

    assert main(["restore", str(backup), "--overwrite"]) == 0
    assert [user.username for user in User.objects.all()] == ["analyst"]
    assert Attachment.objects.get().read() == ALL_BYTES
    assert AuditEvent.objects.first().action == "restored from a backup"
    assert verify().problems == []
    with backups.opened(max((settings.DATA_FOLDER / "backups").iterdir())) as copy:
        assert copy.entries["accounts.user"].rows == 2


def test_a_backup_without_a_key_leaves_the_installation_its_own(backup):
    secret = private_key().private_bytes_raw()
    assert main(["restore", str(backup), "--overwrite"]) == 0
    assert private_key().private_bytes_raw() == secret
    assert verify().problems == []


def test_a_laboratory_moves_from_sqlite_to_the_database_under_test(db, tmp_path, make_user):
    with schema.scratch_database(tmp_path / "old.sqlite3"):
        schema.migrate()
        user = make_user("mover")
        store(user=user, name="kept.pdf", content=ALL_BYTES)
        audit.delete(user=user, records=[store(user=user, name="gone.pdf", content=b"x")])
        secret = private_key().private_bytes_raw()
        anchor = verify().anchor
        backups.write(tmp_path / "move.zip")
    assert main(["restore", str(tmp_path / "move.zip")]) == 0
    assert main(["verify", "--anchor", anchor]) == 0
    assert private_key().private_bytes_raw() == secret
    # Id 2 belonged to the deleted file, and must not come back with that file's history.
    assert store(user=User.objects.get(), name="new.pdf", content=b"y").pk == 3


@pytest.mark.django_db(transaction=True)
def test_a_backup_is_of_one_moment_while_others_write(tmp_path, analyst, monkeypatch):
    read_rows = tables.read_rows

    def upload():
        store(user=analyst, name="late.pdf", content=b"x")
        connection.close()

    def read_after_an_upload(table):
        writer = threading.Thread(target=upload)
        writer.start()
        writer.join()
        return read_rows(table)

    with monkeypatch.context() as patch:
        patch.setattr(tables, "read_rows", read_after_an_upload)
        backups.write(tmp_path / "backup.zip")
    assert Attachment.objects.count() > 3
    assert main(["restore", str(tmp_path / "backup.zip"), "--overwrite"]) == 0
    assert not Attachment.objects.exists()
    assert verify().problems == []


def test_later_migrations_upgrade_an_old_backup_and_back_up_an_old_database(
    backup, tmp_path, settings, monkeypatch
):
    settings.DATA_FOLDER = tmp_path
    with schema.scratch_database(tmp_path / "old.sqlite3"):
        schema.migrate()
        with backups.opened(backup) as old:
            backups.load(old)

        shutil.copytree(Path(migrations.__file__).parent, tmp_path / "later_migrations")
        later = LATER_MIGRATION.format(last=dict(backups.newest(old.migrations))["accounts"])
        (tmp_path / "later_migrations" / "0099_later.py").write_text(later)
        monkeypatch.syspath_prepend(tmp_path)
        settings.MIGRATION_MODULES = {"accounts": "later_migrations"}
        schema.migrate()

    [copy] = (tmp_path / "backups").iterdir()
    with backups.opened(copy) as old, schema.upgraded(old) as new:
        assert "name" in old.entries["accounts.attachment"].columns
        row = json.loads(new.archive.read("accounts.attachment.jsonl"))
        assert row[new.entries["accounts.attachment"].columns.index("title")] == "SCAN"


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("accounts.user.jsonl", b"analyst", b"analysT", "damaged in accounts.user.jsonl"),
        (backups.MANIFEST, b'"format": 1', b'"format": 2', "Upgrade"),
        (backups.MANIFEST, b"0001_initial", b"0099_future", "newer version"),
        (backups.MANIFEST, b'"tables"', b"tables", "damaged"),
        (backups.MANIFEST, b'"uploaded_by_id"', b'"other"', "do not fit"),
    ],
)
def test_a_damaged_or_newer_backup_changes_nothing(backup, qa, capsys, name, old, new, words):
    rewrite(backup, name, lambda content: content.replace(old, new))
    assert main(["restore", str(backup), "--overwrite"]) == 1
    assert words in capsys.readouterr().err
    assert (User.objects.count(), verify().problems) == (2, [])


def test_half_a_backup_is_refused(backup):
    backup.write_bytes(backup.read_bytes()[:-100])
    with pytest.raises(Invalid, match="cut short"), backups.opened(backup):
        pass


def test_a_backup_replaces_only_a_backup_and_only_when_complete(backup, tmp_path, monkeypatch):
    (tmp_path / "notes.txt").write_text("keep me")
    with pytest.raises(Invalid, match="left alone"):
        backups.write(tmp_path / "notes.txt")
    earlier = backup.read_bytes()
    monkeypatch.setattr(tables, "columns", lambda table: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        backups.write(backup)
    assert backup.read_bytes() == earlier
    assert sorted(path.name for path in tmp_path.iterdir()) == ["backup.zip", "notes.txt"]
