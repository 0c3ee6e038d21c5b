"""Budgets that are awkward to compute are awkward to draw too: u = 0, no scatter, huge figures."""

from datetime import UTC, datetime

import pytest

from budgets.exports.pdf import calculation as working
from budgets.exports.pdf import model
from budgets.exports.pdf.blocks import Letterhead, Report
from budgets.exports.pdf.typesetting import typeset
from budgets.exports.workbook import workbook
from labunc.metrology import evaluate
from labunc.metrology.statement import significant
from tests.budgets.exports import sheet_of, text_of
from tests.cases import CASES, WORKED_EXAMPLES, cases_in

EVERY = cases_in(WORKED_EXAMPLES / "budgets") + cases_in(CASES / "traps")


@pytest.mark.parametrize("case", [case for case in EVERY if "expected" in case.values[0]])
def test_its_working_is_typeset_and_written_as_a_workbook(case):
    evaluation = evaluate(case["document"], trials=10_000)
    blocks = [
        *model.equation(evaluation.document.equation),
        model.tree(evaluation.tree, [evaluation.reported], shares=True),
        working.evidence(evaluation),
        *working.calibrations(evaluation),
        *working.gum_table(evaluation),
        working.contributions(evaluation),
        *working.cross_checks(evaluation, "", may_contradict=True),
    ]
    report = Report("Test", case["name"], "T-1", "", datetime(2026, 1, 1, tzinfo=UTC), blocks)
    text = text_of(typeset(report, Letterhead()))
    assert f"(GUM) {significant(evaluation.u, 4)} reported" in text
    assert sheet_of(workbook(evaluation.document), "Kragten")[4][3] == pytest.approx(
        evaluation.value
    )
