import math

import GTC
import hypothesis
import numpy as np
import pytest
from hypothesis import strategies as st

from labunc.errors import Invalid
from labunc.metrology import (
    Component,
    Correlation,
    Coverage,
    Document,
    Input,
    check_correlations,
    evaluate,
    evaluate_arrays,
    evaluate_many,
)
from tests.cases import worked_example
from tests.metrology.documents import budget, given

# Every form keeps positive operands positive, so that no model leaves its domain.
BINARY = ["({} + {})", "({} * {})", "({} / {})", "(1 + ({} - {})**2)", "({} ** (1 / (1 + {})))"]
UNARY = ["sqrt({})", "log(1 + {})", "log10(2 + {})", "exp(-1 / {})", "(2 + sin({}) * cos(a))"]
UNARY += ["tan(1 / (1 + {}))"]
EXPRESSIONS = st.recursive(
    st.sampled_from("abcd"),
    lambda inner: st.builds(str.format, st.sampled_from(BINARY + UNARY), inner, inner),
    max_leaves=8,
)
FIGURES = st.tuples(st.floats(1, 3), st.floats(0.001, 0.1), st.sampled_from([2, 7.5, 40, math.inf]))


def by_gtc(expression, quantities):
    return eval(expression, vars(GTC).copy(), quantities)


@hypothesis.settings(derandomize=True, max_examples=150, deadline=None)
@hypothesis.given(EXPRESSIONS, st.tuples(*[FIGURES] * 4), st.tuples(*[st.floats(-1, 1)] * 4))
def test_random_models_with_a_shared_source_agree_with_gtc(expression, figures, slopes):
    common = GTC.ureal(0, 0.05, 6)
    theirs, inputs = {}, []
    for name, (value, u, dof), slope in zip("abcd", figures, slopes, strict=True):
        theirs[name] = GTC.result(GTC.ureal(value, u, dof) + slope * common)
        shared = Component(standard=0.05, dof=6, shared="common", sensitivity=slope)
        inputs.append(Input(name, value=value, components=[Component(standard=u, dof=dof), shared]))
    expected, ours = (
        by_gtc(f"e + {expression}", theirs | {"e": 0}),
        budget(f"y = {expression}", *inputs),
    )
    assert (ours.value, ours.u) == pytest.approx((expected.x, expected.u), rel=1e-9)
    if expected.u > 1e-9:
        assert 1 / ours.dof == pytest.approx(1 / expected.df, rel=1e-6)
    for name, quantity in theirs.items():
        assert ours.sensitivities[name] == pytest.approx(GTC.rp.sensitivity(expected, quantity))


@hypothesis.settings(derandomize=True, max_examples=50, deadline=None)
@hypothesis.given(EXPRESSIONS, st.floats(-0.5, 0.5), st.floats(-0.5, 0.5))
def test_random_models_with_correlations_agree_with_gtc(expression, r_ab, r_bc):
    values = {"a": 1.2, "b": 2.5, "c": 1.7, "d": 2.1}
    theirs = {name: GTC.ureal(x, x / 50, independent=False) for name, x in values.items()}
    GTC.set_correlation(r_ab, theirs["a"], theirs["b"])
    GTC.set_correlation(r_bc, theirs["b"], theirs["c"])
    ours = budget(
        f"y = {expression}",
        *(given(name, x, x / 50) for name, x in values.items()),
        correlations=[Correlation("a", "b", r_ab), Correlation("c", "b", r_bc)],
    )
    assert ours.u == pytest.approx(by_gtc(expression, theirs).u, rel=1e-9)


def test_joint_readings_keep_their_degrees_of_freedom_as_in_gtc():
    document = worked_example("gum-h2-r")["document"]
    V, current, phi = GTC.type_a.multi_estimate_real(
        [one["readings"] for one in document["inputs"]]
    )
    assert evaluate(document).dof == pytest.approx((V / current * GTC.cos(phi)).df)


def test_one_pipette_used_twice_in_an_input_adds_linearly():
    use = Component(standard=0.3, shared="pipette", dof=4)
    (row,) = budget(
        "y = V", Input("V", value=20, components=[use, use, Component(standard=0.8)])
    ).inputs
    assert (row.u, row.dof) == pytest.approx((1, 4 / 0.6**4))
    assert [part.percent for part in row.components] == pytest.approx([18, 18, 64])


def test_the_covariance_has_a_row_that_completes_the_shares():
    inputs = given("a", 5, 3), given("b", 2, 4)
    evaluation = budget("y = a - b", *inputs, correlations=[Correlation("a", "b", 0.625)])
    assert evaluation.percents == pytest.approx({"a": 90, "b": 160})
    assert (evaluation.covariance.variance, evaluation.covariance.percent) == pytest.approx(
        (-15, -150)
    )
    assert evaluation.kragten.u == pytest.approx(math.sqrt(10))
    assert budget("y = a - b", *inputs).covariance is None


