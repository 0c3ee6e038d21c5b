"""The laboratory's work in the mailed digest. A run goes by its method and day, never its code."""

from collections.abc import Iterator

from django.urls import reverse
from django.utils import timezone

from budgets.models import Run, State
from budgets.results.progress import runs_with, versions_in
from instruments.validity import expiring
from labunc.accounts.models import Laboratory, User
from labunc.accounts.roles import Action
from labunc.mail.digest import Line, add_section


def add_sections() -> None:
    add_section("Work to review", Action.APPROVE, _to_review)
    add_section("Work returned to you", Action.ENTER, _returned)
    add_section("Certificates and checks falling due", Action.ENTER, _falling_due)


def _to_review(person: User) -> Iterator[Line]:
    own_too = Laboratory.current().allow_self_approval
    for version in versions_in(State.SUBMITTED):
        if own_too or person.pk not in (*version.authors, version.submitted_by_id):
            yield Line(
                f"The method {version}", reverse("budgets:review_version", args=[version.pk])
            )
    for run in runs_with(State.SUBMITTED).order_by("date", "pk"):
        if own_too or person.pk not in run.authors:
            yield _run_line(run, "budgets:review_run")


def _returned(person: User) -> Iterator[Line]:
    for version in versions_in(State.RETURNED):
        if person.pk in version.authors:
            yield Line(f"The method {version}", version.get_absolute_url())
    for run in runs_with(State.RETURNED):
        if person.pk in (run.analyst_id, *run.authors):
            yield _run_line(run, "budgets:submit_run")


def _run_line(run: Run, page: str) -> Line:
    return Line(f"A run of {run.version}, measured {run.date}", reverse(page, args=[run.pk]))


def _falling_due(person: User) -> Iterator[Line]:
    today = timezone.localdate()
    for certificate in expiring(today):
        item, end = certificate.item, certificate.valid_until
        verb = "expired" if end and end < today else "expires"
        yield Line(f"{item.code}, {item.name}: {verb} {end}", item.get_absolute_url())
