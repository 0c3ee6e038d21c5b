"""Simulated standards on a background that may be as unsteady as their signal."""

import numpy as np
import pytest

from labunc.metrology.calibration import Noise
from labunc.metrology.calibration.between_solutions import Standards, with_between_solutions

X = np.array([0.0, 1, 2, 5, 10, 20, 50, 100, 150, 200])
BACKGROUND, TAU, OF_READINGS = 20, 0.01, 0.1**2


@pytest.mark.parametrize("moves", [True, False])
def test_a_high_background_counts_as_far_as_it_moves(moves):
    chance = np.random.default_rng(1)
    s = np.hypot(OF_READINGS**0.5, TAU * (X + BACKGROUND * moves))
    calibrations = [
        Standards(X, chance.normal(X + BACKGROUND, s), np.full(len(X), OF_READINGS), (0, 1))
        for _ in range(30)
    ]
    readings = Noise(constant=OF_READINGS, floor=OF_READINGS)
    noise = with_between_solutions(readings, calibrations, (OF_READINGS, OF_READINGS))
    found = [sum(noise.parts(x, 0, 1, 1)) ** 0.5 for x in X]
    assert found == pytest.approx(s, rel=0.15)
