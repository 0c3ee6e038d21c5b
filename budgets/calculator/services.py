"""Calculations that store nothing, for the calculator and the API."""

import json
from importlib.resources import files
from typing import Any

from labunc.metrology import Calibration
from labunc.metrology.calibration import fit_line
from labunc.metrology.calibration.checks import numbers
from labunc.metrology.calibration.detection import detection_limits
from labunc.metrology.calibration.findings import calibration_findings, line_findings

JsonObject = dict[str, Any]
_OF_STANDARDS = ("x", "y", "model", "weights", "s", "u_x", "u_y")


def worked_examples() -> dict[str, JsonObject]:
    paths = sorted(files("labunc.metrology").joinpath("examples", "budgets").iterdir(), key=str)
    cases = (json.loads(path.read_text("utf-8")) for path in paths)
    return {case["name"]: case for case in cases}


def fit_standards(given: JsonObject) -> JsonObject:
    """Fit a budget document's `calibration`, and read its sample if it has one."""
    sample = {}
    if given.keys() - {*_OF_STANDARDS, "blanks"}:
        calibration = Calibration(**given)
        fit, limits, read = calibration.fit, calibration.limits, calibration.predict()
        findings = calibration_findings(calibration, read)
        sample = {"sample": {"value": read.value, "u": read.u, "dof": read.dof}}
    else:
        fit = fit_line(**{key: _frozen(key, given[key]) for key in _OF_STANDARDS if key in given})
        limits = detection_limits(fit, numbers(given.get("blanks", ()), "blanks"))
        findings = line_findings(fit)
    line = {"fit": fit.summary(), "limits": limits, "findings": findings}
    return line | {"residuals": fit.residuals} | sample


def _frozen(key: str, value: Any) -> Any:
    """Turn a list into a tuple, since fits are cached by their arguments."""
    return value if isinstance(value, str) else numbers(value, key)
