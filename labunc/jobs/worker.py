"""Takes jobs from the queue, and clears up after workers that died.

A worker holds a lock for as long as it lives, so a running job whose worker's lock is free has
been abandoned. No clock is involved: slow work is never taken for dead.
"""

import itertools
import logging
import sqlite3
import threading
from datetime import timedelta

from django.contrib.sessions.backends.db import SessionStore
from django.db import Error, close_old_connections, connection
from django.utils import timezone

from labunc.accounts.login_history import forget_strangers
from labunc.database import lock
from labunc.jobs.models import UNFINISHED, Job, State
from labunc.jobs.work import run_job

logger = logging.getLogger(__name__)

POLL_SECONDS = 0.25
NAMES_TRIED = 8  # workers take the lowest free numbers
KEPT_FOR = timedelta(days=7)
ABANDONED = (
    "The worker stopped before it reported the end. Work is stored whole or not at all, "
    "so nothing is half done. If its result is not there, start it again."
)


def work(stop: threading.Event) -> None:
    """Run jobs until `stop` is set, and outlast a database that goes away.

    After an error the worker gives up its lock, so a job whose end it could not store is failed.
    """
    while not stop.is_set():
        try:
            _work_under_a_free_name(stop)
        except (Error, sqlite3.Error, OSError) as error:
            logger.warning("The worker waits for the database: %s", error)
            stop.wait(2)
        except Exception:
            logger.exception("The worker starts again")
            stop.wait(2)
        finally:
            connection.close()


def _work_under_a_free_name(stop: threading.Event) -> None:
    for number in itertools.count(1):
        name = f"worker-{number}"
        with lock(name) as taken:
            if taken:
                _fail_jobs_of(name)  # left by the last one to have this name
                _work_as(name, stop)
                return


def _work_as(name: str, stop: threading.Event) -> None:
    tidied = None
    while not stop.is_set():
        if tidied != (today := timezone.localdate()):
            _delete_expired()
            tidied = today
        oldest = Job.objects.filter(state=State.WAITING).values_list("pk", flat=True).last()
        if oldest is None:
            stop.wait(POLL_SECONDS)
            continue
        with lock(name) as lost:
            if lost:  # with its connection; go and take a name again, or be taken for dead
                return
        run_job(oldest, name)
        close_old_connections()


def is_any_alive() -> bool:
    for number in range(1, NAMES_TRIED + 1):
        with lock(f"worker-{number}") as free:
            if not free:
                return True
    return False


def recover() -> None:
    """Fail the jobs of dead workers. The job pages call it, since no worker may be left to."""
    for name in set(Job.objects.filter(state=State.RUNNING).values_list("worker", flat=True)):
        with lock(name) as dead:
            if dead:
                _fail_jobs_of(name)


def _fail_jobs_of(worker: str) -> None:
    running = Job.objects.filter(state=State.RUNNING, worker=worker)
    running.update(state=State.FAILED, message=ABANDONED)


def _delete_expired() -> None:
    long_ago = timezone.now() - KEPT_FOR
    Job.objects.filter(created__lt=long_ago).exclude(state__in=UNFINISHED).delete()
    SessionStore.clear_expired()
    forget_strangers()
