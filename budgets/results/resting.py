"""The results that rest on certificates of the register."""

from django.db.models import Prefetch, QuerySet

from budgets.models import Budget, Run
from budgets.models.budget import RESULT
from instruments.models import Certificate


def resting_on(certificates: QuerySet[Certificate]) -> QuerySet[Budget]:
    """The results that use these certificates, with earlier revisions: those were issued too."""
    ids = certificates.values_list("pk", flat=True)
    results = Budget.objects.resting_on(*ids).filter(determination=RESULT)
    # Joined to its runs, SQLite sorts every result before it gives the first page.
    runs = Prefetch("run", Run.objects.only("code", "date"))
    return results.select_related("sample").prefetch_related(runs).defer("document", "shares")
