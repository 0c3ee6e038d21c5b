"""The worker's schedule: the backup, and then the digest, which tells of a backup that failed.

It has a thread of its own, so that nobody's import waits for a backup.
"""

import logging
import sqlite3
import threading
from collections.abc import Callable, Sequence
from datetime import time

from django.conf import settings
from django.db import Error, connection, transaction
from django.utils import timezone

from labunc.accounts.models import User
from labunc.accounts.roles import Action, require
from labunc.database import lock
from labunc.errors import Conflict, Refusal
from labunc.jobs.models import Routine
from labunc.operations import digests, tested_backups, timetable

logger = logging.getLogger(__name__)

POLL_SECONDS = 15


def start(stop: threading.Event) -> None:
    """Keep the schedule in the background. Work that the process's end cuts short is repeated."""
    if settings.BACKUP_FOLDER or settings.MAIL:
        threading.Thread(target=_keep, args=[stop], name="schedule", daemon=True).start()


def _keep(stop: threading.Event) -> None:
    while not stop.is_set():
        try:
            run_what_is_due()
        except (Error, sqlite3.Error, OSError) as error:
            logger.warning("The schedule waits for the database: %s", error)
        except Exception:
            logger.exception("The schedule starts again")
        finally:
            connection.close()
        stop.wait(POLL_SECONDS)


def run_what_is_due() -> None:
    with lock("schedule") as taken:  # one worker at a time
        if not (taken and User.objects.exists()):
            return
        if settings.BACKUP_FOLDER:
            _run_if_due(Routine.Name.BACKUP, settings.BACKUP_TIMES, tested_backups.make)
        if settings.MAIL:
            _run_if_due(Routine.Name.DIGEST, settings.MAIL_TIMES, digests.send_all)


def _run_if_due(name: str, times: Sequence[time], work: Callable[[], str]) -> None:
    routine, _ = Routine.objects.get_or_create(name=name)
    now = timezone.now()
    if not timetable.is_due(routine, times, now):
        return
    Routine.objects.filter(name=name).update(started=now, asked=False)
    result = failure = ""
    try:
        result = work()
        logger.info("The %s is done: %s", name, result)
    except (Refusal, OSError, Error) as error:
        failure = str(error) or type(error).__name__
        logger.error("The %s failed: %s", name, failure)
    except Exception:
        failure = "This is a fault in labunc. The log has the details."
        logger.exception("The %s failed", name)
    Routine.note(name, now, result=result, failure=failure)


@transaction.atomic
def ask_for_backup(*, user: User) -> None:
    require(user, Action.ADMINISTER)
    if not settings.BACKUP_FOLDER:
        raise Conflict("Backups are not set up. The administrator sets LABUNC_BACKUP_FOLDER.")
    Routine.objects.update_or_create(name=Routine.Name.BACKUP, defaults={"asked": True})
    logger.info("A backup was asked for by user=%r", user.username)
