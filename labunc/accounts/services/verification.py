"""`labunc verify` as a job, for the pages and the API."""

from django.urls import reverse

from labunc.accounts import verification
from labunc.accounts.models import User
from labunc.errors import Refusal
from labunc.jobs import services as jobs
from labunc.jobs.models import Job
from labunc.jobs.work import Finished, Progress, register


def start_verification(user: User) -> Job:
    title = "Verify the audit trail and the stored budgets"
    return jobs.start(user=user, title=title, work=verify_all, back=reverse("accounts:audit"))


@register("verify")
def verify_all(progress: Progress, *, user: User) -> Finished:
    verdict = verification.verify(report=progress)
    if verdict.problems:
        raise Refusal("\n".join(verdict.summary + verdict.first_problems))
    return Finished("\n".join(verdict.summary))
