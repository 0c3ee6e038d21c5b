"""Standard addition in a run, on simulated signals."""

import numpy as np
import pytest

from labunc.errors import Invalid
from tests.budgets.unsaved import findings_of, results_of, row, run_data

METHOD = {
    "formulas": "labunc",
    "equation": "c = c_0",
    "unit": "µg/L",
    "symbols": [{"name": "c_0", "source": "calibration", "unit": "µg/L"}],
    "analytes": [{"name": "Cu"}],
    "entries": {"c_0.model": "addition"},
}


def additions(name, signals, added=(5, 10, 15, 20, 25, 30)):
    spikes = (
        row(f"{name} +{x}", "spike", of=name, nominal=x, signals=y)
        for x, y in zip(added, signals[1:], strict=False)
    )
    return [row(name, signals=signals[0]), *spikes]


def test_single_readings_give_the_textbook_figures():
    rows = additions("A", [[y] for y in (0.32, 0.41, 0.52, 0.6, 0.7, 0.77, 0.89)])
    data = run_data(rows, METHOD)
    found = results_of(data)["A", "Cu"]
    assert (found.value, found.u, found.dof) == pytest.approx((17.2605364, 0.74787064, 5))
    assert (found.findings, findings_of(data)) == ((), [])


def test_one_addition_is_not_enough():
    found = results_of(run_data(additions("A", [[1.0], [2.0]]), METHOD))["A", "Cu"]
    assert isinstance(found, Invalid)
    assert "two different additions" in str(found)


def test_a_signal_that_falls_with_the_additions_is_refused():
    found = results_of(run_data(additions("A", [[3.0], [2.1], [1.0]]), METHOD))["A", "Cu"]
    assert "falls as more is added" in str(found)


def test_the_interval_holds_the_truth_whatever_the_matrix_does_to_the_slope():
    chance, held = np.random.default_rng(1), []

    def read(net):
        level = 300 + net * chance.normal(1, 0.005)
        return chance.normal(level, np.hypot(15, 0.01 * level), 3).tolist()

    for _ in range(10):
        truth = {f"W{n}": chance.uniform(3, 15) for n in range(100)}
        rows = [row("Blank", "calibration_blank", signals=read(0))]
        for name, true in truth.items():
            slope = chance.uniform(500, 1000)
            rows += additions(name, [read(slope * (true + x)) for x in (0, 5, 10, 15, 20)])
        held += [
            abs(r.value - truth[name]) <= r.U
            for (name, _), r in results_of(run_data(rows, METHOD)).items()
        ]
    assert 0.93 <= np.mean(held) <= 0.97
