"""Simulated variances with known truth."""

import numpy as np
import pytest
from scipy.special import erf

from labunc.metrology.distributions import coverage_factor
from labunc.metrology.moderated_variance import Variance, moderated


def test_runs_that_are_alike_give_the_pooled_variance():
    found = moderated(Variance(1.2, 5), [Variance(0.9, 5), Variance(1.0, 10)])
    assert found == pytest.approx((1.025, 20), rel=0.05)


def test_a_run_that_stands_out_keeps_most_of_its_own():
    found = moderated(Variance(100, 5), [Variance(1 + n / 50, 5) for n in range(20)])
    assert found.value > 50
    assert found.dof < 10


@pytest.mark.parametrize("earlier", [[], [Variance(0, 5)]])
def test_with_no_earlier_scatter_it_is_the_runs_own(earlier):
    assert moderated(Variance(2, 3), earlier) == (2, 3)


@pytest.mark.parametrize("unlike", [0, 0.7], ids=["one true s", "s differs twofold between runs"])
def test_its_interval_holds_the_truth(unlike):
    chance, held = np.random.default_rng(1), []
    for _ in range(500):
        true = chance.lognormal(0, unlike, 21)
        own, *earlier = (Variance(one, 5) for one in true**2 * chance.chisquare(5, 21) / 5)
        found = moderated(own, earlier)
        held.append(erf(coverage_factor(0.95, found.dof) * (found.value / 2) ** 0.5 / true[0]))
    assert np.mean(held) == pytest.approx(0.95, abs=0.012)
