import json

import pytest

from labunc.metrology.calibration import Calibration, fit_line
from labunc.metrology.calibration.detection import from_line
from tests.cases import WORKED_EXAMPLES, worked_example
from tests.metrology.nist import certified, read_dataset


def calibration_of(case):
    return Calibration(**case["document"]["inputs"][0]["calibration"])


@pytest.mark.parametrize("name", ["line-din32645", "line-massart-weighted-15", "line-quam-a5"])
def test_published_lines(name):
    case = worked_example(name)
    calibration = calibration_of(case)
    summary, prediction = calibration.fit.summary(), calibration.predict()
    for key in ("intercept", "slope", "residual_sd", "u_intercept", "u_slope", "correlation"):
        assert getattr(summary, key) == pytest.approx(case["fit"][key], rel=1e-10), key
    for key in ("value", "u", "dof"):
        assert getattr(prediction, key) == pytest.approx(case["expected"][key], rel=1e-10), key


def test_din_32645_limits():
    case = worked_example("line-din32645")
    calibration = calibration_of(case)
    limits = from_line(calibration.fit, **case["detection_limits"])
    for key in ("critical_value", "lod", "loq"):
        assert getattr(limits, key) == pytest.approx(case["fit"][key], rel=1e-9), key
    assert calibration.limits == limits


def test_heroin_line():
    calibration = calibration_of(worked_example("heroin-al"))
    assert calibration.fit.residual_sd == pytest.approx(0.01203, abs=5e-6)
    assert calibration.predict().u == pytest.approx(2.31345, abs=2e-3)
    assert str(calibration.fit.lack_of_fit) == "F(2, 8) = 16.1, p = 0.002"


def test_pearson_york():
    case = json.loads((WORKED_EXAMPLES / "validation" / "pearson-york.json").read_text("utf-8"))
    fit = fit_line(**{key: tuple(case[key]) for key in ("x", "y", "u_x", "u_y")})
    for key in ("intercept", "slope", "residual_sd", "u_intercept", "u_slope"):
        assert getattr(fit.summary(), key) == pytest.approx(case["expected"][key], rel=1e-6), key
    assert not fit.lack_of_fit.rejects


@pytest.mark.parametrize(
    ("name", "model", "parameters"),
    [
        ("Norris", "line", ["intercept", "slope"]),
        ("NoInt1", "origin", [None, "slope"]),
        ("Pontius", "quadratic", ["intercept", "slope", "curvature"]),
    ],
)
def test_nist_regressions_to_ten_digits(name, model, parameters):
    header, y, x = read_dataset(name)
    summary = fit_line(x, y, model).summary()
    for power, parameter in enumerate(parameters):
        if parameter:
            ours = [getattr(summary, parameter), getattr(summary, f"u_{parameter}")]
            assert ours == pytest.approx(certified(header, f"B{power}"), rel=1e-10, abs=0)
    assert [summary.residual_sd] == pytest.approx(certified(header, "Deviation"), rel=1e-10, abs=0)
    assert [summary.r_squared] == pytest.approx(certified(header, "R-Squared"), rel=1e-10)
