"""The home page: each role's own work, and the first steps of a new laboratory."""

from typing import NamedTuple

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone

from budgets.models import Budget, Method, Run, State, Upload
from budgets.models.review import SIGNED
from budgets.results import progress
from instruments.models import Item
from instruments.validity import expiring
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.models import Laboratory, User
from labunc.accounts.roles import Action, may

SHOWN = 6


class Shortlist(NamedTuple):
    rows: list[progress.Progress]
    more: bool


class FirstStep(NamedTuple):
    title: str
    text: str
    href: str
    done: bool


@allow(Action.READ)
def home(request: UserRequest) -> HttpResponse:
    user, today = request.user, timezone.localdate()
    due = expiring(today)
    context = {
        "today": today,
        "expiring": due[:SHOWN],
        "more_expiring": len(due) > SHOWN,
        "submitted": _shortlist(progress.runs_with(State.SUBMITTED).order_by("date", "pk")),
        "submitted_versions": progress.versions_in(State.SUBMITTED),
        "outdated": _shortlist(progress.outdated_runs()),
        "approved": progress.runs_with(State.APPROVED)[:SHOWN],
    }
    if may(user, Action.ENTER):
        returned, unfinished = progress.runs_with(State.RETURNED), progress.runs_to_finish()
        open_versions = progress.versions_in(State.DRAFT, State.RETURNED)
        context |= {
            "returned": _own_first(returned, user),
            "unfinished": _own_first(unfinished, user),
            "open_versions": [one for one in open_versions if user.pk in one.authors],
            "waiting": Upload.objects.filter(user=user, run=None)
            .only("name")
            .order_by("-pk")[:SHOWN],
            "first_steps": _first_steps(user),
        }
    return render(request, "budgets/review/home/page.html", context)


def _shortlist(*lists: QuerySet[Run]) -> Shortlist:
    runs = [run for runs in lists for run in runs[: SHOWN + 1]]
    return Shortlist(progress.progress_of(runs[:SHOWN]), len(runs) > SHOWN)


def _own_first(runs: QuerySet[Run], user: User) -> Shortlist:
    return _shortlist(runs.filter(analyst=user), runs.exclude(analyst=user))


def _first_steps(user: User) -> list[FirstStep]:
    """List the steps of setting up, until the laboratory has approved a result."""
    if Budget.objects.filter(state__in=SIGNED).exists():
        return []
    laboratory = Laboratory.current()
    setting_up = [
        FirstStep(
            "Name the laboratory",
            "Its name and logo head every report.",
            reverse("accounts:laboratory"),
            bool(laboratory.name),
        ),
        FirstStep(
            "Add your colleagues",
            "Nobody approves their own work. If you work alone, say so on the Laboratory page.",
            reverse("accounts:people"),
            laboratory.allow_self_approval or User.objects.exclude(pk=user.pk).exists(),
        ),
    ]
    measuring = [
        FirstStep(
            "Enter a run",
            "Drop an export above, or describe a method and type the readings.",
            reverse("budgets:import_new"),
            Run.objects.exists(),
        ),
        FirstStep(
            "Register the equipment",
            "Glassware, balances and reference materials, each with its certificate.",
            reverse("instruments:list"),
            Item.objects.exists(),
        ),
        FirstStep(
            "Describe a method",
            "Start from a template, or add a mass, a volume and a recovery to an export's method.",
            reverse("budgets:method_new"),
            Method.objects.exists(),
        ),
        FirstStep(
            "Have it approved",
            "Submit the method and the run's results. A QA manager signs them, the method first.",
            reverse("budgets:review_list"),
            False,
        ),
    ]
    return setting_up + measuring if may(user, Action.ADMINISTER) else measuring
