import django_filters
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from budgets.models import Method, State
from budgets.results import progress
from labunc.accounts.access import allow
from labunc.accounts.roles import Action
from labunc.web.listing import list_page

RUNS = 20


class QueueFilter(django_filters.FilterSet):
    method = django_filters.ModelChoiceFilter(
        "version__method", queryset=Method.objects.all(), label="Method", empty_label="any"
    )


@allow(Action.READ)
def review_list(request: HttpRequest, state: State = State.SUBMITTED) -> HttpResponse:
    """List what awaits review or was sent back, the earliest measured first."""
    listing = list_page(
        request,
        progress.runs_with(state),
        search=["code", "analyst__username", "analyst__full_name"],
        filters=QueueFilter,
        sorts={"run": "code", "method": "version__method__name", "date": "date"},
        sort="date",
        size=RUNS,
    )
    context = {
        "tab": state,
        "listing": listing,
        "rows": progress.progress_of(listing.rows),
        "versions": progress.versions_in(state),
    }
    return render(request, "budgets/review/queue.html", context)
