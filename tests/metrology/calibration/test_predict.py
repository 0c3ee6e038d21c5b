from math import hypot, inf, sqrt

import numpy as np
import pytest
from GTC import get_covariance, type_a, type_b, ureal

from labunc.metrology.calibration import Calibration, fit_line, net_signal

X = (0, 1, 2, 5, 10, 20)
Y = (3.1, 12.6, 23.4, 52.1, 104.9, 201.8)


def covariance(a, b):
    assert a.line == b.line
    return np.dot(a.shared, b.shared)


def test_two_samples_share_the_line_as_in_gtc():
    line = type_a.line_fit(X, Y)
    theirs = [line.x_from_y(signals) for signals in ([40, 41], [150])]
    ours = [Calibration(X, Y, signals).predict() for signals in ([40, 41], [150])]
    assert [(p.value, p.u, p.dof) for p in ours] == [
        pytest.approx((t.x, t.u, t.df)) for t in theirs
    ]
    assert covariance(*ours) == pytest.approx(get_covariance(*theirs))
    assert ours[0].u == pytest.approx(hypot(ours[0].own, *ours[0].shared))


def test_only_the_same_standards_make_the_same_line():
    line = Calibration(X, Y, [40]).predict().line
    assert Calibration([float(x) for x in X], list(Y), [90], weights="none").predict().line == line
    assert Calibration(X, Y, [40], weights="1/x").predict().line != line
    assert Calibration(X, Y, [40], model="blank").predict().line != line


def test_the_blanks_own_noise_counts():
    s = type_a.line_fit(X, Y).ssr ** 0.5 / 2
    y = [ureal(signal, s) for signal in Y]
    slope = sum(x * (signal - y[0]) for x, signal in zip(X, y, strict=True)) / np.dot(X, X)
    theirs = (ureal(30, s) - y[0]) / slope
    ours = Calibration(X, Y, [30], model="blank").predict()
    assert (ours.value, ours.u, ours.dof) == pytest.approx((theirs.x, theirs.u, 4))


def test_several_blanks_fix_the_intercept_at_their_mean():
    assert fit_line((0, *X), (3.5, *Y), "blank", "1/x").intercept == pytest.approx(3.3)


@pytest.mark.parametrize("sign", [1, -1])
def test_quadratic_against_polyfit(sign):
    y = sign * (np.array(Y) - 0.1 * np.square(X))
    coefficients, cov = np.polyfit(X, y, 2, cov=True)
    root = min(np.roots(coefficients - [0, 0, sign * 90]))
    s2 = np.sum((y - np.polyval(coefficients, X)) ** 2) / 3
    gradient = np.array([root**2, root, 1])
    u = sqrt(s2 + gradient @ cov @ gradient) / abs(np.polyval(np.polyder(coefficients), root))
    ours = Calibration(X, y, [sign * 90], model="quadratic").predict()
    assert (ours.value, ours.u, ours.dof) == pytest.approx((root, u, 3))


@pytest.mark.parametrize(
    ("rule", "power"),
    [("1/x", 1), (" 1 / X", 1), ("1/x²", 2), ("1/x^2", 2), ("1/X**2", 2), ("1/(x*x)", 2)],
)
def test_rules_weigh_the_blank_as_the_lowest_standard(rule, power):
    line = type_a.line_fit_rwls(X, Y, [max(x, 1) ** (power / 2) for x in X])
    theirs = line.x_from_y([80], s_y=sqrt(line.ssr / 4) * 7.7 ** (power / 2))
    calibration = Calibration(X, Y, concentration=theirs.x, weights=rule)
    assert calibration.fit.concentration(80) == pytest.approx(theirs.x)
    assert calibration.fit.summary().u_slope == pytest.approx(line.slope.u)
    assert calibration.predict().own == pytest.approx(
        sqrt(line.ssr / 4 * theirs.x**power) / line.slope.x
    )


@pytest.mark.parametrize("rule", ["1/s²", "1/s^2", "1/SD2", "1/(SD*SD)"])
def test_weights_from_replicates_equal_weights_from_their_s(rule):
    s = (0.2, 0.1, 0.4, 0.5, 1.5, 2.0)
    replicates = tuple(y + d * sd for y, sd in zip(Y, s, strict=True) for d in (-1, 0, 1))
    expected = np.polyfit(X, Y, 1, w=1 / np.array(s))
    for fit in (
        fit_line(X, Y, weights=rule, s=s),
        fit_line(tuple(np.repeat(X, 3).tolist()), replicates, weights=rule),
    ):
        assert [fit.slope, fit.intercept] == pytest.approx(expected)


def test_a_lucky_standard_does_not_make_its_neighbourhood_certain():
    def u(s):
        return Calibration(X, Y, [53], weights="1/s²", s=(1, 1, 1, s, 1, 1)).predict().u

    assert u(0.001) > u(1) / 2
    assert u(0) == pytest.approx(u(1))


def test_both_axes_against_gtc():
    u_x, u_y = [0.01 + 0.01 * x for x in X], [0.5 + 0.05 * x for x in X]
    a, b = type_b.line_fit_wtls(list(map(ureal, X, u_x)), list(map(ureal, Y, u_y))).a_b
    theirs = (ureal(80, 0.9) - a) / b
    ours = Calibration(X, Y, [80], u_x=u_x, u_y=u_y, signal_u=0.9).predict()
    assert (ours.value, ours.u, ours.dof) == pytest.approx((theirs.x, theirs.u, inf), rel=1e-5)


def test_a_large_offset_costs_no_digits():
    near = Calibration(X, Y, [80]).predict()
    far = Calibration([x + 1e7 for x in X], Y, [80]).predict()
    assert (far.value - 1e7, far.u) == pytest.approx((near.value, near.u), rel=1e-7)


def test_one_standard_takes_the_stated_figures():
    ours = Calibration([2], [50], [25], model="origin", stated_u=0.03, stated_u_rel=0.04).predict()
    assert (ours.value, ours.u, ours.dof, ours.stated) == (
        pytest.approx(1),
        pytest.approx(0.05),
        inf,
        True,
    )


def test_scatter_goes_before_a_stated_figure():
    assert Calibration(X, Y, [80], stated_u=9).predict() == Calibration(X, Y, [80]).predict()


def test_band_and_residuals():
    fit, line = fit_line(X, Y), type_a.line_fit(X, Y)
    top = line.intercept + line.slope * 20
    band = fit.band()
    assert (band.x[-1], band.upper[-1]) == pytest.approx((20, top.x + 2.7764451 * top.u))
    assert band.lower[-1] == pytest.approx(top.x - 2.7764451 * top.u)
    assert fit.residuals[-1] == pytest.approx(Y[-1] - top.x)
    assert fit_line((2,), (50,), "origin").band().upper == ()


def test_limits_from_blanks_go_before_those_from_the_line():
    calibration = Calibration(X, Y, [80], blanks=[2.9, 3.1, 3.3])
    slope = np.polyfit(X, Y, 1)[0]
    assert (calibration.limits.lod, calibration.limits.loq) == pytest.approx(
        (0.6 / slope, 2 / slope)
    )
    assert "DIN" in Calibration(X, Y, [80], blanks=[3, 3, 3]).limits.basis


def test_a_line_too_poor_for_din_still_has_limits():
    calibration = Calibration((0, 1, 2), (0.0, 1.1, 2.0), concentration=0)
    assert calibration.limits.loq == pytest.approx(10 * calibration.predict().u)


def test_net_signal():
    assert net_signal(500, internal_standard=2000, blank=0.05) == pytest.approx(0.2)
    assert net_signal(500, blank=20) == 480
