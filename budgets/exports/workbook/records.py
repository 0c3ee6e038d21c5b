"""The sheets that hold labunc's own figures, to compare the live sheet with."""

from collections.abc import Mapping, Sequence

from budgets.charts.chart import in_unit
from budgets.exports.finding_meanings import meaning_of
from budgets.exports.workbook.sheet import Formula, Sheet
from labunc import __version__
from labunc.metrology import Evaluation
from labunc.metrology.calibration import MODELS
from labunc.metrology.findings import finding_title


def write_results(
    sheet: Sheet,
    evaluation: Evaluation,
    record: Mapping[str, str | float | None],
    accepted: Sequence[Mapping[str, str]] | None,
) -> None:
    sheet.widths(22, 34, 14, further=7)
    sheet.add([f"As labunc {__version__} computed them. These do not follow a change."], "note")
    sheet.add()
    plain = ("reported", "statement", "value", "unit", "u", "dof", "k", "U")
    figures = {name: getattr(evaluation, name) for name in plain}
    figures |= {"coverage": evaluation.coverage_text, "u by Kragten": evaluation.kragten.u}
    for name, content in (figures | dict(record)).items():
        if content not in ("", None, float("inf")):
            sheet.add([name, content], "left")
    sheet.add()
    contribution = in_unit("Contribution", evaluation.unit)
    headings = ("Value", "u", "Degrees of freedom", "Sensitivity", contribution, "Share (%)")
    sheet.headings(["Input", "Quantity", "Unit"], headings)
    for one in evaluation.inputs:
        figures_of = (one.value, one.u, one.dof, one.sensitivity, one.contribution, one.percent)
        sheet.add([one.name, one.label, one.unit, *figures_of])
    if evaluation.covariance:
        sheet.add(["Covariance", *[None] * 7, evaluation.covariance.percent])
    sheet.add()
    for finding in evaluation.findings if accepted is None else ():
        sheet.add(["Finding", finding_title(finding.code), finding.message])
    for signed in accepted or ():
        sheet.add(["Finding", finding_title(signed["code"]), meaning_of(signed["code"])])
        sheet.add(["Accepted because", signed["reason"]])


def write_calibrations(sheet: Sheet, evaluation: Evaluation) -> None:
    sheet.widths(24, 15, further=3)
    sheet.add(
        ["The fit is labunc’s. What is read from it is an input of the sheet Kragten."], "note"
    )
    for entry in evaluation.inputs:
        if not (entry.fit and entry.input.calibration):
            continue
        fit, summary = entry.fit, entry.fit.summary()
        sheet.add()
        sheet.headings([f"{entry.name}: {MODELS[fit.model]}"], ["Value", "u"])
        a, b, c = (f"$B${sheet.row + power}" for power in range(3))
        sheet.add(["Intercept", fit.intercept, summary.u_intercept])
        sheet.add(["Slope", fit.slope, summary.u_slope])
        sheet.add(["Curvature", fit.curvature, summary.u_curvature])
        sheet.add(["Residual s", fit.residual_sd])
        sheet.add(["Degrees of freedom", fit.dof])
        sheet.add(["Weights", fit.weighting or "none"])
        for signal in entry.input.calibration.signals:
            sheet.add(["Signal of the sample", signal])
        sheet.add([in_unit("Sample", entry.unit), entry.value, entry.u], "result")
        sheet.add()
        concentration = in_unit("Standard", entry.unit)
        sheet.headings([], [concentration, "Signal", "Weight", "Fitted", "Residual"])
        for x, y, weight, residual in zip(fit.x, fit.y, fit.weights, fit.residuals, strict=True):
            row = sheet.row
            fitted = Formula(f"{a}+({b}+{c}*A{row})*A{row}", fit.signal(x))
            sheet.add([x, y, weight, fitted, Formula(f"B{row}-D{row}", residual)])


def write_evidence(sheet: Sheet, evaluation: Evaluation) -> None:
    sheet.widths(12, 12, 90, 30, 18, 12, 12, 18, 66)
    sheet.add()
    headings = ("Input", "Kind", "Evidence", "Issuer", "Number", "Valid from", "Valid until")
    sheet.headings([*headings, "Record", "SHA-256"])
    for given in evaluation.document.inputs:
        for reading in given.readings or ():
            sheet.add([given.name, "reading", reading], "left")
        for one in given.evidence:
            days = (day.isoformat() if day else "" for day in (one.valid_from, one.valid_until))
            origin = (one.issuer, one.number, *days, one.ref, one.sha256)
            sheet.add([given.name, one.kind, one.text, *origin])
