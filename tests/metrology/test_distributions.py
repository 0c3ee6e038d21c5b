from math import inf

import numpy as np
import pytest
from scipy import stats

from labunc.metrology.distributions import coverage_factor, t_cdf, t_density


@pytest.mark.parametrize(("dof", "k"), [(1, 12.71), (9, 2.26), (inf, 1.96)])
def test_gum_table_g2(dof, k):
    assert coverage_factor(0.95, dof) == pytest.approx(k, abs=0.005)


@pytest.mark.parametrize("dof", [1, 7.5, 1e5, 1e15, inf])
def test_against_scipy(dof):
    x = np.array([-3, 0, 0.7])
    assert t_density(x, dof) == pytest.approx(stats.t.pdf(x, dof))
    assert [t_cdf(at, dof) for at in x] == pytest.approx(stats.t.cdf(x, dof))
