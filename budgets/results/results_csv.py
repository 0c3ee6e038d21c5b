"""Stored results as rows, for a CSV file and for a workbook's sheet."""

from collections.abc import Iterable

from budgets.models import Budget
from budgets.results.csv_columns import RESULT_COLUMNS
from labunc.tables.writing import csv_lines, yes_or_no


def result_row(budget: Budget) -> dict[str, str | float | None]:
    """One result as a row, with unrounded figures.

    `statement` is the rounded result, and `reported` what a client gets.
    """
    return {
        "budget": budget.pk,
        "sample": budget.sample.code,
        "analyte": budget.analyte,
        "reported": budget.reported,
        "value": budget.value,
        "unit": budget.unit,
        "u": budget.u,
        "dof": budget.dof,
        "k": budget.k,
        "U": budget.U,
        "statement": budget.statement,
        "conforms": yes_or_no(budget.conforms),
        "findings": " ".join(budget.finding_codes),
        "state": str(budget.state),
        "revision": budget.revision,
        "determination": budget.determination,
        "outdated": yes_or_no(budget.outdated),
        "simulated": yes_or_no(budget.simulated),
        "run": budget.run.code,
        "measured": budget.run.date.isoformat(),
        "method": budget.version.method.name,
        "version": budget.version.number,
        "problem": budget.problem,
        "sha256": budget.digest,
    }


def as_csv(budgets: Iterable[Budget]) -> bytes:
    rows = ([row[name] for name in RESULT_COLUMNS] for row in map(result_row, budgets))
    return "".join(csv_lines(RESULT_COLUMNS, rows)).encode()
