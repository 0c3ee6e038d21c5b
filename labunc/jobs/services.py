from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.utils.module_loading import import_string

from labunc.accounts.models import User
from labunc.accounts.roles import Action, require
from labunc.errors import Conflict, Forbidden
from labunc.jobs.models import Job, State
from labunc.jobs.work import Finished, run_job


@transaction.atomic
def start(
    *, user: User, title: str, work: Callable[..., Finished], back: str = "", **arguments: Any
) -> Job:
    """Queue `work(progress, user=user, **arguments)`. `back` is the page that it was started from.

    `work` is a function at the top of its module, and the arguments are JSON values. The services
    that it calls check the user's role.
    """
    require(user, Action.READ)
    job = Job.objects.create(
        user=user,
        title=title,
        work=f"{work.__module__}.{work.__qualname__}",
        arguments=arguments,
        back=back,
    )
    run_job.enqueue(job.pk)
    return job


@transaction.atomic
def cancel(*, user: User, job: Job) -> None:
    """A waiting job never starts; a running one stops when it next reports its progress."""
    _require_owner(user, job)
    row = Job.objects.filter(pk=job.pk)
    row.filter(state=State.WAITING).update(state=State.CANCELLED)
    row.filter(state=State.RUNNING).update(cancel_asked=True)


def start_again(*, user: User, job: Job) -> Job:
    _require_owner(user, job)
    if job.state not in (State.FAILED, State.CANCELLED):
        raise Conflict("Only work that failed or was cancelled can be started again.")
    work = import_string(job.work)
    return start(user=user, title=job.title, work=work, back=job.back, **job.arguments)


def _require_owner(user: User, job: Job) -> None:
    if job.user_id != user.pk:
        raise Forbidden("Somebody else started this work, and only they can stop or repeat it.")
