import math

import numpy as np
import pytest
from scipy import stats

from labunc.errors import Invalid
from labunc.metrology import Correlation, Coverage, Document, Input, evaluate
from labunc.metrology.monte_carlo import trials
from labunc.metrology.monte_carlo.long_tails import k_of_sum
from labunc.metrology.monte_carlo.sampler import standard_normal
from tests.cases import worked_example
from tests.metrology.documents import codes, given


def simulate(equation, *inputs, **keys):
    return evaluate(Document(equation, inputs, **keys), trials=200_000).monte_carlo


@pytest.mark.parametrize(
    ("component", "distribution"),
    [
        ({"u": 1, "dof": 2}, stats.norm()),
        ({"u": 1, "dof": 5, "distribution": "t"}, stats.t(5)),
        ({"half_width": 1, "distribution": "rectangular"}, stats.uniform(-1, 2)),
        ({"half_width": 1, "distribution": "triangular"}, stats.triang(0.5, -1, 2)),
        ({"half_width": 1, "distribution": "arcsine"}, stats.arcsine(-1, 2)),
    ],
)
@pytest.mark.parametrize("r", [0, 0.6])
def test_an_input_keeps_its_distribution_also_when_correlated(component, distribution, r):
    inputs = given("x", 0, **component), given("z", 0, 1)
    simulated = simulate("y = x + 0 * z", *inputs, correlations=[Correlation("x", "z", r)])
    assert simulated.symmetric == pytest.approx(distribution.interval(0.95), rel=0.015)
    assert simulated.u == pytest.approx(distribution.std(), rel=0.015)


@pytest.mark.parametrize("shape", ["rectangular", "triangular", "arcsine"])
@pytest.mark.parametrize("r", [-0.5, 0.8, 1])
def test_correlated_inputs_get_the_stated_r(shape, r):
    a, b = (given(name, 0, distribution=shape, half_width=1) for name in "ab")
    simulated = simulate("y = a - b", a, b, correlations=[Correlation("a", "b", r)])
    expected = a.components[0].u() * math.sqrt(2 - 2 * r)
    assert simulated.u == pytest.approx(expected, rel=0.006, abs=1e-9)


def test_the_normal_draws_are_normal_into_the_tails():
    draws = standard_normal(np.random.default_rng(1), 1_000_001)
    edges = [-np.inf, *np.linspace(-4, 4, 81), np.inf]
    expected = np.diff(stats.norm.cdf(edges)) * len(draws)
    assert stats.chisquare(np.histogram(draws, edges)[0], expected).pvalue > 0.01
    assert abs(np.corrcoef(draws[:500_000], draws[500_001:])[0, 1]) < 0.005


def test_a_shared_source_is_drawn_once_beside_correlations():
    inputs = given("a", 0, 3, shared="s"), given("b", 0, 1, shared="s"), given("c", 0, 2)
    correlations = [Correlation("a", "c", 0.5), Correlation("b", "c", 0.5)]
    assert simulate("y = a - b", *inputs[:2]).u == pytest.approx(2, rel=0.006)
    linked = simulate("y = a - b + c", *inputs, correlations=correlations)
    assert linked.u == pytest.approx(math.sqrt(12), rel=0.006)


def test_a_calibration_is_one_t_variable():
    case = worked_example("line-massart-weighted-15")
    low, high = evaluate(case["document"], trials=200_000).monte_carlo.symmetric
    assert (high - low) / 2 == pytest.approx(case["expected"]["U"], rel=0.01)


def test_triplicates_give_an_interval_but_no_u():
    triplicate = Document("y = x", [Input("x", readings=[9, 10, 11])])
    simulated = evaluate(triplicate, monte_carlo=True).monte_carlo
    assert simulated.symmetric == pytest.approx(stats.t.interval(0.95, 2, 10, 3**-0.5), abs=0.05)
    assert simulated.stable
    assert not simulated.finite_variance
    assert "no finite variance" in simulated.notes[0]


def test_trials_outside_the_domain_are_counted():
    simulated = simulate("y = sqrt(x)", given("x", 2, 1))
    assert simulated.failed / simulated.trials == pytest.approx(stats.norm.cdf(-2), rel=0.05)
    assert simulated.median == pytest.approx(
        stats.truncnorm(-2, np.inf, 2).median() ** 0.5, rel=0.005
    )
    assert not simulated.confirms_first_order


def test_the_seed_alone_decides_the_figures(monkeypatch):
    def run(threads, seed):
        monkeypatch.setattr(trials, "thread_count", lambda: threads)
        return evaluate(worked_example("gum-h2-r")["document"], seed=seed).monte_carlo

    assert run(1, seed=0) == run(5, seed=0)
    assert run(1, seed=0).u != run(1, seed=1).u


@pytest.mark.parametrize(
    ("name", "confirmed", "tolerance"),
    [
        ("jcgm101-additive-rectangular", True, 0.05),
        ("jcgm101-mass", False, 0.005),
        ("quam-a1", True, 0.05),
    ],
)
def test_gives_the_verdict_of_section_8(name, confirmed, tolerance):
    evaluation = evaluate(worked_example(name)["document"], monte_carlo=True)
    assert evaluation.monte_carlo.confirms_first_order is confirmed
    assert evaluation.monte_carlo.tolerance == pytest.approx(tolerance)
    assert codes(evaluation) == ([] if confirmed else ["nonlinear"])