def test_what_cancels_exactly_leaves_no_rounding_error_and_no_finding():
    inputs = [
        given(name, x, 0.1, relative=True, shared="s") for name, x in (("a", 0.7), ("b", 0.3))
    ]
    evaluation = budget("y = a / b", *inputs)
    assert (evaluation.u, evaluation.findings) == (0, ())


def test_an_uncertainty_whose_square_underflows_is_refused():
    with pytest.raises(Invalid, match="too small"):
        budget("y = x", given("x", 1e-200, 1e-202))


def test_a_pair_cannot_be_both_correlated_and_share_a_source():
    inputs = given("a", 1, 1, shared="s"), given("b", 1, 1, shared="s")
    with pytest.raises(Invalid, match="given twice"):
        budget("y = a + b", *inputs, correlations=[Correlation("a", "b", 0.5)])


def test_correlations_can_be_checked_before_there_are_values():
    check_correlations([Correlation(a, b, -0.5) for a, b in ("ab", "bc", "ac")])
    with pytest.raises(Invalid, match="contradict"):
        check_correlations([Correlation(a, b, -0.51) for a, b in ("ab", "bc", "ac")])


def test_shares_add_up_at_every_level_of_the_tree():
    tree = evaluate(worked_example("quam-a7")["document"]).tree
    for node in tree.walk():
        if node.children:
            assert sum(child.percent for child in node.children) == pytest.approx(node.percent)
    below = {node.name: {child.name for child in node.children} for node in tree.children}
    assert below["blend"] == {"K_b", "R_b"}
    assert "R_x1" in below  # two lines use it, so it hangs from the spine


def test_groups_are_a_level_of_the_tree():
    parts = [Component(standard=u, group=group) for u, group in ((1, "F"), (2, "P"), (2, "F"))]
    (bone,) = budget("y = V", Input("V", value=9, components=parts)).tree.children
    assert {node.label: node.contribution**2 for node in bone.children} == pytest.approx(
        {"F": 5, "P": 4}
    )


def test_kragten_gives_the_figure_that_the_guide_prints():
    case = worked_example("quam-a5")
    assert f"{evaluate(case['document']).kragten.u:.6f}" == case["published"]["u"]


def test_the_power_law_applies_to_products_of_powers_only():
    a, b = given("a", 4, 0.04), given("b", 3, 0.06)
    product = budget("h = sqrt(a) / 2\ny = -h * b^-2", a, b)
    assert product.power_law.applies
    assert product.power_law.u == pytest.approx(math.hypot(0.005, 0.04) / 9)
    subtraction = budget("y = a - b", a, b)
    assert not subtraction.power_law.applies
    assert subtraction.power_law.u == pytest.approx(math.hypot(0.01, 0.02))
    assert "does not apply" in subtraction.agreement


def test_one_refused_budget_does_not_stop_the_others():
    documents = [Document("y = 6 / m", [given("m", mass, 0.01)]) for mass in (2, 0, 3)]
    documents.append(Document("y = m", [given("m", 1, unit="g")], unit="L"))
    first, second, third, fourth = evaluate_many(documents)
    assert (first.value, third.value) == (3, 2)
    assert "m = 0" in str(second)
    assert fourth.place == "unit"


def test_budgets_that_share_differently_are_not_mixed_up():
    def document(key):
        return Document("y = a - b", [given("a", 1, 3, shared="s"), given("b", 1, 4, shared=key)])

    assert [result.u for result in evaluate_many([document(key) for key in "stsu"])] == [1, 5, 1, 5]


def test_arrays_agree_with_gtc():
    masses = np.array([0.2, 0.25, 0.3])
    answer = evaluate_arrays(
        "w = c * V / m",
        values={"c": 187, "V": 50, "m": masses},
        u={"c": [2, 3, 4], "m": 0.002},
        dof={"c": 10},
        units={"c": "µg/L", "V": "mL", "m": "g"},
        unit="mg/kg",
        coverage=Coverage(probability=0.95),
    )
    for index, mass in enumerate(masses):
        w = GTC.ureal(187, 2 + index, 10) * 0.05 / GTC.ureal(mass, 0.002)
        ours = answer.value[index], answer.u[index], answer.dof[index], answer.k[index]
        assert ours == pytest.approx((w.x, w.u, w.df, GTC.rp.k_factor(int(w.df))))
    assert answer.sensitivities["V"] == pytest.approx(0.187 / masses)


@pytest.mark.parametrize(
    ("values", "u", "words"),
    [([1, 0], {}, "At index 1"), ([1, np.nan], {}, "between"), ([1, 2], {"m": [1] * 3}, "array of"),
     ([1, 2], {"M": 1}, 'Did you mean "m"'), ([1, 2], {"m": -1}, "between 0")],
)  # fmt: skip
def test_arrays_are_checked(values, u, words):
    with pytest.raises(Invalid, match=words):
        evaluate_arrays("y = 1 / m", {"m": values}, u)
