"""Budgets with all that an export says about them."""

import hashlib

from django.db.models import Prefetch, QuerySet

from budgets.models import Budget, MethodVersion, Run
from labunc.errors import Conflict


def loaded(budgets: QuerySet[Budget]) -> list[Budget]:
    """Load budgets with their documents, and one object for each run, version and sample."""
    found = list(
        budgets.defer(None)
        .select_related("submitted_by", "approved_by")
        .prefetch_related(
            "sample",
            Prefetch("run", Run.objects.select_related("analyst", "analyser")),
            Prefetch("version", MethodVersion.objects.select_related("method")),
        )
        .order_by("pk")
    )
    for one in found:
        if one.document and hashlib.sha256(one.document.encode()).hexdigest() != one.digest:
            raise Conflict(
                f"The document of {one} is not the one that was stored. "
                "Ask an administrator to run labunc verify."
            )
    return found


def family(budget: Budget) -> QuerySet[Budget]:
    """Select every revision and determination of a budget's result."""
    return Budget.objects.filter(run=budget.run_id, sample=budget.sample_id, analyte=budget.analyte)


def with_determinations(budget: Budget) -> tuple[Budget, list[Budget]]:
    found = {
        one.determination: one for one in loaded(family(budget).filter(revision=budget.revision))
    }
    if budget.determination not in found:
        raise Conflict(f"{budget} is no longer a result of its run.")
    fresh = found.pop(budget.determination)
    return fresh, [] if budget.determination else [found[number] for number in sorted(found)]
