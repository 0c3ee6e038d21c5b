"""Stored results, gathered into the sets that can share a table and a chart."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from django.db.models import Prefetch, QuerySet

from budgets.charts.chart import Chart
from budgets.charts.comparison import Share, SourceRow, SourceTable, Summary, source_table
from budgets.charts.results import error_bars, stacked_shares, uncertainty_by_level
from budgets.models import Budget, Method, MethodVersion, Run
from budgets.results.held_back import is_held_back

NEWEST_RUNS = 12  # of a sample; a control material may have been in thousands


def with_records(budgets: QuerySet[Budget]) -> QuerySet[Budget]:
    """Prefetch each budget's sample, run and method, without their large fields.

    Rows share them, and a join would fetch them for every budget that is sorted.
    """
    versions = MethodVersion.objects.defer("content").select_related("method")
    return budgets.defer("document", "certificate_ids").prefetch_related(
        "sample", Prefetch("run", Run.objects.defer("entries")), Prefetch("version", versions)
    )


def newest_results(budgets: Iterable[Budget]) -> list[Budget]:
    """Pick each method's newest result for each analyte, from one sample's results."""
    newest: dict[tuple[int, str], Budget] = {}
    for budget in sorted(
        budgets, key=lambda one: (one.run.date, one.run_id, -one.pk), reverse=True
    ):
        newest.setdefault((budget.version.method_id, budget.analyte), budget)
    return list(newest.values())


def summary(budget: Budget, label: str) -> Summary:
    assert budget.value is not None
    assert budget.u is not None
    assert budget.U is not None
    return Summary(
        label=label,
        value=budget.value,
        u=budget.u,
        U=budget.U,
        unit=budget.unit,
        statement=budget.statement,
        shares=[Share(**share) for share in budget.shares],
        below_loq=budget.below_loq,
        loq=budget.loq,
        held_back=is_held_back(budget),
        href=budget.get_absolute_url(),
    )


@dataclass(frozen=True)
class Panel:
    """Results of one method in one unit. `heading` says what their labels are."""

    method: Method
    heading: str
    budgets: list[Budget]
    table: SourceTable

    @property
    def rows(self) -> Iterable[tuple[Budget, SourceRow]]:
        return zip(self.budgets, self.table.rows, strict=True)

    @property
    def simulated(self) -> bool:
        return any(budget.simulated for budget in self.budgets)

    def shares(self) -> Chart:
        return stacked_shares(self.table, self.heading)

    def error_bars(self) -> Chart:
        return error_bars([row.result for row in self.table.rows], self.heading)

    def by_level(self) -> Chart:
        return uncertainty_by_level([row.result for row in self.table.rows], self.heading)


def panels(budgets: Iterable[Budget], heading: str, label: Callable[[Budget], str]) -> list[Panel]:
    """Group the budgets that have figures by method and unit."""
    alike: dict[tuple[Method, str], list[Budget]] = defaultdict(list)
    for budget in budgets:
        if not budget.problem:
            alike[budget.version.method, budget.unit].append(budget)
    return [
        Panel(method, heading, members, source_table([summary(b, label(b)) for b in members]))
        for (method, _), members in alike.items()
    ]
