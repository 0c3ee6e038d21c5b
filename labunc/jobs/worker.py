"""Takes jobs from the queue, and clears up after workers that died.

A worker holds a lock for as long as it lives, so a running task whose worker's lock is free has
been abandoned. No clock is involved: slow work is never taken for dead.
"""

import itertools
import logging
import sqlite3
import threading
from datetime import timedelta

from django.contrib.sessions.backends.db import SessionStore
from django.db import Error, connection, transaction
from django.utils import timezone
from django_tasks_db.management.commands.db_worker import Worker
from django_tasks_db.models import DBTaskResult

from labunc.database import lock
from labunc.jobs.models import UNFINISHED, Job, State

logger = logging.getLogger(__name__)

SECONDS_BETWEEN_LOOKS = 0.25
KEPT_FOR = timedelta(days=7)
ABANDONED = (
    "The worker stopped before it reported the end. Work is stored whole or not at all, "
    "so nothing is half done. If its result is not there, start it again."
)


def work(stop: threading.Event) -> None:
    """Run jobs until `stop` is set, and outlast a database that goes away."""
    while not stop.is_set():
        try:
            _work_under_a_free_name(stop)
        except (Error, sqlite3.Error, OSError) as error:
            logger.warning("The worker waits for the database: %s", error)
            stop.wait(2)
        finally:
            connection.close()


def _work_under_a_free_name(stop: threading.Event) -> None:
    for number in itertools.count(1):
        name = f"worker-{number}"
        with lock(name) as taken:
            if taken:
                _fail_tasks_of(name)  # left by the last one to have this name
                _work_as(name, stop)
                return


def _work_as(name: str, stop: threading.Event) -> None:
    tidied = None
    while not stop.is_set():
        if tidied != (today := timezone.localdate()):
            _tidy()
            tidied = today
        # Looking needs no writer's lock; claiming does.
        if not DBTaskResult.objects.ready().exists():
            stop.wait(SECONDS_BETWEEN_LOOKS)
            continue
        with lock(name) as lost:
            if lost:  # with its connection; go and take a name again, or be taken for dead
                return
        Worker(
            worker_id=name,
            backend_name="default",
            queue_names=["*"],
            excluded_queue_names=[],
            batch=True,
            max_tasks=1,
            interval=0,
            startup_delay=False,
        ).run()


def recover() -> None:
    """Fail the jobs of dead workers. Whoever looks at a job asks, so it shows with none left."""
    running = DBTaskResult.objects.running().values_list("worker_ids", flat=True)
    for name in {names[-1] for names in running}:
        with lock(name) as dead:
            if dead:
                _fail_tasks_of(name)
    # A task fails only if the database would not take its job's end, as on a full disk.
    for task in DBTaskResult.objects.failed():
        _fail(task)


@transaction.atomic
def _fail_tasks_of(name: str) -> None:
    for task in DBTaskResult.objects.running():
        if task.worker_ids[-1] == name:
            _fail(task)


@transaction.atomic
def _fail(task: DBTaskResult) -> None:
    task.delete()
    job = Job.objects.filter(pk=task.args_kwargs["args"][0], state__in=UNFINISHED)
    job.update(state=State.FAILED, message=ABANDONED)


def _tidy() -> None:
    long_ago = timezone.now() - KEPT_FOR
    Job.objects.filter(created__lt=long_ago).exclude(state__in=UNFINISHED).delete()
    DBTaskResult.objects.filter(finished_at__lt=long_ago).delete()
    SessionStore.clear_expired()
