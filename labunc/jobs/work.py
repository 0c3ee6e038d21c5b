"""Registering and running the functions that jobs call.

    @register("run-pack")
    def pack_run(progress: Progress, *, user: User, run_id: int) -> Finished:
        for done, budget in enumerate(budgets):
            progress(done, len(budgets), "Writing reports")
        return Finished("The pack is ready.", file_name="pack.zip", file=content)

Work first and store last, in one transaction: then a job that is cancelled or killed leaves
nothing behind, and nobody waits for the writer's lock meanwhile.
"""

import logging
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import TypeVar

from django.db import connection

from labunc.database import write_outside_snapshot
from labunc.errors import Refusal
from labunc.faults import fault_of
from labunc.jobs.models import Job, State

logger = logging.getLogger(__name__)

SECONDS_BETWEEN_REPORTS = 0.25


@dataclass(frozen=True)
class Finished:
    """A job's outcome: a file to download, or else a page to go on to."""

    message: str
    link: str = ""
    file_name: str = ""
    file: bytes = b""


Work = TypeVar("Work", bound=Callable[..., Finished])

REGISTRY: dict[str, Callable[..., Finished]] = {}


def register(name: str) -> Callable[[Work], Work]:
    """Let jobs call this function. The name is stored with each job, so it never changes.

    The app's `ready` must import the function's module, or a worker would not know it.
    """

    def add(work: Work) -> Work:
        if REGISTRY.setdefault(name, work) is not work:
            raise ValueError(f"Two kinds of job are named {name}.")
        return work

    return add


class Cancelled(Exception):
    """Raised in the work by `progress`, once its user has asked it to stop."""


class Progress:
    """Reports how far a job is. It skips rapid calls and those in a transaction."""

    def __init__(self, job: Job) -> None:
        self._job = Job.objects.filter(pk=job.pk, state=State.RUNNING, cancel_asked=False)
        self._depth = len(connection.atomic_blocks)
        self._next_report = 0.0

    def __call__(self, done: float, total: float, step: str = "") -> None:
        if time.monotonic() < self._next_report or len(connection.atomic_blocks) > self._depth:
            return
        percent = min(100, int(100 * done / total)) if total else 0
        if not write_outside_snapshot(lambda: self._job.update(percent=percent, message=step)):
            raise Cancelled
        self._next_report = time.monotonic() + SECONDS_BETWEEN_REPORTS


def run_job(job_id: int, worker: str) -> None:
    """Claim a waiting job for this worker, run it, and store how it ended."""
    row = Job.objects.filter(pk=job_id)
    if not row.filter(state=State.WAITING).update(state=State.RUNNING, worker=worker):
        return  # cancelled, or claimed by another worker
    job = row.select_related("user").get()
    try:
        outcome = REGISTRY[job.work](Progress(job), user=job.user, **job.arguments)
        row.update(state=State.DONE, percent=100, **asdict(outcome))
    except Cancelled:
        row.update(state=State.CANCELLED, message="")
    except Refusal as error:
        row.update(state=State.FAILED, message=str(error))
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in a Rust library is no Exception
        logger.exception("Job %s failed (%s, user=%r)", job_id, job.work, job.user.username)
        fault = fault_of(error)
        message = fault.message if fault else "This is a fault in labunc. The log has the details."
        row.update(state=State.FAILED, message=message)
