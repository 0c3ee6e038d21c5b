"""The list of runs, and the choice of a run for a new sample."""

from collections.abc import Sequence

import django_filters
from django.db.models import Count, Exists, OuterRef, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from budgets.models import Budget, Determination, Method, Run, State
from budgets.results.progress import Progress, progress_of
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.models import User
from labunc.accounts.roles import Action
from labunc.web.listing import DayFilter, list_page

RECENT = 8
_SORTS = {
    "code": "code",
    "date": "date",
    "method": "version__method__name",
    "analyst": "analyst__username",
}


class RunFilter(django_filters.FilterSet):
    method = django_filters.ModelChoiceFilter(
        "version__method", label="Method", queryset=Method.objects.all(), empty_label="Any"
    )
    analyst = django_filters.ModelChoiceFilter(queryset=User.objects.all(), empty_label="Anyone")
    state = django_filters.ChoiceFilter(
        label="State",
        method="with_state",
        empty_label="Any in use",
        choices=[
            ("missing", "Figures missing"),
            *(choice for choice in State.choices if choice[0] != State.SUPERSEDED),
            ("retired", "Retired"),
        ],
    )
    since = DayFilter("date", "gte", label="From")
    until = DayFilter("date", "lte", label="Until")

    def with_state(self, runs: QuerySet[Run], name: str, state: str) -> QuerySet[Run]:
        """Runs with some result in that state."""
        results = Budget.objects.results().live().filter(run=OuterRef("pk"))
        if state == "missing":
            return runs.filter(Exists(results.unsigned().exclude(problem="")) | ~Exists(results))
        return runs if state == "retired" else runs.filter(Exists(results.filter(state=state)))


@allow(Action.READ)
def run_list(request: UserRequest) -> HttpResponse:
    runs = _runs().filter(retired=request.GET.get("state") == "retired")
    listing = list_page(
        request,
        runs,
        search=["code", "note", "version__method__name", "analyser__code"],
        filters=RunFilter,
        sorts=_SORTS,
        sort="-date",
    )
    context = {
        "listing": listing,
        "rows": _rows(listing.rows),
        "has_runs": listing.rows or Run.objects.exists(),
        "has_methods": Method.objects.filter(retired=False).exists(),
    }
    return render(request, "budgets/runs/list.html", context)


@allow(Action.ENTER)
def enter_sample(request: UserRequest) -> HttpResponse:
    """A sample is measured in a run: one that is there already, or a new one."""
    rows = _rows(list(_runs().filter(retired=False)[:RECENT]))
    if not rows:
        return redirect(f"{reverse('budgets:run_new')}?{request.GET.urlencode()}".removesuffix("?"))
    context = {"rows": rows, "sample": request.GET.get("sample", "")}
    return render(request, "budgets/runs/enter_sample.html", context)


def _rows(runs: Sequence[Run]) -> list[tuple[Progress, int]]:
    """Each run's progress and its number of samples, in two queries."""
    portions = Determination.objects.filter(run__in=runs).order_by().values_list("run")
    samples = dict(portions.annotate(Count("sample", distinct=True)))
    return [(progress, samples.get(progress.run.pk, 0)) for progress in progress_of(runs)]


def _runs() -> QuerySet[Run]:
    runs = Run.objects.select_related("version__method", "analyser", "analyst")
    return runs.defer("entries", "version__content")
