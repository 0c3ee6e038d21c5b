"""Works out a run's rows and entries after an import."""

from collections import defaultdict, deque
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any, TypeVar

from budgets.domain.entries import Entries, entry_key, look_up
from budgets.domain.run_data import RunData
from budgets.domain.sources.calibration import COVERED
from budgets.importing.plan.import_plan import REPLACE, SAMPLE, Plan, PlannedRow
from budgets.importing.plan.readings import StoredReading, stored_reading
from budgets.runs.services.run_rows import DeterminationRow, SolutionRow

Stored = TypeVar("Stored", SolutionRow, DeterminationRow)


def solutions_after(plan: Plan, data: RunData) -> list[SolutionRow]:
    """Merge the file's solutions into the run's, replacing empty standards but keeping their u."""
    lines = {match.line.name for match in plan.matched}
    stored = [SolutionRow.of(solution) for solution in data.solutions]
    u_of_level = {
        (line, values.get("nominal")): values["nominal_u"]
        for row in stored
        for line, values in row.readings.items()
        if "nominal_u" in values
    }
    kept = []
    for row in stored:
        is_laid_out = not any(_is_measured(values) for values in row.readings.values())
        if plan.earlier == REPLACE or (is_laid_out and plan.standards):
            had_readings, row = bool(row.readings), _without(row, lines)
            if not row.readings and (had_readings or is_laid_out):
                continue
        kept.append(row)
    for planned in plan.rows:
        if planned.kind != SAMPLE:
            readings = _readings(plan, planned)
            for line, values in readings.items():
                if u := u_of_level.get((line, values.get("nominal"))):
                    values["nominal_u"] = u
            kept.append(SolutionRow(planned.name, planned.kind, readings, planned.left_out))
    return kept


def determinations_after(plan: Plan, data: RunData) -> list[DeterminationRow]:
    """Merge the file's samples into the run's rows, so that masses may be entered first."""
    lines = {match.line.name for match in plan.matched}
    rows = [DeterminationRow.of(determination) for determination in data.determinations]
    emptied = set()
    if plan.earlier == REPLACE:
        emptied = {index for index, row in enumerate(rows) if row.readings.keys() & lines}
        rows = [_without(row, lines) for row in rows]
    waiting: dict[str, deque[int]] = defaultdict(deque)
    for position, row in enumerate(rows):
        if not row.readings.keys() & lines:
            waiting[row.sample].append(position)
    dilution = next((s.name for s in data.definition.symbols if s.source == "dilution"), None)
    for planned in (row for row in plan.rows if row.kind == SAMPLE):
        entries = {}
        if dilution and planned.dilution:
            entries[entry_key(dilution, "factor")] = planned.dilution
        new = DeterminationRow(planned.name, entries, _readings(plan, planned), planned.left_out)
        queue = waiting[planned.name]
        # A rejected reading must not take the mass that waits for its replacement.
        index = next((i for i in queue if bool(rows[i].left_out) == bool(new.left_out)), None)
        if index is None:
            rows.append(new)
            continue
        queue.remove(index)
        old = rows[index]
        rows[index] = replace(
            new,
            id=old.id,
            entries={**old.entries, **entries},
            readings={**old.readings, **new.readings},
        )
    return [row for i, row in enumerate(rows) if row.readings or row.entries or i not in emptied]


def entries_after(plan: Plan, data: RunData) -> Entries:
    """Return the calibration entries that differ from those in force."""
    symbol, entries = data.definition.calibration, {}
    if symbol is None:
        return {}
    for match in plan.matched:
        in_force = asdict(data.line(match.line).fitting)
        for option, value in asdict(match.fitting).items():
            if value != in_force[option]:
                entries[entry_key(symbol.name, option, match.analyte)] = value
    if plan.stated_percent:
        for analyte in lacking_u(plan, data):
            entries[entry_key(symbol.name, "stated_percent", analyte)] = plan.stated_percent
            entries[entry_key(symbol.name, "reference", analyte)] = plan.reference
    return entries


def lacking_u(plan: Plan, data: RunData) -> list[str]:
    """List the analytes whose calibration has no uncertainty: fitted, stated or top-down."""
    symbol = data.definition.calibration
    analytes = dict.fromkeys(c.match.analyte for c in plan.comparisons if c.needs_stated_u)
    return [
        analyte
        for analyte in analytes
        if symbol
        and not _covered(data, symbol.name, analyte)
        and not any(
            look_up(data.layers(), symbol.name, f, analyte) for f in ("stated_percent", "stated_u")
        )
    ]


def _covered(data: RunData, symbol: str, analyte: str) -> bool:
    found = look_up(data.layers(), symbol, "uncertainty", analyte)
    return found is not None and found.value == COVERED


def _readings(plan: Plan, row: PlannedRow) -> dict[str, StoredReading]:
    readings = {
        match.line.name: stored_reading(match, row, plan.export.net_signals)
        for match in plan.matched
    }
    return {line: values for line, values in readings.items() if values}


def _is_measured(values: Mapping[str, Any]) -> bool:
    return bool(values.keys() & {"signals", "concentrations", "flag"})


def _without(row: Stored, lines: set[str]) -> Stored:
    return replace(row, readings={k: v for k, v in row.readings.items() if k not in lines})
