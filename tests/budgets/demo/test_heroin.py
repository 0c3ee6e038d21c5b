"""Licsandru, Nacea and Boscencu: the figures that the study prints."""

import pytest

from tests.budgets import heroin_run, result
from tests.cases import worked_example


@pytest.fixture
def run(analyst):
    return heroin_run(analyst)


def test_aluminium_comes_from_its_raw_data(run):
    budget = result(run, "Heroin 1", "Al")
    assert budget.statement == "(36.0 ± 2.2) µg/g"
    assert budget.u == pytest.approx(worked_example("heroin-al")["expected"]["u"], abs=4e-5)
    assert set(budget.finding_codes) == {"recovery-bias", "lack-of-fit"}

    inputs = {given.name: given for given in budget.evaluate().inputs}
    assert inputs["m"].u == pytest.approx(0.1633e-3, abs=5e-9)
    assert inputs["V_s"].u_rel == pytest.approx(0.00069, abs=5e-6)
    assert inputs["c_0"].fit.residual_sd == pytest.approx(0.01203, abs=5e-6)
    # Signals printed to three or four digits cannot give more than four here.
    assert inputs["c_0"].u == pytest.approx(2.31345, abs=5e-4)
    assert inputs["f_std"].u_rel == pytest.approx(0.02687, abs=5e-6)
    assert inputs["R"].u_rel == pytest.approx(0.00771, abs=5e-6)
    assert inputs["R"].input.recovery.value == pytest.approx(0.931, abs=5e-4)
    spike = next(part for part in inputs["R"].components if part.label == "amount added")
    assert spike.u == pytest.approx(0.00346, abs=5e-6)


@pytest.mark.parametrize(
    ("element", "w", "percent"), [("Mg", 138.0, 5.71), ("Co", 4.7, 7.60), ("Cu", 3.4, 14.87)]
)
def test_the_others_follow_from_their_stated_figures(run, element, w, percent):
    evaluation = result(run, "Heroin 1", element).evaluate()
    assert evaluation.value == pytest.approx(w, abs=0.05)
    assert evaluation.U_percent == pytest.approx(percent, abs=0.01)
    stated = {
        given.name
        for given in evaluation.inputs
        if any(one.kind == "stated" and "Table 6" in one.text for one in given.input.evidence)
    }
    assert stated == {"c_0", "f_std", "R", "f_rep"}
