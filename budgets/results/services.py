"""Downloading a list of results."""

from django.db.models import QuerySet

from budgets.models import Budget
from budgets.results.results_csv import list_csv
from labunc.accounts.downloads import CSV, Download
from labunc.accounts.models import User
from labunc.accounts.roles import Action, require
from labunc.errors import Invalid

MOST_CSV_ROWS = 100_000


def results_csv(*, user: User, budgets: QuerySet[Budget]) -> Download:
    require(user, Action.READ)
    if budgets.order_by()[MOST_CSV_ROWS:].exists():
        raise Invalid(f"A file holds at most {MOST_CSV_ROWS:,} results. Narrow the list first.")
    # Joined: `with_records` would ask again for every batch of rows.
    rows = (budgets if budgets.ordered else budgets.order_by("pk")).prefetch_related(None)
    rows = rows.select_related("sample", "run", "version__method").defer(
        "document", "shares", "certificate_ids", "run__entries", "version__content"
    )
    return Download("results.csv", CSV, list_csv(rows.iterator(2_000)))
