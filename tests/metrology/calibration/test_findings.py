import numpy as np
import pytest
from scipy import stats

from labunc.metrology.calibration import Calibration, fit_line
from labunc.metrology.calibration.findings import calibration_findings
from tests.cases import worked_example

X = np.repeat([1.0, 2, 5, 10, 20, 50], 3)
WOBBLE = np.tile([-1.0, 0.2, 0.8], 6)
SOUND = {"x": X, "y": 10 * X + 0.1 * WOBBLE}


def findings(loq=None, **fields):
    calibration = Calibration(**fields)
    raised = calibration_findings(calibration, calibration.predict(), "c0", "mg/L", loq)
    assert all(finding.input == "c0" for finding in raised)
    return {finding.code: finding.message for finding in raised}


@pytest.mark.parametrize("concentration", [1, 7, 50])
def test_a_sound_line_raises_nothing(concentration):
    assert not findings(**SOUND, concentration=concentration)


def test_heroin_aluminium_lacks_fit():
    raised = findings(**worked_example("heroin-al")["document"]["inputs"][0]["calibration"])
    assert list(raised) == ["lack-of-fit"]
    assert "F(2, 8) = 16.1, p = 0.002" in raised["lack-of-fit"]


@pytest.mark.parametrize(("concentration", "remedy"), [(0.9, "lower"), (51, "Dilute")])
def test_extrapolation(concentration, remedy):
    message = findings(**SOUND, concentration=concentration)["extrapolation"]
    assert "1 to 50 mg/L" in message
    assert remedy in message


def test_a_lone_standard_reaches_from_zero_to_itself():
    lone = {"x": [2], "y": [50], "model": "origin", "stated_u_rel": 0.02}
    assert not findings(**lone, signals=[25])
    assert list(findings(**lone, signals=[60])) == ["extrapolation"]


def test_the_loq_is_the_stated_one_then_the_blanks_then_the_lines():
    noisy = {"x": X, "y": 10 * X + 3 * WOBBLE, "concentration": 1.5}
    assert "DIN 32645" in findings(**noisy)["below-loq"]
    assert not findings(**noisy, blanks=[-1, 0, 1])
    assert "of 2 mg/L (from 3 blanks)" in findings(**noisy, blanks=[-2, 0, 2])["below-loq"]
    assert not findings(**noisy, blanks=[-2, 0, 2], loq=1.4)
    assert "as stated" in findings(**noisy, loq=1.6)["below-loq"]


def test_unequal_variance_is_cured_by_the_right_weights():
    fanned = {"x": X, "y": 10 * X + 0.1 * X * WOBBLE, "concentration": 30}
    assert list(findings(**fanned)) == ["unequal-variance"]
    assert not findings(**fanned, weights="1/x²")
    assert (
        "weights (1/x²)" in findings(**SOUND, concentration=30, weights="1/x²")["unequal-variance"]
    )


def test_bartlett_against_scipy():
    y = 10 * X + np.sqrt(X) * WOBBLE
    ours = fit_line(tuple(X), tuple(y)).unequal_variance
    assert (ours.statistic, ours.p) == pytest.approx(tuple(stats.bartlett(*y.reshape(6, 3))))


def test_an_intercept_fails_a_line_through_the_origin():
    offset = {"x": X, "y": SOUND["y"] + 2, "concentration": 30}
    assert list(findings(**offset, model="origin")) == ["lack-of-fit"]


def test_curvature_is_seen_without_replicates():
    x = np.arange(1.0, 9)
    y = 10 * x - 0.2 * x**2 + 0.05 * WOBBLE[:8]
    line, parabola = (np.polyfit(x, y, degree, full=True)[1][0] for degree in (1, 2))
    assert fit_line(tuple(x), tuple(y)).lack_of_fit.statistic == pytest.approx(
        5 * (line / parabola - 1)
    )
    assert list(findings(x=x, y=y, concentration=6)) == ["lack-of-fit"]
    assert not findings(x=x, y=y, concentration=6, model="quadratic")


def test_points_that_stray_beyond_their_given_uncertainties():
    assert "lack-of-fit" in findings(**SOUND, concentration=7, u_y=[0.01] * 18)
    assert not findings(**SOUND, concentration=7, u_y=[0.1] * 18)


def test_a_slope_that_is_mostly_noise():
    assert "nonlinear" in findings(x=X, y=X + 40 * WOBBLE, concentration=20)
