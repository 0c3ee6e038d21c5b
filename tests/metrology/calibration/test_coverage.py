"""A short form of tests/benchmarks/coverage.py, which catches gross faults only."""

import pytest

from tests.benchmarks.coverage import Design, coverage


@pytest.mark.parametrize(
    "design",
    [
        Design("line", "equal", means=False),
        Design("origin", "1/x²", means=True),
        Design("blank", "1/s²", means=True),
        Design("quadratic", "1/x", means=False),
        Design("line", "both axes", means=True),
    ],
    ids=lambda design: f"{design.model}, {design.weighting}",
)
def test_intervals_hold_the_truth(design):
    # Three standard errors of 500 trials.
    assert coverage(design, trials=500, seed=1) == pytest.approx(95, abs=3)