def test_a_shape_that_first_order_cannot_see_raises_a_finding():
    flat = Document("y = x", [given("x", 0, distribution="rectangular", half_width=1)])
    assert codes(evaluate(flat)) == []
    assert codes(evaluate(flat, trials=100_000)) == ["nonlinear"]


def test_neither_few_trials_nor_ignored_degrees_of_freedom_raise_a_finding():
    coverage = Coverage(probability=0.95)
    few_dof = evaluate(
        Document("y = x", [given("x", 0, 1, dof=3)], coverage=coverage), trials=50_000
    )
    assert not few_dof.monte_carlo.confirms_first_order
    assert codes(few_dof) == []
    linear = Document("y = x", [given("x", 0, 1)])
    assert not any(
        evaluate(linear, trials=n, seed=seed).findings for n in (100, 1000) for seed in range(9)
    )


@pytest.mark.parametrize(
    ("parts", "k"),
    [
        ([], stats.norm.ppf(0.975)),
        ([(1, 2)], stats.t.ppf(0.975, 2)),
        ([(0.5, 1), (0.5, 1)], 2**0.5 * stats.cauchy.ppf(0.975)),  # Cauchy scales add up
        ([(0.5, 6), (0.5, 6)], 2.435),  # Sukhatme's table of Behrens' d, at 45°
    ],
)
def test_the_coverage_factor_of_a_sum_of_t_variables(parts, k):
    assert k_of_sum(parts, 0.95) == pytest.approx(k, rel=0.002)


@pytest.mark.parametrize("r", [0, 0.7])
def test_long_tails_alone_raise_no_finding(r):
    a, b = (given(name, 10, 0.1, distribution="t", dof=2) for name in "ab")
    inputs = [a, b, given("c", 10, 0.2)]
    document = Document("y = a + b + c", inputs, correlations=[Correlation("a", "b", r)])
    evaluation = evaluate(document, trials=400_000)
    simulated = evaluation.monte_carlo
    low, high = simulated.symmetric
    assert simulated.if_linear == pytest.approx((high - low) / 2, rel=0.01)
    assert not simulated.confirms_first_order
    assert "nonlinear" not in codes(evaluation)
    assert "even in a linear equation" in evaluation.agreement


def test_the_histogram_lies_under_the_first_order_curve():
    histogram = simulate("y = 2 * x", given("x", 5, 1)).histogram
    expected = stats.norm.pdf(histogram.centres, 10, 2)
    assert histogram.first_order == pytest.approx(expected)
    assert histogram.density == pytest.approx(expected, abs=0.01)


def test_an_exact_result_is_confirmed():
    simulated = simulate("y = x / 3", given("x", 1))
    assert (simulated.u, simulated.confirms_first_order) == (0, True)


@pytest.mark.parametrize(
    "asked", [{"trials": 0}, {"trials": 10**7 + 1}, {"trials": 1e3}, {"seed": -1}]
)
def test_refuses_trials_and_seeds_beyond_the_limits(asked):
    with pytest.raises(Invalid, match="whole number"):
        evaluate(Document("y = x", [given("x", 1, 1)]), **asked)


def test_says_how_much_the_reported_interval_covers():
    normal = evaluate(Document("y = x", [given("x", 0, 1)]), trials=200_000)
    assert normal.monte_carlo.covered == pytest.approx(0.9545, abs=0.002)
    flat = Document("y = x", [given("x", 0, distribution="rectangular", half_width=1)])
    evaluation = evaluate(flat, trials=100_000)  # U = 2/√3 reaches beyond both ends
    assert evaluation.monte_carlo.verdict == "contradicts the first order"
    assert "enough to raise a finding" in evaluation.agreement
    assert "± U holds > 99.9 % of the trials" in evaluation.agreement


def test_a_slight_skew_misses_the_tolerance_and_is_called_slight():
    # The ends of 1/x are 1/(1 ± 1.96 × 0.02): the upper one lies 4.1 % of 1.96 u further out.
    evaluation = evaluate(Document("y = 1 / x", [given("x", 1, 0.02)]), trials=1_000_000)
    simulation = evaluation.monte_carlo
    assert simulation.gap == pytest.approx(1 / (1 - 0.0392) - 1.0392, abs=2e-4)
    assert simulation.verdict == "differs, but does not contradict the first order"
    assert "too little for a finding, which takes 5 %" in evaluation.agreement


def test_the_bound_on_kragten_is_rounded_up():
    # Kragten's u for x² is 2u + u², which is 0.14 % more than 2u.
    assert "within 0.2 %" in evaluate(Document("y = x^2", [given("x", 1, 0.0028)])).agreement


def test_a_gap_from_few_readings_is_not_blamed_on_the_equation():
    inputs = [{"name": name, "readings": [9, 10, 11]} for name in "abcdef"]
    evaluation = evaluate(
        {"equation": "y = a + b + c + d + e + f", "inputs": inputs}, trials=50_000
    )
    assert evaluation.monte_carlo.verdict == "differs, but does not contradict the first order"
