"""The list of runs, and the choice of a run for a new sample."""

from collections.abc import Sequence

from django.db.models import Count, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from budgets.models import Determination, Method, Run
from budgets.results.filters import RunFilter
from budgets.results.progress import Progress, progress_of
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.web.listing import list_page

RECENT = 8
_SORTS = {
    "code": "code",
    "date": "date",
    "method": "version__method__name",
    "analyst": "analyst__username",
}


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
    """Offer the recent runs for a new sample, or a new run."""
    rows = _rows(list(_runs().filter(retired=False)[:RECENT]))
    if not rows:
        return redirect(f"{reverse('budgets:run_new')}?{request.GET.urlencode()}".removesuffix("?"))
    context = {"rows": rows, "sample": request.GET.get("sample", "")}
    return render(request, "budgets/runs/enter_sample.html", context)


def _rows(runs: Sequence[Run]) -> list[tuple[Progress, int]]:
    """Return each run's progress and its number of samples, in two queries."""
    portions = Determination.objects.filter(run__in=runs).order_by().values_list("run")
    samples = dict(portions.annotate(Count("sample", distinct=True)))
    return [(progress, samples.get(progress.run.pk, 0)) for progress in progress_of(runs)]


def _runs() -> QuerySet[Run]:
    runs = Run.objects.select_related("version__method", "analyser", "analyst")
    return runs.defer("entries", "version__content")
