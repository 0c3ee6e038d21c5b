"""Blends simulated from known mass fractions, which must come back."""

import pytest

from budgets.demo import isotope_dilution
from budgets.demo.isotope_dilution import FIRST_ROCK, rocks
from budgets.demo.study_setup import StudySetup

TRUTH = rocks()[FIRST_ROCK]


def test_quiet_blends_return_their_mass_fractions(analyst):
    run = isotope_dilution.enter(StudySetup(analyst, "Simulated"), scatter=1e-7, determinations=1)
    found = {budget.analyte: budget.value for budget in run.budgets.results()}
    assert found == pytest.approx({e: truth.ug_per_g for e, truth in TRUTH.items()}, rel=1e-5)


def test_noisy_blends_cover_the_truth_and_say_that_they_are_simulated(analyst):
    run = isotope_dilution.enter(StudySetup(analyst, "Simulated"))
    assert run.budgets.count() == 8 * (3 + 1)
    for budget in run.budgets.all():
        assert abs(budget.value - TRUTH[budget.analyte].ug_per_g) < 3 * budget.u
        assert budget.simulated

    evaluation = run.budgets.get(analyte="Pb", determination=1).evaluate()
    assert evaluation.kragten.u == pytest.approx(evaluation.u, rel=0.01)
    assert not evaluation.power_law.applies
