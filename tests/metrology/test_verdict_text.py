import pytest

from labunc.metrology import evaluate
from labunc.metrology.verdict_text import verdict


def worded(value, **limits):
    given = {"name": "x", "value": value, "unit": "µg/g"}
    given["components"] = [{"distribution": "normal", "standard": 1.1}]
    found = evaluate({"equation": "w = x", "unit": "µg/g", "inputs": [given], "limits": limits})
    return verdict(found.document.limits, found.conformity, found.unit, found.u)


def test_a_result_above_its_limit_that_guarded_rejection_lets_pass_is_not_said_to_conform():
    said = worded(36, upper=35, rule="guarded_rejection", probability=0.95)
    assert said.tone == "warn"
    assert str(said) == (  # 35 + 1.645 × 1.1
        "non-conformity not shown "
        "(upper limit 35 µg/g; guarded rejection at 95 %; acceptance limit 36.8 µg/g)"
    )


def test_a_result_in_the_guard_band_of_guarded_acceptance_is_not_said_to_fail():
    assert str(worded(141, lower=100, upper=142, rule="guarded_acceptance")) == (
        "conformity not shown (limits 100 to 142 µg/g; guarded acceptance with a guard band of U; "
        "acceptance limits 102.2 to 139.8 µg/g)"
    )


@pytest.mark.parametrize(
    ("value", "rule", "expected"),
    [
        (36, "simple_acceptance", "conforms"),
        (34, "simple_acceptance", "does not conform"),
        (40, "guarded_acceptance", "conformity shown"),
        (30, "guarded_rejection", "non-conformity shown"),
    ],
)
def test_what_a_rule_does_prove_is_said_outright(value, rule, expected):
    said = worded(value, lower=35, rule=rule)
    assert (said.outcome, said.limit) == (expected, "lower limit 35 µg/g")
    assert bool(said.acceptance) == (rule != "simple_acceptance")


def test_guard_bands_that_overlap_leave_no_acceptance_limits():
    assert "overlap" in worded(36, lower=35, upper=37, rule="guarded_acceptance").acceptance
