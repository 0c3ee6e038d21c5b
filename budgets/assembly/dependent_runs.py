"""Finding the runs that take over another method's approved results."""

from collections.abc import Collection

from budgets.domain.sources.approved_result import KEY
from budgets.models import Determination, MethodVersion, Run


def runs_resting_on(run: Run, sample_ids: Collection[int]) -> list[Run]:
    """Those whose budgets may change when this run's results on these samples do."""
    if not sample_ids:
        return []
    others = MethodVersion.objects.exclude(method=run.version.method_id)
    versions = [
        pk
        for pk, symbols in others.values_list("pk", "content__symbols")
        if any(symbol["source"] == KEY for symbol in symbols or ())
    ]
    if not versions:
        return []
    codes = {code for pk, code in _samples_of(run) if pk in sample_ids}
    rows = Determination.objects.filter(run__version__in=versions, run__retired=False)
    reached = {
        pk
        for pk, code, entries, of_run in rows.values_list(
            "run", "sample__code", "entries", "run__entries"
        ).iterator()
        if not codes.isdisjoint(
            x for x in (code, *entries.values(), *of_run.values()) if isinstance(x, str)
        )
    }
    return list(Run.objects.filter(pk__in=reached))


def _samples_of(run: Run) -> set[tuple[int, str]]:
    return set(run.budgets.values_list("sample", "sample__code").distinct())
