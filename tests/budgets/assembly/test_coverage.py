"""A short form of tests/benchmarks/coverage, which catches gross faults only. Simulated data."""

from dataclasses import replace

import numpy as np
import pytest

from budgets.improve.comparison import compare_samples
from budgets.methods.services import create_method
from budgets.models import Sample
from budgets.review.services.approval import submit_budgets
from budgets.runs.services.runs import create_run, save_run
from tests.benchmarks.coverage.apparatus import equip
from tests.benchmarks.coverage.simulated_run import LEVELS
from tests.benchmarks.coverage.trials import LABORATORIES, Method
from tests.budgets.review import approve, approve_method
from tests.instruments import DAY


@pytest.fixture(autouse=True)
def register(analyst):
    equip(analyst)


def errors_over_intervals(method, runs):
    trials = [method.first_run(method.simulate()) for _ in range(runs)]
    return [error / U for trial in trials for level in LEVELS for error, U in trial.errors(level)]


def test_every_templates_interval_is_about_as_wide_as_its_errors():
    by_template = {key: errors_over_intervals(Method(key, seed=1), runs=6) for key in LABORATORIES}
    # A 95 % interval gives about 0.5. Six runs tell that from a half or a double of it.
    sizes = {key: np.sqrt(np.mean(np.square(found))) for key, found in by_template.items()}
    assert {key: size for key, size in sizes.items() if not 0.25 < size < 0.9} == {}
    assert 0.9 < np.mean(np.abs(np.concatenate([*by_template.values()])) <= 1) < 0.995


def test_stored_and_approved_runs_give_the_figures_of_the_benchmark(analyst, qa):
    method = Method("digest", seed=1, elements=("Cu", "Zn"))
    version = approve_method(
        analyst, qa, create_method(user=analyst, name="Simulated", content=method.content)
    )
    for number in range(3):
        simulated = method.simulate()
        run = save_run(
            user=analyst,
            run=create_run(user=analyst, version=version, code=f"R-{number}", date=DAY),
            entries=simulated.entries,
            solutions=simulated.solutions,
            determinations=simulated.determinations,
        )
        submit_budgets(user=analyst, run=run)
        approve(qa, run)
        trial = method.next_run(simulated)

    stored = {(one.sample.code, one.analyte): (one.value, one.U) for one in run.budgets.results()}
    assert stored == {
        key: pytest.approx((result.value, result.U), rel=1e-9)
        for key, result in trial.results.items()
    }
    unlearned = method.first_run(simulated).results["high a", "Cu"]
    assert stored["high a", "Cu"][1] != pytest.approx(unlearned.U, rel=1e-4)
    twins = (Sample.objects.get(code=code) for code in ("high a", "high b"))
    compared = compare_samples(*twins, run_a=run, run_b=run).pairs
    expected = [pair.p_adjusted for pair in trial.compared("high")]
    assert [pair.p_adjusted for pair in compared] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("results", [[8, 9, 10, 10, 11, 12], [10, 10, 10, 10, 10, 10.01]])
def test_a_difference_has_the_dof_of_its_repeatability_however_small_that_is(results):
    method = Method("paper", seed=1)
    run = method.simulate()
    run.entries["f_rep.results@Cu"] = results
    found = method.first_run(run).compared("middle")[0].difference
    assert (found.dof, found.U / found.u) == pytest.approx((5, 2.571), abs=0.001)


def test_portions_and_blanks_gain_degrees_of_freedom_from_earlier_runs():
    method = Method("digest", seed=1, portions=1)
    for _ in range(5):
        method.approve(method.simulate())
    inputs = method.next_run(method.simulate()).results["low a", "Cu"].document.inputs
    by_name = {one.name: one for one in inputs}
    assert by_name["f_rep"].precision_dof > 5
    for name in ("f_rep", "c_b"):
        assert sum(one.ref.startswith("run:") for one in by_name[name].evidence) == 6


def test_replicate_results_that_are_copied_from_run_to_run_count_once():
    method = Method("paper", seed=1)
    run = method.simulate()
    method.approve(run)
    assert method.next_run(run).compared("middle")[0].difference.dof == 5


def test_a_difference_of_means_has_those_of_their_pooled_scatter_only_once():
    method = Method("chromatography", seed=1)
    run = method.simulate()
    run.determinations = run.determinations[:4]
    for row, factor in zip(run.determinations, (0.9, 1.1, 0.9, 1.1), strict=True):
        row.entries["m.mass"] *= factor
    (pair,) = method.first_run(run).compared("low")
    assert pair.difference.dof == pytest.approx(2, abs=0.1)  # two pairs


@pytest.mark.parametrize("symbol", ["f_samp", "f_ICP"])
def test_what_the_calibration_holds_is_not_counted_again(symbol):
    method = Method("water", seed=1)
    run = method.simulate()

    def result():
        return method.first_run(run).results["middle a", "Cu"]

    now, symbols = result(), method.definition.symbols
    as_in_study = [replace(one, as_in_study=one.name == symbol) for one in symbols]
    method.definition = replace(method.definition, symbols=tuple(as_in_study))
    whole, noise = result().contributions[symbol], now.document.inputs[0].calibration.noise
    held = (noise.flicker / 3 + noise.between_relative**2) * now.value**2
    assert now.contributions[symbol] ** 2 == pytest.approx(max(whole**2 - held, 0))


@pytest.mark.parametrize(
    ("b", "u"),
    [([0.9, 1.0, 1.1], 0.1 / 6**0.5), ([1.9, 2.0, 2.1], 0.5)],
    ids=["six readings of one ratio", "half the gap between two aliquots"],
)
def test_aliquots_count_their_noise_or_their_scatter_but_not_both(b, u):
    method = Method("isotope_dilution", seed=1)
    run = method.simulate()
    run.determinations[0].entries.update({"R_b.a": [0.9, 1.0, 1.1], "R_b.b": b})
    inputs = method.first_run(run).results["low a", "Cd"].document.inputs
    (scatter,) = next(one for one in inputs if one.name == "R_b").components
    assert scatter.u() == pytest.approx(u)


def test_noise_at_low_levels_has_the_degrees_of_freedom_of_its_ten_blanks():
    method = Method("top_down", seed=1)
    result = method.first_run(method.simulate()).results["low a", "Cu"]
    assert [one.dof for one in result.document.inputs[0].components] == [9]
