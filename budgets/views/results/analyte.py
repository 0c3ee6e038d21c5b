from django.http import HttpResponse
from django.shortcuts import render

from budgets.models import Budget
from budgets.views.results.filters import AnalyteFilter
from budgets.views.results.panels import panels, with_records
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.web.listing import list_page

SHOWN = 30  # as many as a chart can name


@allow(Action.READ)
def analyte(request: UserRequest, name: str) -> HttpResponse:
    """One element across samples: a page of its newest results, charted oldest first."""
    results = Budget.objects.results().computed().filter(analyte=name, run__retired=False)
    listing = list_page(
        request,
        with_records(results),
        search=["sample__code", "sample__reference", "sample__matrix"],
        filters=AnalyteFilter,
        size=SHOWN,
    )
    context = {
        "analyte": name,
        "listing": listing,
        "panels": panels(reversed(listing.rows), "Sample", lambda budget: budget.sample.code),
    }
    return render(request, "budgets/results/analyte.html", context)
