"""What a piece of long work is given and gives back, and how it is run.

    def pack_run(progress: Progress, *, user: User, run_id: int) -> Finished:
        for done, budget in enumerate(budgets):
            progress(done, len(budgets), "Writing reports")
        return Finished("The pack is ready.", file_name="pack.zip", file=content)

Work first and store last, in one transaction: then a job that is cancelled or killed leaves
nothing behind, and nobody waits for the writer's lock meanwhile.
"""

import logging
import time
from dataclasses import asdict, dataclass

from django.db import connection
from django.utils.module_loading import import_string
from django_tasks import task

from labunc.database import beside_the_view
from labunc.errors import Refusal
from labunc.faults import fault_of
from labunc.jobs.models import Job, State

logger = logging.getLogger(__name__)

SECONDS_BETWEEN_REPORTS = 0.25


@dataclass(frozen=True)
class Finished:
    """A file to download, or else a page to go on to."""

    message: str
    link: str = ""
    file_name: str = ""
    file: bytes = b""


class Cancelled(Exception):
    """Raised in the work by `progress`, once its user has asked it to stop."""


class Progress:
    """Call it as often as you like. Inside a transaction nobody could see it, so it waits."""

    def __init__(self, job: Job) -> None:
        self._job = Job.objects.filter(pk=job.pk, state=State.RUNNING, cancel_asked=False)
        self._depth = len(connection.atomic_blocks)
        self._next_report = 0.0

    def __call__(self, done: float, total: float, step: str = "") -> None:
        if time.monotonic() < self._next_report or len(connection.atomic_blocks) > self._depth:
            return
        percent = min(100, int(100 * done / total)) if total else 0
        if not beside_the_view(lambda: self._job.update(percent=percent, message=step)):
            raise Cancelled
        self._next_report = time.monotonic() + SECONDS_BETWEEN_REPORTS


@task()
def run_job(job_id: int) -> None:
    row = Job.objects.filter(pk=job_id)
    if not row.filter(state=State.WAITING).update(state=State.RUNNING):
        return  # cancelled while it waited
    job = row.select_related("user").get()
    try:
        outcome = import_string(job.work)(Progress(job), user=job.user, **job.arguments)
        row.update(state=State.DONE, percent=100, **asdict(outcome))
    except Cancelled:
        row.update(state=State.CANCELLED, message="")
    except Refusal as error:
        row.update(state=State.FAILED, message=str(error))
    except Exception as error:
        logger.exception("Job %s failed", job_id)
        fault = fault_of(error)
        message = fault.message if fault else "This is a fault in labunc. The log has the details."
        row.update(state=State.FAILED, message=message)
