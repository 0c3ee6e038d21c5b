"""The simulated river water gives back the truth that it was made from."""

from math import sqrt

import pytest

from budgets.claims.drafting import Draft
from budgets.demo import water
from budgets.demo.study_setup import StudySetup, printed_rows
from budgets.validation.figures import validation_figures
from labunc.metrology import read_document
from labunc.metrology.statement import significant
from tests.budgets import result
from tests.cases import ROOT


def test_the_water_demo(analyst, qa):
    run = water.enter(StudySetup(analyst, water.ISSUER), qa)
    budgets = list(run.budgets.results())
    assert len(budgets) == 30
    assert all(one.simulated and not one.problem for one in budgets)
    assert all(sum(share["percent"] > 0 for share in one.shares) == 6 for one in budgets)
    assert {one.analyte for one in budgets if "out-of-control" in one.finding_codes} == {"Zn"}

    for sample, analyte, truth, line in (
        ("River 1", "Ca", 68, "Ca 315.887"),
        ("River 3", "Ca", 1.9, "Ca 317.933"),
        ("River 2", "Mg", 23, "Mg 279.079"),
        ("River 3", "Mg", 0.38, "Mg 279.553"),
    ):
        budget = result(run, sample, analyte)
        assert dict(read_document(budget.document).about)["line"] == line
        assert abs(budget.value - truth) < 3 * abs(budget.shares[0]["contribution"])

    found = {one.analyte: one for one in validation_figures(run.version.method)}
    for row in (row for row in printed_rows("water.csv") if row["lod_mg_per_L"]):
        one = found[row["element"]]
        ours = one.precision + one.sampling + one.on_materials + one.in_proficiency_tests
        columns = ("precision", "sampling", "trueness_crm", "trueness_pt")
        printed = [float(row[f"{column}_percent"]) for column in columns]
        assert [figure.value for figure in ours] == pytest.approx(printed, abs=0.05)
        limits = one.lines[0].lod.value, one.lines[0].loq.value
        printed = float(row["lod_mg_per_L"]), float(row["loq_mg_per_L"])
        assert limits == pytest.approx(printed, rel=0.02)  # they are printed to two digits

    # The method's LOQ for Ca is that of its sensitive line, though most results are on the other.
    calcium = next(x for x in Draft(run.version.method).statement.analytes if x.analyte == "Ca")
    assert calcium.loq == pytest.approx(0.00073, rel=0.02)

    page = (ROOT / "docs/reference/studies.md").read_text("utf-8")
    stream = run.budgets.results().filter(sample__code="River 3").order_by("pk")
    for title, t in (("Ours, River 3", 1), ("Ours with its t", 2.306)):
        ours = (
            sqrt(b.u**2 + (t**2 - 1) * b.shares[0]["contribution"] ** 2) / b.value for b in stream
        )
        assert f"|{title}|{'|'.join(significant(100 * u, 2) for u in ours)}|" in page
