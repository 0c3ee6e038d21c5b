"""Works an export up as a first import would, and gathers its lines, findings and results."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from budgets.assembly import Outcome, outcomes
from budgets.domain.batch.verdict import verdict_of
from budgets.domain.definition import Line
from budgets.domain.quantification import limit_of
from budgets.domain.run_data import RunData
from budgets.importers import Export
from budgets.importers.standards_table import StandardsTable
from budgets.importing.plan.checks import UNCALIBRATED
from budgets.importing.services import import_rows, new_runs
from budgets.models import Run
from budgets.models.budget import RESULT
from labunc.errors import Invalid

NO_RESULT = "no-result"
UNCONFIRMED = "unconfirmed"  # what the preview would have asked the analyst to check
_FIGURES = ("value", "u", "k", "U", "statement", "reported")

Json = dict[str, Any]


@dataclass(frozen=True)
class WorkUp:
    layout: str
    date: dt.date | None
    notes: Sequence[str]  # on how the file was read
    lines: list[Json]
    findings: list[Json]
    results: list[Json]
    holding: set[int]  # the places among `findings` of those that hold results back

    def as_json(self) -> Json:
        return {
            "date": self.date and self.date.isoformat(),
            "lines": self.lines,
            "findings": self.findings,
            "results": self.results,
        }


def work_up(
    export: Export,
    name: str,
    table: StandardsTable | None = None,
    stock_u: float | None = None,
    calibration_u: float | None = None,
    unit: str | None = None,
) -> WorkUp:
    if export.holds_ratios:
        raise Invalid(
            "Isotope dilution rests on the register's balances and assay standard. Import this "
            "file on the pages, or by the API."
        )
    cells = new_runs.stated_cells(stock_u, calibration_u, "--calibration-u")
    version = new_runs.plain_version(export, "Concentration in solution", table, unit)
    run = Run(code=name, version=version, date=export.date or dt.date.today())
    planned = new_runs.plan_run(export, run, cells, table)
    plan = planned.plan
    if plan.problems:
        raise Invalid(" ".join(plan.problems))
    if question := new_runs.open_question(planned):
        raise question
    data = new_runs.data_after(planned)
    found = [one for one in outcomes(data) if one.determination == RESULT]
    of_batch = [*verdict_of(data).findings, *filter(None, (one.disagreement for one in found))]
    lacking = [] if plan.stated_percent else import_rows.lacking_u(plan, planned.data)
    said = [text for key, text in plan.habits.items() if key.startswith(UNCALIBRATED)]
    return WorkUp(
        layout=export.layout,
        date=export.date,
        notes=plan.notes,
        lines=[_line(data, match.line) for match in plan.matches],
        findings=[
            *(_finding(one.code, one.message, one.analyte, one.solutions) for one in of_batch),
            *_without_figures(found, lacking),
            *(_finding(UNCONFIRMED, doubt, None, ()) for doubt in plan.doubts if doubt not in said),
        ],
        results=[_result(one, data.definition.unit) for one in found],
        holding={place for place, one in enumerate(of_batch) if one.holds},
    )


def _line(data: RunData, line: Line) -> Json:
    """Describe a line. Of several calibrations it names all standards, and the highest limits."""
    fitted = [data.line(line, number) for number in data.calibrations(line)]
    standards, limits = [], []
    for one in fitted:
        try:
            standards += [point.name for point in one.points if point.nominal]
            limits += [limit.limits] if (limit := limit_of(data, one)) else []
        except Invalid:
            continue
    return {
        "analyte": line.name,
        "unit": data.definition.unit,
        "model": fitted[0].model if standards else None,
        "weights": fitted[0].fitting.weighting if standards else None,
        "standards": list(dict.fromkeys(standards)),
        "lod": max((float(one.lod) for one in limits), default=None),
        "loq": max((float(one.loq) for one in limits), default=None),
    }


def _finding(code: str, message: str, analyte: str | None, solutions: Sequence[str]) -> Json:
    return {"code": code, "message": message, "analyte": analyte, "solutions": list(solutions)}


def _without_figures(found: Sequence[Outcome], lacking_u: Sequence[str]) -> list[Json]:
    """Say once for each line and cause why results have no figures."""
    names: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for one in found:
        if isinstance(one.result, Invalid):
            why = str(one.result)
            if one.analyte in lacking_u:
                why = "The line shows no uncertainty of its own. State one with --calibration-u."
            names[one.analyte, why] |= dict.fromkeys(row.name for row in one.rests_on)
    return [
        _finding(NO_RESULT, f"{analyte}: {why}", analyte, list(own))
        for (analyte, why), own in names.items()
    ]


def _result(outcome: Outcome, unit: str) -> Json:
    result = None if isinstance(outcome.result, Invalid) else outcome.result
    codes = [finding.code for finding in result.findings] if result else [NO_RESULT]
    return {
        "sample": outcome.sample.code,
        "analyte": outcome.analyte,
        "unit": unit,
        **{name: getattr(result, name, None) for name in _FIGURES},
        "solutions": list(dict.fromkeys(row.name for row in outcome.rests_on)),
        "findings": list(dict.fromkeys(codes)),
        "usable": result is not None and not result.held_back,
    }
