"""The classical calibration's interval holds the truth where the noise is as its weights assume."""

import numpy as np
import pytest

from labunc.metrology import evaluate_many
from labunc.metrology.calibration import Calibration
from labunc.metrology.document import Coverage, Document, Input

LEVELS = np.array([0.0, 1, 2, 5, 10, 20])
REPLICATES = 3
CURVES = {
    "line": (30, 100, 0),
    "origin": (0, 100, 0),
    "blank": (30, 100, 0),
    "quadratic": (30, 100, -0.8),
}
# The true standard deviation of one signal. A blank scatters as the lowest standard does.
NOISE = {
    "equal": lambda x: 5 + 0 * x,
    "1/x": lambda x: 3 * np.sqrt(np.maximum(x, 1)),
    "1/x²": lambda x: 2 * np.maximum(x, 1),
    "1/s²": lambda x: np.hypot(2, 1.5 * x),
    "both axes": lambda x: 3 + 0.5 * x,
}


def simulated(model, weighting, means, chance):
    """A calibration with its sample, and the sample's true concentration."""
    truth, noise = chance.uniform(LEVELS[1], LEVELS[-1]), NOISE[weighting]
    x = made = np.repeat(LEVELS, REPLICATES)
    options = {"weights": weighting}
    if weighting == "both axes":
        made = chance.normal(LEVELS, 0.01 * LEVELS).repeat(REPLICATES)
        options = {"u_x": 0.01 * LEVELS, "u_y": noise(LEVELS) / np.sqrt(REPLICATES)}
    curve = np.polynomial.Polynomial(CURVES[model])
    y = chance.normal(curve(made), noise(x))
    signals = chance.normal(curve(truth), noise(truth), REPLICATES)
    if means:
        by_standard = y.reshape(-1, REPLICATES)
        x, y, signals = LEVELS, by_standard.mean(axis=1), [signals.mean()]
        if weighting == "1/s²":
            options["s"] = by_standard.std(axis=1, ddof=1)
    return Calibration(x=x, y=y, signals=signals, model=model, **options), truth


@pytest.mark.parametrize(
    ("model", "weighting", "means"),
    [
        ("line", "equal", False),
        ("origin", "1/x²", True),
        ("blank", "1/s²", True),
        ("quadratic", "1/x", False),
        ("line", "both axes", True),
    ],
)
def test_intervals_hold_the_truth(model, weighting, means):
    chance, coverage = np.random.default_rng(1), Coverage(probability=0.95)
    trials = [simulated(model, weighting, means, chance) for _ in range(500)]
    results = evaluate_many(
        [Document("c = c0", [Input("c0", calibration=one)], coverage=coverage) for one, _ in trials]
    )
    held = [abs(r.value - truth) <= r.U for r, (_, truth) in zip(results, trials, strict=True)]
    assert 100 * np.mean(held) == pytest.approx(95, abs=3)  # three standard errors
