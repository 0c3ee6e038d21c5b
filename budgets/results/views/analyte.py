from django.http import HttpResponse
from django.shortcuts import render

from budgets.models import Budget
from budgets.results.filters import BY_DATE, AnalyteFilter, search_for
from budgets.results.panels import panels, with_records
from budgets.results.views.csv_download import asks_for_csv, listed_results
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.web.listing import list_page

SHOWN = 30  # as many as a chart can name


@allow(Action.READ)
def analyte(request: UserRequest, name: str) -> HttpResponse:
    """Show one analyte across samples: its newest results, or those of a search by code."""
    results = Budget.objects.results().computed().filter(analyte=name, run__retired=False)
    listing = list_page(
        request,
        with_records(results),
        search=search_for(request),
        sorts={"date": BY_DATE, "sample": "sample__code"},
        sort="-sample" if request.GET.get("q") else "-date",
        filters=AnalyteFilter,
        size=SHOWN,
    )
    if asks_for_csv(request):
        return listed_results(request, listing)
    context = {
        "analyte": name,
        "listing": listing,
        "panels": panels(reversed(listing.rows), "Sample", lambda budget: budget.sample.code),
    }
    return render(request, "budgets/results/analyte.html", context)
