"""Stored results as rows, for a CSV file and for a workbook's sheet."""

from collections.abc import Iterable, Mapping, Sequence

from budgets.models import Budget
from budgets.results.csv_columns import RESULT_COLUMNS
from budgets.results.held_back import is_usable, reported
from labunc.tables.writing import csv_lines, yes_or_no

LIST_COLUMNS = (*RESULT_COLUMNS, "loq", "usable")


def result_row(budget: Budget) -> dict[str, str | float | None]:
    """One result as a row, with unrounded figures.

    `statement` is the rounded result, and `reported` what a client gets.
    """
    return {
        "budget": budget.pk,
        "sample": budget.sample.code,
        "analyte": budget.analyte,
        "reported": reported(budget),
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
        "loq": budget.loq,
        "usable": yes_or_no(is_usable(budget)),
    }


def list_csv(budgets: Iterable[Budget]) -> bytes:
    return _csv(LIST_COLUMNS, map(result_row, budgets))


def as_csv(budgets: Iterable[Budget]) -> bytes:
    """The list in an audit pack. It is checked against the documents, so it says what they give."""
    return _csv(RESULT_COLUMNS, (result_row(one) | {"reported": one.reported} for one in budgets))


def _csv(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> bytes:
    return "".join(csv_lines(columns, ([row[name] for name in columns] for row in rows))).encode()
