"""The page that compares the three ways to combine, for a run or a sample."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from budgets.models import Run, Sample
from budgets.results.views.csv_download import asks_for_csv
from budgets.results.ways import comparable, ways_csv, ways_rows
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.downloads import send
from labunc.accounts.roles import Action
from labunc.web.listing import list_page


@allow(Action.READ)
def of_run(request: UserRequest, pk: int) -> HttpResponse:
    return _compared(request, get_object_or_404(Run, pk=pk))


@allow(Action.READ)
def of_sample(request: UserRequest, pk: int) -> HttpResponse:
    return _compared(request, get_object_or_404(Sample, pk=pk))


def _compared(request: UserRequest, subject: Run | Sample) -> HttpResponse:
    if asks_for_csv(request):
        return send(ways_csv(user=request.user, budgets=subject.budgets.all()))
    listing = list_page(request, comparable(subject.budgets.all()))
    context = {
        "subject": subject,
        "is_run": isinstance(subject, Run),
        "listing": listing,
        "rows": list(ways_rows(listing.rows)),
    }
    return render(request, "budgets/results/ways.html", context)
