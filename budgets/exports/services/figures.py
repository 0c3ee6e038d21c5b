"""A budget's tree, bars and contributions as files of their own."""

import math
from collections.abc import Iterator

from budgets.charts.fishbone import fishbone_svg
from budgets.charts.input_marks import marks
from budgets.common.file_names import file_stem, title_of
from budgets.exports.pdf.approval import IN_TABLES, marks_of
from budgets.exports.pictures.bars import bars_svg
from budgets.exports.pictures.files import FORMATS
from budgets.exports.services.as_signed import as_signed
from budgets.exports.services.loading import no_figures, with_determinations
from budgets.models import Budget
from budgets.results.held_back import is_held_back
from budgets.results.shown import as_shown
from labunc.accounts.downloads import CSV, Download
from labunc.accounts.models import User
from labunc.accounts.roles import Action, require
from labunc.metrology import Evaluation
from labunc.tables.writing import csv_lines

TREE_WIDTH = 1000  # pixels; across a journal's page its smallest label is about 6 pt
COLUMNS = (
    *("name", "label", "source", "value", "unit", "u", "dof", "sensitivity", "contribution"),
    *("contribution_unit", "percent", "marks"),
)


def tree_picture(*, user: User, budget: Budget, kind: str) -> Download:
    """Draw the Ishikawa diagram. `kind` is a key of FORMATS."""
    budget, evaluation = _evaluated(user, budget)
    drawing = fishbone_svg(evaluation.tree, caption=_caption(budget, evaluation), width=TREE_WIDTH)
    return _picture(budget, "tree", drawing, kind)


def contributions_picture(*, user: User, budget: Budget, kind: str) -> Download:
    budget, evaluation = _evaluated(user, budget)
    drawing = bars_svg(evaluation, " · ".join(_caption(budget, evaluation)))
    return _picture(budget, "contributions", drawing, kind)


def contributions_csv(*, user: User, budget: Budget) -> Download:
    """List each source with unrounded figures, and any covariance, so that shares add to 100."""
    budget, evaluation = _evaluated(user, budget)
    rows = ([row.get(name) for name in COLUMNS] for row in _rows(evaluation))
    return Download(
        _name(budget, "contributions", "csv"), CSV, "".join(csv_lines(COLUMNS, rows)).encode()
    )


def _evaluated(user: User, budget: Budget) -> tuple[Budget, Evaluation]:
    require(user, Action.READ)
    budget, determinations = with_determinations(budget)
    if budget.problem:
        raise no_figures(budget)
    as_signed([budget])
    return budget, as_shown(budget, budget.evaluate(), determinations)


def _caption(budget: Budget, evaluation: Evaluation) -> list[str]:
    """Name the result, with the marks that must go wherever its figures go."""
    result = [] if is_held_back(budget) else [evaluation.reported]
    borne = [IN_TABLES[mark] for mark in marks_of(budget) if mark in IN_TABLES]
    return [title_of(budget), *result, *borne]


def _rows(evaluation: Evaluation) -> Iterator[dict[str, object]]:
    for entry in evaluation.inputs:
        figures = {"dof": entry.dof, "sensitivity": entry.sensitivity}
        yield vars(entry) | {
            **{name: x if math.isfinite(x) else None for name, x in figures.items()},
            "contribution_unit": evaluation.unit,
            "marks": "; ".join(marks(entry)),
        }
    if evaluation.covariance:
        yield {"label": "Covariance", "percent": evaluation.covariance.percent}


def _picture(budget: Budget, subject: str, drawing: str, kind: str) -> Download:
    media_type, write = FORMATS[kind]
    return Download(_name(budget, subject, kind), media_type, write(drawing))


def _name(budget: Budget, subject: str, extension: str) -> str:
    return f"{file_stem('B', budget.pk, title_of(budget), subject)}.{extension}"
