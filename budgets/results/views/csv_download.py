"""Answering `?export=csv` on any list of budgets."""

from django.http import HttpResponse

from budgets.results.services import results_csv
from labunc.accounts.access import UserRequest
from labunc.accounts.downloads import send
from labunc.web.listing import Listing


def asks_for_csv(request: UserRequest) -> bool:
    return request.GET.get("export") == "csv"


def listed_results(request: UserRequest, listing: Listing) -> HttpResponse:
    """Send a list of budgets as CSV, for a page that includes results/csv_link.html."""
    return send(results_csv(user=request.user, budgets=listing.matching))
