"""`{% load evaluation %}`: what templates/budgets/evaluation/ needs beyond an Evaluation itself."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import template

from budgets.charts import budget, calibration, table
from budgets.charts.chart import Chart
from labunc.metrology import FINDING_TITLES, determinations
from labunc.metrology.calibration import MODELS
from labunc.metrology.conformity import RULE_NAMES
from labunc.metrology.document import Finding
from labunc.metrology.results import Evaluation, InputResult

register = template.Library()

register.filter("table_rows", table.table_rows)
register.filter("contribution_bars", budget.contribution_bars)
register.filter("histogram", budget.monte_carlo_histogram)


@register.filter
def calibration_chart(entry: InputResult) -> Chart | None:
    if entry.fit is None:
        return None
    return calibration.calibration_chart(entry.fit, entry.unit, samples=[entry.value])


@register.filter
def calibrations(evaluation: Evaluation) -> list[InputResult]:
    return [entry for entry in evaluation.inputs if entry.fit]


@register.filter
def model_name(model: str) -> str:
    return MODELS[model]


@register.filter
def rule_name(rule: str) -> str:
    return RULE_NAMES[rule]


@register.filter
def finding_title(code: str) -> str:
    return FINDING_TITLES.get(code, code)


@register.filter
def reason_to_accept(finding: Finding, accepted: Sequence[Mapping[str, Any]]) -> str:
    """The reviewer's reason for accepting this finding, if there is one."""
    for entry in accepted or ():
        if (entry["code"], entry["input"]) == (finding.code, finding.input):
            return entry["reason"]
    return ""


@register.filter
def marks(entry: InputResult) -> list[str]:
    """Whether the input is stated or simulated, which must show wherever it does."""
    kinds = {evidence.kind for evidence in entry.input.evidence}
    labels = [component.label for component in entry.components]
    wholly = len(labels) < 2 or all(label.startswith("stated") for label in labels)
    words = {"stated": "stated" if wholly else "partly stated", "simulated": "simulated"}
    return [word for kind, word in words.items() if kind in kinds]


@register.filter
def simulated(evaluation: Evaluation) -> bool:
    return any("simulated" in marks(entry) for entry in evaluation.inputs)


@register.filter
def is_mean(evaluation: Evaluation) -> bool:
    return any(entry.source == determinations.SOURCE for entry in evaluation.inputs)


@register.filter
def label_of(evaluation: Evaluation, name: str) -> str:
    return dict(evaluation.document.labels).get(name, "")


@register.filter
def as_percent(fraction: float | None) -> float | None:
    return None if fraction is None else 100 * fraction


@register.filter
def link_among(ref: str, links: Mapping[str, Any]) -> Any:
    return links.get(ref)
