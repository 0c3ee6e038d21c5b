"""How the installation is doing: its backups, audit trail, worker, disks and mail."""

import shutil
import time
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from labunc.jobs import worker
from labunc.jobs.models import Routine
from labunc.operations import timetable

LEAST_FREE_BYTES = 10**9
CHECK_IS_OLD_AFTER = timedelta(days=31)  # where no backup checks the trail each day
WORKER_SEEN_SECONDS = 30


@dataclass(frozen=True)
class Condition:
    """The state of one thing. An `alarm` is also mailed, so it names no record."""

    key: str
    title: str
    text: str
    alarm: str = ""
    warning: str = ""
    details: str = ""


def conditions() -> list[Condition]:
    found = _conditions(worker.is_any_alive())
    if settings.BACKUP_FOLDER:  # not for every page: a share can be slow to answer
        found.append(_disk("backup_disk", "Disk of the backups", settings.BACKUP_FOLDER))
    return sorted(found, key=lambda condition: not condition.alarm)


def alarms() -> list[str]:
    """What is wrong, at the cost of one query."""
    alive = _worker_was_alive(int(time.monotonic() / WORKER_SEEN_SECONDS))
    return [condition.alarm for condition in _conditions(alive) if condition.alarm]


@lru_cache(maxsize=1)
def _worker_was_alive(period: int) -> bool:
    return worker.is_any_alive()


def _conditions(worker_is_alive: bool) -> list[Condition]:
    stored, now = Routine.objects.in_bulk(), timezone.now()
    backup, check, digest = (
        stored.get(name) or Routine(name=name)
        for name in (Routine.Name.BACKUP, Routine.Name.VERIFICATION, Routine.Name.DIGEST)
    )
    return [
        _backup(backup, now),
        _audit_trail(check, now),
        _worker(worker_is_alive),
        _mail(digest, now),
        _disk("disk", "Disk of the data folder", settings.DATA_FOLDER),
    ]


def _backup(routine: Routine, now: datetime) -> Condition:
    key, title = "backup", "Last good backup"
    if not settings.BACKUP_FOLDER:
        text = "labunc makes none by itself until LABUNC_BACKUP_FOLDER is set."
        return Condition(key, title, text, warning="not set up")
    text, alarm = "None yet.", ""
    since = f"The last good one is of {_shown(routine.succeeded)}." if routine.succeeded else ""
    if routine.succeeded:
        text = f"{_shown(routine.succeeded)}, test-restored and verified: {routine.result}."
    if routine.asked:
        text += " Another is asked for."
    elif routine.started and not (routine.ended and routine.ended >= routine.started):
        text += f" One was begun at {_shown(routine.started)}, and has not ended."
    if routine.failure:
        alarm = f"The last backup failed. {since or 'There is no good one.'}"
    elif timetable.is_overdue(routine, settings.BACKUP_TIMES, now):
        alarm = f"The backup is overdue. {since or 'There is no good one.'}"
    return Condition(key, title, text, alarm, "" if since else "none yet", routine.failure)


def _audit_trail(routine: Routine, now: datetime) -> Condition:
    key, title = "audit_trail", "Last check of the audit trail"
    if routine.failure:
        text = f"{_shown(routine.started)}: it found problems."
        alarm = "The last check of the audit trail and the records found problems."
        return Condition(key, title, text, alarm, details=routine.failure)
    if not routine.succeeded:
        return Condition(key, title, "None yet.", warning="none yet")
    text, anchor = f"{_shown(routine.succeeded)}: all in order.", f"Anchor {routine.result}"
    if settings.BACKUP_FOLDER and timetable.is_overdue(routine, settings.BACKUP_TIMES, now):
        return Condition(key, title, text, "The check of the audit trail is overdue.", "", anchor)
    is_old = now - routine.succeeded > CHECK_IS_OLD_AFTER
    return Condition(key, title, text, warning="over a month ago" if is_old else "", details=anchor)


def _worker(is_alive: bool) -> Condition:
    if is_alive or settings.RUN_JOBS_AT_ONCE:
        return Condition("worker", "Worker", "Running.")
    alarm = "No worker is running, so long work, backups and mail wait."
    return Condition("worker", "Worker", "Not running. Start `labunc worker`.", alarm)


def _mail(routine: Routine, now: datetime) -> Condition:
    key, title = "mail", "Last digest"
    if not settings.MAIL:
        text = "No mail is sent until LABUNC_MAIL_URL is set."
        return Condition(key, title, text, warning="not set up")
    text = f"{_shown(routine.succeeded)}: {routine.result}." if routine.succeeded else "None yet."
    alarm = ""
    if routine.failure:
        alarm = "The last digest did not reach everybody."
    elif timetable.is_overdue(routine, settings.MAIL_TIMES, now):
        alarm = "The digest is overdue."
    return Condition(
        key, title, text, alarm, "" if routine.succeeded else "none yet", routine.failure
    )


def _disk(key: str, title: str, folder: Path) -> Condition:
    try:
        total, _, free = shutil.disk_usage(folder)
    except OSError as error:
        text = f"This process cannot read {folder}: {error.strerror}."
        return Condition(key, title, text, warning="unknown")
    text = f"{free / 1e9:,.1f} of {total / 1e9:,.1f} GB free, in {folder}."
    if free < LEAST_FREE_BYTES:
        return Condition(key, title, text, f"The {title.lower()} is nearly full.")
    return Condition(key, title, text, warning="under a tenth free" if free < total / 10 else "")


def _shown(moment: datetime | None) -> str:
    return f"{timezone.localtime(moment):%Y-%m-%d %H:%M}"
