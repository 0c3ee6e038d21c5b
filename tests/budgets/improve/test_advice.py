from math import hypot

import pytest

from budgets.improve.what_if import WhatIf, advise
from labunc.errors import Invalid
from tests.budgets import heroin_run, make_run, portion, result
from tests.budgets.improve import Bench
from tests.instruments import register_item

# The heroin study's relative figures for Cu, in per cent.
CALIBRATION, OTHERS = 6.85, hypot(0.063, 0.069, 2.754, 0.863, 0.103)


@pytest.fixture
def copper(analyst):
    return WhatIf(result(heroin_run(analyst), "Heroin 1", "Cu"))


def test_what_would_halve_copper(copper):
    advice = advise(copper, 7.43, relative=True)
    # √((7.43/2)² − OTHERS²) is 2.34.
    assert advice.reached
    assert advice.plan.changes == {"u:c_0": 2.3}
    assert advice.plan.after.U_percent == pytest.approx(2 * hypot(2.3, OTHERS), rel=1e-4)
    assert "Calibration 85 %" in advice.cause
    assert "stated" in advice.cause
    assert advice.suggestions[0].changes == {"u:c_0": 3.4}
    assert not any("portion:m" in one.changes for one in advice.suggestions)


def test_a_target_out_of_reach_says_what_is_left(copper):
    advice = advise(copper, 1, relative=True)
    assert not advice.reached
    assert "cannot be reached" in advice.verdict
    assert "What is left: Calibration" in advice.verdict
    assert advice.plan.after.U_percent == pytest.approx(
        2 * hypot(CALIBRATION, OTHERS) / 5, rel=0.05
    )


def test_a_target_that_is_met_needs_no_plan_and_zero_is_no_target(copper):
    advice = advise(copper, 0.6)
    assert advice.reached
    assert advice.plan is None
    with pytest.raises(Invalid, match="above zero"):
        advise(copper, 0)


def test_the_best_item_of_the_register_comes_before_a_wish(analyst):
    budget = result(make_run(analyst))
    for code, plus_minus in (("RM-2", 0.2), ("RM-3", 0.05), ("RM-4", 0.9)):
        figures = {"values": [{"value": 10, "plus_minus": plus_minus, "unit": "mg/L", "k": 2}]}
        register_item(analyst, "reference_material", code, figures)
    advice = advise(WhatIf(budget), budget.U / 2)
    assert advice.plan.changes == advice.suggestions[0].changes == {"item:RM-1": "RM-3"}
    assert advice.plan.after.u == pytest.approx(Bench(stock=0.0025).w().u)


def test_no_portion_is_advised_that_reads_above_the_standards(analyst):
    entries = {"P.form": "factor", "P.stated_percent": 0.01, "P.reference": "Test"}
    budget = result(make_run(analyst, determinations=[portion(al=600.0)], entries=entries))
    masses = [one.changes.get("portion:m") for one in advise(WhatIf(budget)).suggestions]
    assert [mass for mass in masses if mass] == [0.37]  # twice would read 120, past the top of 100
