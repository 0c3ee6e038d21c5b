"""Steps that the sources which rest on validation data and control charts have in common."""

from dataclasses import replace
from math import isfinite, sqrt

from budgets.domain.causes import Page, incomplete
from budgets.domain.controls import controls_of
from budgets.domain.fields import Field, Kind
from budgets.domain.sources.base import listed
from budgets.domain.sources.source_data import SourceData
from budgets.domain.validation import kinds
from budgets.domain.validation.control_charts import Baseline, ControlChart
from budgets.domain.validation.control_entries import control_key
from budgets.domain.validation.series import LISTED, OnMaterial, by_material, needed, on_material
from instruments.kinds import code_key
from labunc.errors import Invalid
from labunc.metrology.document import Component, Evidence
from labunc.metrology.pooled_mean import excess_dof
from labunc.metrology.statement import significant, with_unit
from labunc.metrology.type_a import Estimate

SAMPLING = "sampling"  # an effect that more than one source can hold

CONTROL = Field(
    "control",
    "Control",
    Kind.TEXT,
    help="Its name in the runs. May stay empty if the method has one control only.",
)


def origin(given: SourceData, effect: str) -> str:
    """The `shared` key of an error of the validation, which every run of the method inherits."""
    return f"validation of {given.data.run.method_name}: {given.analyte} {effect}"


def scatter(precision: Estimate, label: str, group: str = "") -> Component:
    """A precision as a relative component. No sample shares it: each draws its own error."""
    estimated = isfinite(precision.dof)
    return Component(
        "t" if estimated else "normal",
        standard=precision.u,
        dof=precision.dof if estimated else None,
        relative=True,
        label=label,
        group=group,
    )


def beyond(
    precision: Estimate, held: float, label: str, group: str = "", *, ensemble: str | None
) -> list[Component]:
    """The part of a precision that exceeds a relative variance which another source holds.

    `ensemble` names the data behind it: a difference of two samples has their dof only once.
    """
    rest = precision.u**2 - held
    if rest <= 0:
        return []
    left = Estimate(1.0, sqrt(rest), excess_dof(precision.dof, rest, held))
    return [replace(scatter(left, label, group), ensemble=ensemble or "")]


def control_level(given: SourceData) -> float:
    """The concentration at which the control chart's precision was found."""
    limits = _chart(given).precision_baseline_at(controls_of(given.data).place).limits
    return abs(limits.centre) if limits else 0.0


def materials(given: SourceData, only: str | None = None) -> list[OnMaterial]:
    records = given.data.records
    found = [
        on_material(records, code, series, given.data.run.date)
        for code, series in by_material(needed(records, kinds.MATERIAL, given.analyte)).items()
        if not only or code_key(code) == code_key(only)
    ]
    if not found:
        raise Invalid(
            f"The method's validation has no results for {given.analyte} on {only}. "
            "Enter them, or name another material."
        )
    for material in found:
        if material.lapsed:
            given.raise_finding(
                "certificate-expired",
                f"{material.code} had no valid certificate on {material.day}, when it was last "
                "measured for the validation. Its certified value may not have held. Add the "
                "certificate of that day to the register, or measure a material that has one.",
            )
    return found


def chart_precision(given: SourceData) -> tuple[Estimate, list[Evidence]]:
    """The RSD of the baseline that is in force on the control's chart."""
    chart = _chart(given)
    baseline = chart.precision_baseline_at(controls_of(given.data).place)
    if baseline.limits is None:
        raise Invalid(
            f'The chart of {given.analyte} in "{chart.control}" has no two results that differ in '
            "its baseline. Enter earlier control results, or state the uncertainty."
        )
    if baseline.precision is None:
        raise Invalid(
            f'The results for {given.analyte} in "{chart.control}" scatter down to zero, so they '
            "give no relative precision. Name a control that holds more of it."
        )
    ref = f"chart:{given.data.run.method_id}?{chart.query}"
    evidence = [Evidence("data" if baseline.entries else "stated", _said(chart, baseline), ref)]
    if baseline.simulated:
        evidence.append(Evidence("simulated", f'Results of "{chart.control}" are simulated.'))
    return baseline.precision, evidence


def _chart(given: SourceData) -> ControlChart:
    charts, name = controls_of(given.data).charts(given.analyte), given["control"]
    chosen = [one for one in charts if not name or control_key(one.control) == control_key(name)]
    if len(chosen) == 1:
        return chosen[0]
    if not charts:
        raise Invalid(
            f"The method has no control results for {given.analyte} up to this run. Enter earlier "
            "ones on the method's validation page, or state the uncertainty."
        )
    known = ", ".join(f'"{chart.control}"' for chart in charts[:10])
    raise incomplete(
        f"Name the control in the method. {given.analyte} has charts of {known}.",
        Page.DATA,
        Page.METHOD,
    )


def _said(chart: ControlChart, baseline: Baseline) -> str:
    assert baseline.limits
    centre, s = (
        with_unit(significant(number, 4), chart.unit)
        for number in (baseline.limits.centre, baseline.limits.s)
    )
    text, entries = f'Chart of "{chart.control}": centre {centre}, s = {s}', baseline.entries
    if not entries:
        return f"{text}, stated from {baseline.period.starts}. {baseline.period.reason}"
    results = listed([entry.result for entry in entries[:LISTED]], chart.unit)
    text += f", from {len(entries)} runs between {entries[0].date} and {entries[-1].date}"
    text += "" if baseline.complete else f" (its baseline needs {baseline.period.size})"
    return f"{text}: {results}{' …' if len(entries) > LISTED else ''}"
