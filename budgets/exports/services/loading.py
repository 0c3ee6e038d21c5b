"""Budgets with all that an export says about them."""

import hashlib
from collections.abc import Iterator, Sequence

from django.db.models import Exists, OuterRef, Prefetch, QuerySet

from budgets.models import Budget, IssuedReport, MethodVersion, Run
from labunc.errors import Conflict

BATCH = 500


def loaded(budgets: QuerySet[Budget]) -> list[Budget]:
    """Load budgets with their documents, and one object for each run, version and sample."""
    found = _with_records(budgets.defer(None))
    for one in found:
        _check(one.pk, one.document, one.digest)
    return found


def listed(budgets: QuerySet[Budget]) -> list[Budget]:
    """Load budgets as `loaded` does, but without their large fields."""
    return _with_records(budgets.defer("document", "shares", "screening"))


def documents(budgets: Sequence[Budget]) -> Iterator[tuple[int, str]]:
    """Yield each budget's id and document, with only a few of them in memory."""
    for start in range(0, len(budgets), BATCH):
        stored = Budget.objects.filter(pk__in=[one.pk for one in budgets[start : start + BATCH]])
        for pk, document, digest in stored.order_by("pk").values_list("pk", "document", "digest"):
            _check(pk, document, digest)
            if document:
                yield pk, document


def _with_records(budgets: QuerySet[Budget]) -> list[Budget]:
    return list(
        budgets.prefetch_related(
            *("sample", "submitted_by", "approved_by"),
            Prefetch("run", Run.objects.select_related("analyst", "analyser")),
            Prefetch("version", MethodVersion.objects.select_related("method")),
        ).order_by("pk")
    )


def _check(pk: int, document: str, digest: str) -> None:
    if document and hashlib.sha256(document.encode()).hexdigest() != digest:
        raise Conflict(
            f"The document of {Budget.objects.get(pk=pk)} is not the one that was stored. "
            "Ask an administrator to run labunc verify."
        )


def family(budget: Budget) -> QuerySet[Budget]:
    """Select every revision and determination of a budget's result."""
    return Budget.objects.filter(run=budget.run_id, sample=budget.sample_id, analyte=budget.analyte)


def printed_in(report: IssuedReport) -> QuerySet[Budget]:
    """Select the revisions that a test report printed, with their determinations."""
    results = Budget.objects.filter(pk__in=[one["id"] for one in report.details["results"]])
    same = {name: OuterRef(name) for name in ("run", "sample", "analyte", "revision")}
    return Budget.objects.filter(
        Exists(results.filter(**same)), sample__in=results.values("sample")
    )


def with_determinations(budget: Budget) -> tuple[Budget, list[Budget]]:
    found = {
        one.determination: one for one in loaded(family(budget).filter(revision=budget.revision))
    }
    if budget.determination not in found:
        raise Conflict(f"{budget} is no longer a result of its run.")
    fresh = found.pop(budget.determination)
    return fresh, [] if budget.determination else [found[number] for number in sorted(found)]


def no_figures(budget: Budget) -> Conflict:
    return Conflict(f"{budget} has no figures to export. {budget.problem}")
