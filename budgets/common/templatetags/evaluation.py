"""`{% load evaluation %}`: filters for templates/budgets/common/evaluation/."""

from collections.abc import Mapping
from typing import Any

from django import template

from budgets.charts import budget, calibration, table
from budgets.charts.chart import Chart
from budgets.charts.combination import COMBINATIONS, Combination
from budgets.charts.input_marks import marks, reason_to_accept
from labunc.metrology import verdict_text
from labunc.metrology.calibration import MODELS
from labunc.metrology.combined import combination_of
from labunc.metrology.conformity import RULE_NAMES
from labunc.metrology.findings import finding_title
from labunc.metrology.results import Evaluation, InputResult, Result
from labunc.metrology.statement import as_percent
from labunc.metrology.text_report import interval_within_bounds

register = template.Library()

register.filter(as_percent)
register.filter(finding_title)
register.filter(interval_within_bounds)
register.filter(marks)
register.filter("noise_figures", calibration.noise_figures)
register.filter(reason_to_accept)
register.filter("table_rows", table.table_rows)
register.filter("contribution_bars", budget.contribution_bars)
register.filter("histogram", budget.monte_carlo_histogram)


@register.filter
def calibration_chart(entry: InputResult) -> Chart | None:
    if entry.fit is None:
        return None
    return calibration.chart_of_input(entry)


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
def verdict(result: Result) -> verdict_text.Verdict | None:
    limits = result.document.limits
    if limits is None or result.conformity is None:
        return None
    return verdict_text.verdict(limits, result.conformity, result.unit, result.u)


@register.filter
def simulated(evaluation: Evaluation) -> bool:
    return any(
        one.kind == "simulated" for entry in evaluation.inputs for one in entry.input.evidence
    )


@register.filter
def why_undecided(evaluation: Evaluation, released: bool = False) -> str:
    """Why there is no decision on conformity although there are limits."""
    if evaluation.conformity and evaluation.held_back and not released:
        return "The result is held back, so nothing is decided from it."
    return next((one.message for one in evaluation.findings if one.code == "no-decision"), "")


@register.filter
def combination(evaluation: Evaluation) -> Combination | None:
    return COMBINATIONS.get(combination_of(evaluation.document))


@register.filter
def label_of(evaluation: Evaluation, name: str) -> str:
    return dict(evaluation.document.labels).get(name, "")


@register.filter
def link_among(ref: str, links: Mapping[str, Any]) -> Any:
    return links.get(ref)
