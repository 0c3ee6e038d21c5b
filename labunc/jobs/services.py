from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.db import transaction

from labunc.accounts.models import User
from labunc.accounts.roles import Action, require
from labunc.errors import Conflict, Forbidden
from labunc.jobs.models import Job, State
from labunc.jobs.work import REGISTRY, Finished, run_job


@transaction.atomic
def start(
    *, user: User, title: str, work: Callable[..., Finished], back: str = "", **arguments: Any
) -> Job:
    """Queue `work(progress, user=user, **arguments)`. `back` is the page that it was started from.

    `work` is a registered function, and the arguments are JSON values. The services
    that it calls check the user's role.
    """
    require(user, Action.READ)
    name = {function: name for name, function in REGISTRY.items()}[work]
    job = Job.objects.create(user=user, title=title, work=name, arguments=arguments, back=back)
    if settings.RUN_JOBS_AT_ONCE:
        run_job(job.pk, worker="request")
    return job


@transaction.atomic
def cancel(*, user: User, job: Job) -> None:
    """Cancel a waiting job, or ask a running one to stop when it next reports progress."""
    _require_owner(user, job)
    row = Job.objects.filter(pk=job.pk)
    row.filter(state=State.WAITING).update(state=State.CANCELLED)
    row.filter(state=State.RUNNING).update(cancel_asked=True)


def start_again(*, user: User, job: Job) -> Job:
    _require_owner(user, job)
    if job.state not in (State.FAILED, State.CANCELLED):
        raise Conflict("Only work that failed or was cancelled can be started again.")
    return start(
        user=user, title=job.title, work=REGISTRY[job.work], back=job.back, **job.arguments
    )


def _require_owner(user: User, job: Job) -> None:
    if job.user_id != user.pk:
        raise Forbidden("Somebody else started this work, and only they can stop or repeat it.")
