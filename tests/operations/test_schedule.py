"""Backups that happen, and what the administrator is told of them."""

import shutil
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from labunc.accounts.models import User
from labunc.cli import main
from labunc.database import lock
from labunc.jobs.models import Routine
from labunc.operations import backups, schedule, schema, status, tested_backups, timetable
from tests.budgets.review import approved_run
from tests.cases import ROOT
from tests.operations.test_cli import labunc

NOON = datetime(2030, 6, 10, 12, tzinfo=UTC)
HOUR = timedelta(hours=1)


@pytest.fixture
def folder(settings, tmp_path, qa):
    settings.BACKUP_FOLDER, settings.BACKUPS_KEPT, settings.BACKUP_MONTHS_KEPT = tmp_path, 1, 0
    return tmp_path


def names(folder):
    return sorted(file.name for file in folder.iterdir())


def banner(client, user):
    client.force_login(user)
    return client.get("/runs/").text.partition('id="server-alarms"')[2].partition("</p>")[0]


def test_nothing_happens_until_it_is_set_up(client, qa):
    schedule.run_what_is_due()
    assert (Routine.objects.count(), banner(client, qa)) == (0, "")
    assert "not set up" in client.get("/server/").text


def test_a_tested_backup_replaces_an_old_one_and_a_bad_one_does_not(folder, client, analyst, qa):
    approved_run(analyst, qa)
    for name in ("labunc-20200101-020000.zip", "monday.zip"):
        (folder / name).touch()
    schedule.run_what_is_due()
    good, other = names(folder)
    assert (other, banner(client, qa)) == ("monday.zip", "")
    assert f"test-restored and verified: {good}" in client.get("/server/").text

    User.objects.filter(pk=analyst.pk).update(full_name="Changed outside")
    schedule.run_what_is_due()
    assert names(folder) == [good, other]  # not due yet
    (folder / good).rename(folder / "labunc-20200102-020000.zip")
    client.post("/server/backup/")
    schedule.run_what_is_due()
    old, unverified, _ = names(folder)
    assert (old, unverified[-15:]) == ("labunc-20200102-020000.zip", "-unverified.zip")
    assert "backup failed" in banner(client, qa)
    assert "changed outside labunc: full_name" in client.get("/server/").text
    assert banner(client, analyst) == ""


def test_a_missing_folder_is_a_failure(folder, settings, client, qa):
    settings.BACKUP_FOLDER = folder / "not mounted"
    schedule.run_what_is_due()
    assert "There is no good one" in banner(client, qa)
    assert "Make or mount it" in client.get("/server/").text


def test_an_overdue_backup_a_dead_worker_and_a_full_disk_are_loud(
    folder, client, qa, queue, monkeypatch
):
    Routine.note("backup", timezone.now() - 28 * HOUR, result="an old one")
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: (10**11, 10**11, 10**6))
    status._worker_was_alive.cache_clear()
    for words in ("backup is overdue", "No worker", "nearly full"):
        assert words in banner(client, qa)
    with lock("worker-2"):
        assert "No worker" not in client.get("/server/").text


def test_each_way_of_verifying_is_noted(client, qa):
    User.objects.update(full_name="Changed outside")
    assert main(["verify"]) == 1
    assert "found problems" in banner(client, qa)
    User.objects.update(full_name="")
    client.post("/accounts/audit/verify/")
    assert main(["verify", "--anchor", "1:mistyped"]) == 1
    assert banner(client, qa) == ""


@pytest.mark.parametrize(
    ("started", "succeeded", "due", "overdue"),
    [
        (10, 10, False, False),  # hours before noon; the backup is at 02:00
        (34, 34, True, True),
        (0.5, 34, False, True),
        (1, 10, True, False),
        (0.5, None, False, False),
    ],
)
def test_when_it_is_due_and_overdue(started, succeeded, due, overdue):
    routine = Routine(created=NOON - HOUR, started=NOON - started * HOUR)
    routine.succeeded = succeeded and NOON - succeeded * HOUR
    assert timetable.is_due(routine, [time(2)], NOON) == due
    assert timetable.is_overdue(routine, [time(2)], NOON) == overdue


@pytest.mark.parametrize("first_day", [date(2030, 3, 30), date(2030, 10, 26)])
def test_a_change_of_the_clocks_neither_skips_nor_repeats_a_day(first_day):
    start = datetime.combine(first_day, time(12), UTC)
    with timezone.override(ZoneInfo("Europe/Warsaw")):
        slots = {timetable.last_slot([time(2, 30)], start + n * HOUR / 2) for n in range(96)}
    assert sorted(slot.date() for slot in slots) == [first_day + timedelta(n) for n in range(3)]


def test_retention_keeps_the_newest_and_the_last_of_each_month(settings):
    settings.BACKUPS_KEPT, settings.BACKUP_MONTHS_KEPT = 2, 3
    days = (date(2030, 1, 1) + timedelta(n) for n in range(100))
    files = {f"labunc-{day:%Y%m%d}-020000.zip" for day in days}
    files |= {f"labunc-20300411-0{hour}0000-unverified.zip" for hour in range(3)}
    kept = sorted(files - set(tested_backups.surplus(files, good_too=True)))
    assert [name[11:18] for name in kept] == ["0228-02", "0331-02", "0409-02", "0410-02", "0411-02"]


def test_restore_check_never_opens_the_real_database(tmp_path):
    no_server = str(tmp_path).replace("/", "%2F")
    backup = ROOT / "tests/frozen/1.0.0/backup.zip"
    url = f"postgres://labunc@{no_server}/labunc"
    result = labunc("restore", "--check", backup, home=tmp_path, DATABASE_URL=url)
    assert (result.returncode, "restores and verifies" in result.stdout) == (0, True), result.stderr
    assert names(tmp_path) == ["secret-key"]


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("way", ["serve", "migrate"])
def test_a_backup_precedes_any_migration(qa, settings, tmp_path, way):
    settings.DATA_FOLDER = tmp_path
    MigrationExecutor(connection).migrate([("jobs", "0002_jobs_as_the_queue")])
    if way == "serve":
        schema.migrate()
    else:
        assert main(["migrate"]) == 0
    assert not Routine.objects.exists()  # its table is back
    [copy] = (tmp_path / "backups").iterdir()
    with backups.opened(copy) as backup:
        assert backup.entries["accounts.user"].rows == 1
