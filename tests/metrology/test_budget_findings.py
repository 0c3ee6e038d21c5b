import datetime
import math
from dataclasses import replace

import pytest

from labunc.metrology import (
    Component,
    Correlation,
    Coverage,
    Document,
    Evidence,
    Finding,
    Input,
    Limits,
    Recovery,
    evaluate,
    evaluate_many,
)
from tests.cases import worked_example
from tests.metrology.documents import budget, codes, given

X = given("x", 10, 0.1)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        *[(name, []) for name in ("quam-a1", "quam-a3", "quam-a5", "quam-a7", "ea402-s2")],
        ("heroin-al", ["lack-of-fit"]),
        ("gum-h2-r", ["correlated-dof", "low-dof"]),
        ("jcgm101-loss-zero", ["nonlinear"]),
    ],
)
def test_published_budgets_raise_what_they_should(name, expected):
    assert codes(evaluate(worked_example(name)["document"])) == expected


@pytest.mark.parametrize(("name", "u"), [("jcgm101-mass", "0.075"), ("gum-h1", "33.8")])
def test_second_order_terms_give_the_figures_of_the_guides(name, u):
    """JCGM 101, 9.3 has 0.0754 by Monte Carlo; GUM H.1.7 has 34 nm with second-order terms."""
    (finding,) = evaluate(worked_example(name)["document"]).findings
    assert f"to about {u}" in finding.message


@pytest.mark.parametrize(
    "expression", ["x^3", "abs(x)", "cos(x)", "sqrt(x + 0.5)", "1 / (x + 1.5)"]
)
def test_curvature_kinks_and_poles_are_nonlinear_also_among_many(expression):
    bent, straight = (Document(f"y = {expression}", [given("x", *x)]) for x in ((0, 1), (9, 0.01)))
    assert [codes(one) for one in evaluate_many([bent, straight])] == [["nonlinear"], []]


def test_a_product_of_three_zeros_is_not_taken_for_exact():
    assert codes(budget("y = a * b * c", *(given(name, 0, 1) for name in "abc"))) == ["nonlinear"]
    assert codes(budget("y = x - x", X)) == []


def test_correlation_is_no_curvature():
    inputs = given("a", 10, 2), given("b", 5, 1)
    assert codes(budget("y = a / b", *inputs, correlations=[Correlation("a", "b", 1)])) == []


def test_few_degrees_of_freedom_matter_only_for_a_fixed_k():
    few = given("x", 10, 0.1, dof=2)
    (finding,) = budget("y = x", few).findings
    assert finding.code == "low-dof"
    assert "covers only 81.6 %" in finding.message
    assert "k = 4.30" in finding.message
    assert codes(budget("y = x", few, coverage=Coverage(probability=0.95))) == []
    assert codes(budget("y = x", few, coverage=Coverage(k=4.3))) == []
    assert codes(budget("y = x", given("x", 10, 0.1, dof=25), coverage=Coverage(k=1))) == []


@pytest.mark.parametrize(
    ("recovery", "expected"),
    [
        (Recovery(0.931, 0.0072), ["recovery-bias"]),
        (Recovery(0.98, 0.0072, dof=2), []),
        (Recovery(0.931, 0.0072, treatment="correct"), []),
        (Recovery(0.931, 0.0072, treatment="accept", reason="The standard method says so."), []),
    ],
)
def test_a_biased_recovery_must_be_dealt_with(recovery, expected):
    assert codes(budget("y = x", replace(X, recovery=recovery))) == expected


@pytest.mark.parametrize(("day", "valid"), [(9, False), (10, True), (20, True), (21, False)])
def test_a_certificate_is_judged_on_the_day_of_measurement(day, valid):
    certificate = Evidence(
        "certificate", "Flask", valid_from="2020-05-10", valid_until="2020-05-20"
    )
    evaluation = budget(
        "y = x", replace(X, evidence=[certificate]), date=datetime.date(2020, 5, day)
    )
    assert codes(evaluation) == ([] if valid else ["certificate-expired"])


def test_an_effect_held_by_two_inputs_is_counted_twice():
    a, b = (replace(X, name=name, holds=["repeatability"]) for name in "ab")
    assert codes(budget("y = a * b", a, b)) == ["double-counting"]
    assert codes(budget("y = a * x", a, X)) == []


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("c = 1000 * m / V", ["converted-twice"]),
        ("c = m / V / 0.001", ["converted-twice"]),
        ("c = 10 * m / V", []),
    ],
)
def test_a_factor_that_repeats_the_conversion_of_units_is_pointed_out(equation, expected):
    inputs = given("m", 100, 0.1, "mg"), given("V", 100, 0.1, "mL")
    assert codes(budget(equation, *inputs, unit="mg/L")) == expected


def test_below_the_loq_the_number_is_kept():
    evaluation = budget("y = x", replace(X, loq=12))
    assert (evaluation.reported, evaluation.statement) == ("< LOQ", "(10.00 ± 0.20)")


def test_findings_of_the_records_pass_through_and_an_unused_input_is_named():
    control = Finding("out-of-control", "A control broke a rule.")
    evaluation = budget("y = x", X, given("z", 1, 1), given("exact", 1), findings=[control])
    assert [(one.code, one.input) for one in evaluation.findings] == [
        ("out-of-control", ""),
        ("unused-input", "z"),
    ]


@pytest.mark.parametrize(
    ("rule", "accepted", "upper"),
    [
        ("simple_acceptance", True, 10),
        ("guarded_acceptance", False, 9.8),
        ("guarded_rejection", True, 10.2),
    ],
)
def test_without_a_probability_the_guard_band_is_the_expanded_uncertainty(rule, accepted, upper):
    conformity = budget("y = x", X, limits=Limits(upper=10, rule=rule)).conformity
    assert (conformity.probability, conformity.accepted) == (0.5, accepted)
    assert conformity.acceptance_upper == pytest.approx(upper)


def test_a_tiny_probability_of_conformity_is_not_lost():
    conformity = budget("y = x", X, limits=Limits(lower=11)).conformity
    assert conformity.probability == pytest.approx(math.erfc(10 / math.sqrt(2)) / 2, abs=0)


def test_identical_readings_do_not_pass_for_an_exact_value():
    alike = Input("x", readings=[1.2, 1.2, 1.2])
    assert [one.code for one in budget("y = x", alike).findings] == ["no-scatter"]
    resolution = Component("rectangular", half_width=0.05)
    assert not budget(
        "y = x", Input("x", readings=alike.readings, components=[resolution])
    ).findings


def test_the_limit_of_quantification_is_also_given_in_the_terms_of_the_result():
    c = Input("c", value=0.4, unit="µg/L", loq=1.5, components=[Component(standard=0.1)])
    portion = Input("V", value=50, unit="mL"), Input("m", value=0.25, unit="g")
    (finding,) = budget("w = c * V / m", c, *portion, unit="µg/g").findings
    assert finding.message.endswith("about 0.30 µg/g.")  # 1.5 µg/L × 0.05 L / 0.25 g
