"""Tănase and others: all forty printed budgets."""

import csv

import pytest

from budgets.demo import paper
from budgets.demo.study_setup import STUDIES, StudySetup


def test_every_printed_budget_follows(analyst):
    run = paper.enter(StudySetup(analyst, paper.ISSUER))
    budgets = {(b.sample.code, b.analyte): b for b in run.budgets.results()}
    printed = list(csv.DictReader((STUDIES / "paper-budgets.csv").read_text().splitlines()))
    assert len(budgets) == len(printed) == 40
    for row in printed:
        budget = budgets[row["sample"], row["element"]]
        assert budget.value == pytest.approx(float(row["w_ug_per_g"]))
        assert budget.u / budget.value == pytest.approx(float(row["combined_rel"]), abs=2e-4)
        assert budget.findings == []

    inputs = {given.name: given for given in budget.evaluate().inputs}
    assert inputs["V"].u_rel == pytest.approx(0.0059, abs=5e-5)
    assert inputs["m"].u_rel == pytest.approx(0.0012, abs=5e-5)
