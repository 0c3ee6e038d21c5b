"""The calibration whose variance follows the level, against GTC and simulated noise."""

import numpy as np
import pytest
from GTC import type_a, ureal

from labunc.errors import Invalid
from labunc.metrology import evaluate
from labunc.metrology.calibration import Calibration, Noise
from labunc.metrology.calibration.reading_noise import Replicates, pooled_noise

X, Y = (0, 1, 5, 20, 100), (203, 5150, 25400, 99800, 502000)
NOISE = Noise(constant=400, counting=1.5, flicker=1e-4, between_relative=0.005)


def test_it_is_weighted_least_squares_with_known_variances():
    fit = Calibration(X, Y, (60000,), noise=NOISE, counts=(3,) * 5, weights="noise")
    slope = np.polyfit(X, Y, 1)[0]
    u = [
        ((400 + 1.5 * y + 1e-4 * y**2) / 3 + (0.005 * x * slope) ** 2) ** 0.5
        for x, y in zip(X, Y, strict=True)
    ]
    a, b = type_a.line_fit_wls(X, Y, u).a_b
    x = (60000 - a.x) / b.x
    expected = (
        ureal(60000, (400 + 1.5 * 60000 + 1e-4 * 60000**2 + (0.005 * x * b.x) ** 2) ** 0.5) - a
    ) / b
    assert (fit.predict().value, fit.predict().u) == pytest.approx((expected.x, expected.u))


def test_an_unweighted_line_gets_the_uncertainty_that_it_really_has():
    chance, x = np.random.default_rng(1), np.array(X, float)
    true = 200 + 5000 * x
    s = np.sqrt([sum(NOISE.parts(at, y, 5000, 1)) for at, y in zip(x, true, strict=True)])
    slopes, intercepts = np.polyfit(x, chance.normal(true, s, (20_000, 5)).T, 1)
    found = (chance.normal(true[1], s[1], 20_000) - intercepts) / slopes
    predicted = Calibration(X, tuple(true), (true[1],), noise=NOISE).predict()
    assert predicted.u == pytest.approx(found.std(), rel=0.02)


def test_the_pooled_noise_finds_the_true_one_in_spite_of_outliers():
    chance, levels = np.random.default_rng(2), np.geomspace(100, 1e6, 600)
    readings = chance.normal(levels, np.sqrt([NOISE.of_reading(y) for y in levels]), (3, 600))
    readings[0, 300::30] *= 0.3
    noise = pooled_noise([Replicates(one.mean(), one.var(ddof=1), 3) for one in readings.T])
    for level in (100, 1e4, 1e6):
        assert noise.of_reading(level) == pytest.approx(NOISE.of_reading(level), rel=0.2)


@pytest.mark.parametrize(
    ("changes", "word"),
    [
        ({"noise": {}}, "no variance"),
        ({"noise": {"constant": -1}}, "negative"),
        ({"noise": {"constant": 1, "additive": 1}}, "true or false"),
        ({"noise": None, "counts": [3] * 5}, "go with"),
        ({"counts": [3]}, "one for each"),
        ({"counts": [0] * 5}, "above zero"),
        ({"x_effects": [[1]]}, "one for each"),
        ({"x_effects": 1}, "list"),
        ({"u_y": [1] * 5}, "takes the place"),
        ({"signal_u": 1}, "two or more"),
    ],
)
def test_bad_input_is_refused(changes, word):
    calibration = {"x": X, "y": Y, "signals": [6e4], "noise": {"constant": 400}} | changes
    with pytest.raises(Invalid, match=word):
        evaluate({"equation": "y = c", "inputs": [{"name": "c", "calibration": calibration}]})
