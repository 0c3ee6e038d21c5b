"""`labunc verify` as a job, for the pages and the API."""

from datetime import datetime

from django.urls import reverse
from django.utils import timezone

from labunc.accounts import verification
from labunc.accounts.models import User
from labunc.errors import Refusal
from labunc.jobs import services as jobs
from labunc.jobs.models import Job, Routine
from labunc.jobs.work import Finished, Progress, register


def start_verification(user: User) -> Job:
    title = "Verify the audit trail and the stored budgets"
    return jobs.start(user=user, title=title, work=verify_all, back=reverse("accounts:audit"))


@register("verify")
def verify_all(progress: Progress, *, user: User) -> Finished:
    started = timezone.now()
    verdict = verification.verify(report=progress)
    note_verdict(verdict, started)
    if verdict.problems:
        raise Refusal("\n".join(verdict.summary + verdict.first_problems))
    return Finished("\n".join(verdict.summary))


def note_verdict(verdict: verification.Verdict, started: datetime) -> None:
    """Keep a check of this laboratory's records for the administrator's page."""
    failure = "\n".join(verdict.first_problems)
    Routine.note(Routine.Name.VERIFICATION, started, result=verdict.anchor, failure=failure)
