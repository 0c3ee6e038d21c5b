"""Our models give the very lines that real instruments drew."""

import json
import re

import pytest

from budgets.importers import Kind, Reading, read_export
from labunc.metrology.calibration import fit_line
from tests.cases import export


def nominal(solution, reading):
    """Where the file has none, these files' names are right: "MIV 5 ppb", "STD 250 PPb"."""
    named = re.fullmatch(r"(MIV|STD) ([\d.]+) ?(ppb|ppm)", solution.name, re.IGNORECASE)
    if reading.nominal is not None or not named:
        return reading.nominal
    return float(named[2]) / (1000 if named[3] == "PPb" else 1)


def standards(run, analyte):
    """Concentration, signal and s of the first blank and of each standard."""
    read = [(each, each.readings[analyte]) for each in run.solutions if analyte in each.readings]
    blanks = (reading for solution, reading in read if solution.kind == Kind.BLANK)
    blank = Reading(analyte, signal=0.0) if run.net_signals else next(blanks)
    points = [(0.0, blank.signal, blank)]
    for solution, reading in read:
        if solution.kind == Kind.STANDARD and reading.signal is not None:
            points.append((nominal(solution, reading), reading.signal, reading))
    return [(x, y, abs(y) * (r.rsd_percent or 0) / 100) for x, y, r in points if x is not None]


@pytest.mark.parametrize(
    ("name", "model", "weights"),
    [
        ("agilent-masshunter/msms-cps-and-conc.xlsx", "blank", None),
        ("agilent-icp-expert/al-cu-replicates.xlsx", "blank", "1/s²"),
        ("thermo-qtegra/icap-oes-aliquots.csv", "blank", None),
        ("perkinelmer-syngistix/avio-oes-with-calibration-sheet.xlsx", "line", None),
        ("perkinelmer-winlab/five-replicates-demo.csv", "line", None),
        ("perkinelmer-syngistix/nexion350x-rock-digests.xlsx", "origin", None),
        ("perkinelmer-winlab/biomass-run1.csv", "origin", None),
    ],
)
def test_the_instruments_line(name, model, weights):
    run = read_export(export(name).read_bytes(), name)
    facts = json.loads(export("facts.json").read_text("utf-8"))[name]
    for analyte, line in facts["calibration_check"]["per_analyte"].items():
        x, y, s = zip(*standards(run, analyte), strict=True)
        fit = fit_line(x, y, model, weights, s if weights else ())
        assert (fit.intercept, fit.slope) == pytest.approx((line["intercept"], line["slope"])), (
            analyte
        )
