"""The three ways to combine, side by side for several results (the thesis's Table 5.3)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from django.db.models import QuerySet

from budgets.models import Budget
from budgets.models.budget import RESULT
from budgets.results.held_back import is_usable, reported
from budgets.results.shown import as_shown
from labunc.accounts.downloads import CSV, Download
from labunc.accounts.models import User
from labunc.accounts.roles import Action, require
from labunc.errors import Invalid
from labunc.metrology import Evaluation
from labunc.metrology.results import percent_of
from labunc.tables.writing import csv_lines, yes_or_no

MOST_RESULTS = 2_000  # each is evaluated again
WAYS = ("derivatives", "kragten", "power_law")
COLUMNS = (
    *("budget", "sample", "analyte", "run", "reported", "value", "unit", "k"),
    *(f"{figure}_{way}" for way in WAYS for figure in ("U", "U_percent")),
    *("power_law_applies", "usable", "simulated"),
)


class Expanded(NamedTuple):
    """U by one way, with the result's own k. `ratio` is to the U that is reported."""

    U: float | None
    percent: float | None
    ratio: float | None


@dataclass(frozen=True)
class WaysRow:
    budget: Budget
    evaluation: Evaluation

    @property
    def ways(self) -> list[Expanded]:
        result = self.evaluation
        return [self._expanded(u) for u in (result.u, result.kragten.u, result.power_law.u)]

    def _expanded(self, u: float | None) -> Expanded:
        if u is None:
            return Expanded(None, None, None)
        result = self.evaluation
        U = result.k * u
        return Expanded(U, percent_of(U, result.value), u / result.u if result.u else None)


def comparable(budgets: QuerySet[Budget]) -> QuerySet[Budget]:
    """Keep the reported results that have figures, with their documents."""
    results = budgets.filter(determination=RESULT, latest=True, problem="", run__retired=False)
    return results.select_related("sample", "run").defer("run__entries").order_by("pk")


def ways_rows(results: Sequence[Budget]) -> Iterator[WaysRow]:
    def key(one: Budget) -> tuple[object, ...]:
        return one.run_id, one.sample_id, one.analyte, one.revision

    singles = Budget.objects.filter(
        run__in={one.run_id for one in results},
        sample__in={one.sample_id for one in results},
        determination__gt=RESULT,
    )
    determinations = defaultdict(list)
    for one in singles.order_by("determination"):
        determinations[key(one)].append(one)
    for one in results:
        yield WaysRow(one, as_shown(one, one.evaluate(), determinations[key(one)]))


def ways_csv(*, user: User, budgets: QuerySet[Budget]) -> Download:
    require(user, Action.READ)
    results = list(comparable(budgets)[: MOST_RESULTS + 1])
    if len(results) > MOST_RESULTS:
        raise Invalid(f"The comparison holds at most {MOST_RESULTS:,} results. Take fewer samples.")
    lines = csv_lines(COLUMNS, map(_cells, ways_rows(results)))
    return Download("ways-to-combine.csv", CSV, "".join(lines).encode())


def _cells(row: WaysRow) -> list[object]:
    budget, result = row.budget, row.evaluation
    return [
        *(budget.pk, budget.sample.code, budget.analyte, budget.run.code, reported(budget)),
        *(result.value, result.unit, result.k),
        *(figure for way in row.ways for figure in (way.U, way.percent)),
        *map(yes_or_no, (result.power_law.applies, is_usable(budget), budget.simulated)),
    ]
