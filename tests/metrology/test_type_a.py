from math import sqrt

import pytest
from scipy import stats

from labunc.errors import Invalid
from labunc.metrology import type_a
from tests.metrology.nist import certified, read_dataset


def test_mean_and_repeatability():
    assert type_a.mean_of([9, 10, 11]) == type_a.Estimate(10, pytest.approx(1 / sqrt(3)), 2)
    assert type_a.repeatability([-9, -10, -11]) == type_a.Estimate(
        1, pytest.approx(0.1 / sqrt(3)), 2
    )
    assert type_a.rsd([9, 10, 11]) == type_a.Estimate(1, pytest.approx(0.1), 2)
    assert type_a.rsd_of_mean(0.02, 4) == type_a.Estimate(1, 0.01, 3)


def test_identical_readings_have_no_scatter_at_all():
    assert type_a.mean_of([0.1] * 7).u == 0


def test_groups_are_pooled_by_their_degrees_of_freedom():
    pooled = type_a.pooled_rsd([[9, 10, 11], [98, 102], [55]])
    assert (pooled.u, pooled.dof) == pytest.approx((sqrt((2 * 0.01 + 0.0008) / 3), 3))


def test_duplicates():
    pooled = type_a.duplicates([(9.5, 10.5), (99, 101)])
    assert (pooled.u, pooled.dof) == pytest.approx((sqrt((0.1**2 + 0.02**2) / 4), 2))


@pytest.mark.parametrize(("name", "tolerance"), [("SiRstv", 1e-11), ("AtmWtAg", 1e-9)])
def test_nist_analyses_of_variance(name, tolerance):
    header, instruments, results = read_dataset(name)
    rows = list(zip(instruments, results, strict=True))
    anova = type_a.anova([[y for i, y in rows if i == each] for each in set(instruments)])
    dof, _, square, f = certified(header, "Between Instrument")
    within_dof, _, within_square = certified(header, "Within Instrument")
    assert (anova.between_dof, anova.within_dof) == (dof, within_dof)
    assert (
        anova.between_mean_square,
        anova.within_mean_square,
        anova.f,
        anova.s_within,
    ) == pytest.approx(
        (square, within_square, f, *certified(header, "Deviation")), rel=tolerance, abs=0
    )


def test_unbalanced_anova():
    groups = [[9, 11], [13, 14, 15], [18]]
    anova = type_a.anova(groups)
    assert (anova.f, anova.p) == pytest.approx(tuple(stats.f_oneway(*groups)))
    # By hand: the mean squares are 68/3 and 4/3, and n₀ = (6 − 14/6)/2.
    assert anova.s_between**2 == pytest.approx((64 / 3) / (11 / 6))
    variance = 128 / 11 + 4 / 3
    dof = variance**2 / ((68 / 3 * 6 / 11) ** 2 / 2 + (4 / 3 * 5 / 11) ** 2 / 3)
    assert anova.precision() == type_a.Estimate(
        1, pytest.approx(sqrt(variance) / (80 / 6)), pytest.approx(dof)
    )


def test_runs_that_agree_better_than_their_replicates_add_nothing():
    precision = type_a.anova([[9, 11], [11, 9]]).precision(replicates=2)
    assert (precision.u, precision.dof) == pytest.approx((0.1, 2))


def test_isotope_ratio_from_two_aliquots():
    ratio = type_a.isotope_ratio([[1.70, 1.72], [1.73, 1.77]])
    assert (ratio.value, ratio.u) == pytest.approx((1.73, sqrt((0.01**2 + 0.02**2) / 2 + 0.02**2)))
    assert ratio.dof == pytest.approx(6.5**2 / (0.5**2 + 2**2 + 4**2))
    assert type_a.isotope_ratio([[1.70, 1.72]]).u == pytest.approx(0.01)


def test_mass_bias_is_reference_over_measured():
    assert type_a.mass_bias(2, [2.5, 2]) == type_a.Estimate(
        pytest.approx(0.9), pytest.approx(0.1), 1
    )


@pytest.mark.parametrize(
    ("evaluation", "data", "words"),
    [
        (type_a.mean_of, [1], "two readings"),
        (type_a.mean_of, [1, float("nan")], "finite"),
        (type_a.repeatability, [-1, 1], "mean is zero"),
        (type_a.pooled_rsd, [[1], [2]], "two results"),
        (type_a.duplicates, [[1, 2], [3]], "Duplicate 2"),
        (type_a.anova, [[1, 2, 3]], "two runs"),
        (type_a.anova, [[1, 1], [2, 2]], "identical"),
        (type_a.isotope_ratio, [[1, 2], []], "no readings"),
    ],
)
def test_refusals(evaluation, data, words):
    with pytest.raises(Invalid, match=words):
        evaluation(data)
