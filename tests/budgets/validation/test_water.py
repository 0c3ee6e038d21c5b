"""The simulated river water gives back the truth that it was made from."""

from budgets.demo import water
from budgets.demo.study_setup import StudySetup
from budgets.validation.figures import validation_figures
from labunc.metrology import read_document
from tests.budgets import result

PRINTED_PRECISION = {"Cd": 4, "Ca": 5, "Fe": 2, "Mg": 6, "Ni": 9, "Zn": 3}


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

    # An RSD from 60 results is itself uncertain by 9 %.
    found = {one.analyte: one.precision[0].value for one in validation_figures(run.version.method)}
    assert all(abs(found[name] / rsd - 1) < 0.28 for name, rsd in PRINTED_PRECISION.items())
