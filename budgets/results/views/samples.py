from django.db.models import Count, Max
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from budgets.models import Budget, Run, Sample
from budgets.results.filters import SAMPLE_FIELDS, SampleFilter
from budgets.results.held_back import is_held_back
from budgets.results.panels import NEWEST_RUNS, newest_results, panels, with_records
from budgets.results.report_numbers import record_numbered
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.web.listing import list_page


@allow(Action.READ)
def sample_list(request: UserRequest) -> HttpResponse:
    listing = list_page(
        request,
        Sample.objects.all(),
        search=SAMPLE_FIELDS,
        filters=SampleFilter,
        sorts={"id": "pk", "code": "code", "matrix": "matrix", "reference": "reference"},
        sort="-id",
    )
    if not listing.rows and (reported := record_numbered(listing.query)):
        return redirect(reported)
    totals = (
        Budget.objects.results()
        .live()
        .filter(sample__in=listing.rows, run__retired=False)
        .values("sample")
        .annotate(analytes=Count("analyte", distinct=True), measured=Max("run__date"))
    )
    by_sample = {total["sample"]: total for total in totals}
    rows = [(sample, by_sample.get(sample.pk)) for sample in listing.rows]
    return render(request, "budgets/results/sample_list.html", {"listing": listing, "rows": rows})


@allow(Action.READ)
def sample(request: UserRequest, pk: int) -> HttpResponse:
    """Show a sample's newest result by method and analyte, or with `?run=` those of one run."""
    shown = get_object_or_404(Sample, pk=pk)
    measured_in = Run.objects.filter(pk__in=shown.determinations.values("run"), retired=False)
    runs = list(measured_in.only("code", "date")[: NEWEST_RUNS + 1])
    chosen = [run for run in runs if str(run.pk) == request.GET.get("run")]

    results = (
        Budget.objects.results().live().filter(sample=shown, run__in=chosen or runs[:NEWEST_RUNS])
    )
    newest = newest_results(with_records(results))
    context = {
        "sample": shown,
        "runs": runs[:NEWEST_RUNS],
        "more_runs": len(runs) > NEWEST_RUNS,
        "chosen_run": chosen[0] if chosen else None,
        "panels": panels(newest, "Analyte", lambda budget: budget.analyte),
        "held_back": [b for b in newest if is_held_back(b)],
        "unfinished": [b for b in newest if b.problem and not b.is_signed],
        "withdrawn": [b for b in newest if b.problem and b.is_signed],
    }
    return render(request, "budgets/results/sample.html", context)
