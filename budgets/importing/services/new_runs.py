"""Plans a run that starts from its export. The pages, the API and `labunc work-up` share this."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from budgets.domain.method_file import definition_json, read_definition
from budgets.domain.records import DeterminationData, RunDetails, SampleName, SolutionData
from budgets.domain.run_data import RunData
from budgets.importers import Export
from budgets.importers.standards_table import StandardsTable
from budgets.importing.plan import Plan, propose
from budgets.importing.plan.import_plan import Cells
from budgets.importing.plan.plain_method import plain_method, units_of
from budgets.importing.plan.remembered import Remembered
from budgets.importing.services import import_rows
from budgets.models import Method, MethodVersion, Run
from budgets.runs.services.run_rows import checked_determinations, checked_solutions
from instruments.register import Register
from labunc.errors import Invalid, within
from labunc.metrology.units import parse_unit
from labunc.wording import some_of

STANDARDS, CALIBRATION_U = "standards", "calibration_u"  # the places of the two questions


@dataclass(frozen=True)
class PlannedRun:
    """`run` may be unsaved, and so may its method. `data` is the run before the import."""

    run: Run
    data: RunData
    plan: Plan


def plain_version(
    export: Export, name: str, table: StandardsTable | None, unit: str | None = None
) -> MethodVersion:
    """Make the unsaved first version of the plain method for this file."""
    if unit:
        with within("unit"):
            parse_unit(unit)
    content = definition_json(read_definition(plain_method(export, table, unit)))
    return MethodVersion(method=Method(name=name), number=1, content=content)


def unsaved_data(run: Run) -> RunData:
    version = run.version
    return RunData(
        run=RunDetails(0, run.code, run.date, False, "", 0, version.method.name, 0, version.number),
        definition=version.definition,
        entries=run.entries,
        solutions=[],
        determinations=[],
        register=Register(run.date),
        records=_NoHistory(),
    )


def plan_run(
    export: Export,
    run: Run,
    corrections: Cells,
    table: StandardsTable | None = None,
    remembered: Remembered | None = None,
) -> PlannedRun:
    """Plan the import into a run that is not saved yet."""
    version, data = run.version, unsaved_data(run)
    plan = propose(export, data, corrections, remembered, table)
    apart = {n: u for n, u in units_of(export).items() if n not in version.definition.lines}
    if apart and version.pk is None:
        doubt = (
            f"A method has one unit, and {some_of(dict.fromkeys(apart.values()))} does not convert "
            f"to {version.definition.unit or 'a plain number'}. So there are no results for "
            f"{some_of(apart)}. Work the file up once more for them, with their unit."
        )
        plan = replace(plan, doubts=(doubt, *plan.doubts))
    return PlannedRun(run, data, plan)


def stated_cells(stock_u: float | None, calibration_u: float | None, given_as: str) -> Cells:
    """Turn the two relative uncertainties, as fractions, into corrections of the plan."""
    cells: dict[str, Any] = {}
    if stock_u is not None:
        if not 0 <= stock_u < 1:
            raise Invalid("Give a fraction from 0 to below 1: 0.005 is 0.5 %.", "stock_u")
        cells["stock_percent"] = float(f"{100 * stock_u:.15g}")
    if calibration_u is not None:
        if not 0 < calibration_u < 1:
            raise Invalid("Give a fraction above 0 and below 1: 0.03 is 3 %.", CALIBRATION_U)
        cells["stated_percent"] = float(f"{100 * calibration_u:.15g}")
        cells["reference"] = f"Stated by the analyst, as {given_as}."
    return cells


def open_question(planned: PlannedRun) -> Invalid | None:
    """Return what has to be answered before any line can give a result, if anything."""
    plan = planned.plan
    if plan.problems:  # they come first
        return None
    lacking = [] if plan.stated_percent else import_rows.lacking_u(plan, planned.data)
    if not plan.comparisons or any(
        c.ours and c.match.analyte not in lacking for c in plan.comparisons
    ):
        return None
    if any(c.needs_stated_u and c.match.analyte not in lacking for c in plan.comparisons):
        return None
    if lacking:
        return Invalid(
            f"What is the relative standard uncertainty of the calibration of {some_of(lacking)}? "
            "The file cannot show it: that takes signals, and nominals at more levels than the "
            "line needs.",
            CALIBRATION_U,
        )
    if any(match.is_addition for match in plan.matched):
        return Invalid(plan.comparisons[0].problem or "The file holds no samples.")
    if not plan.standards:
        return Invalid(
            "The file has signals, but neither concentrations nor standards. Export it again with "
            "its calibration, or mark the standards in the preview of an import."
        )
    if not any(x for match in plan.matched for x in match.nominals.values()):
        names = some_of(dict.fromkeys(row.name for row in plan.standards))
        return Invalid(
            f"What do the standards hold? The file gives no nominal concentrations for {names}.",
            STANDARDS,
        )
    return Invalid(f"No line can be calibrated. {plan.comparisons[0].problem}")


def data_after(planned: PlannedRun) -> RunData:
    """Return the run's records as the import would store them, checked in the same way."""
    run, data, plan = planned.run, planned.data, planned.plan
    shared = ("position", "readings", "left_out", "sequence", "series")
    solutions = [
        SolutionData(**_fields(one, *shared, "name", "kind", "spike_of"))
        for one in checked_solutions(run, import_rows.solutions_after(plan, data))
    ]
    samples: dict[str, SampleName] = {}
    determinations = []
    for one in checked_determinations(run, import_rows.determinations_after(plan, data)):
        code = one.sample.code
        determinations.append(
            DeterminationData(
                pk=one.position + 1,
                sample=samples.setdefault(code, SampleName(len(samples) + 1, code)),
                name=one.name or code,
                **_fields(one, *shared, "number", "entries"),
            )
        )
    entries = data.definition.clean_entries(
        {**data.entries, **import_rows.entries_after(plan, data)}
    )
    return replace(data, entries=entries, solutions=solutions, determinations=determinations)


def _fields(record: object, *names: str) -> dict[str, Any]:
    return {name: getattr(record, name) for name in names}


class _NoHistory:
    """A run that is not saved reads no validation data or control charts."""

    def series(self, kind: str, name: str) -> list[Any]:
        return []

    def approved_results(self, sample: str, analyte: str) -> list[Any]:
        return []

    def register(self, day: dt.date) -> Register:
        return Register(day)

    def charts(
        self, run_id: int | None = None, own: Iterable[Any] = (), *, only: str | None = None
    ) -> dict[tuple[str, str], Any]:
        return {}
