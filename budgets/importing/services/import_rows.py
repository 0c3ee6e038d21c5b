"""Works out a run's rows and entries after an import."""

from collections import defaultdict, deque
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from budgets.domain.entries import Entries, entry_key, look_up
from budgets.domain.run_data import RunData
from budgets.domain.sources.calibration import COVERED
from budgets.importing.plan.comparison import fit_entries
from budgets.importing.plan.import_plan import REPLACE, SAMPLE, Plan, PlannedRow
from budgets.importing.plan.readings import StoredReading, stored_readings
from budgets.runs.services.run_rows import MAX_NAME, DeterminationRow, SolutionRow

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
    first = _first_place(plan, data)
    for planned in plan.rows:
        if planned.kind != SAMPLE:
            readings = _readings(plan, planned)
            for line, values in readings.items():
                if u := u_of_level.get((line, values.get("nominal"))):
                    values["nominal_u"] = u
            row = SolutionRow(planned.name, planned.kind, readings, planned.left_out)
            place = first + planned.index
            kept.append(
                replace(row, sequence=place, series=planned.series, spike_of=planned.spike_of)
            )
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
    first = _first_place(plan, data)
    for planned in (row for row in plan.rows if row.kind == SAMPLE):
        entries = _dilution_entries(plan, planned, data)
        new = DeterminationRow(
            planned.name,
            entries,
            _readings(plan, planned),
            planned.left_out,
            sequence=first + planned.index,
            series=planned.series,
            name=planned.source.name[:MAX_NAME],
        )
        queue = waiting[planned.name]
        # A rejected reading must not take the mass that waits for its replacement.
        alike = (i for i in queue if bool(rows[i].left_out) == bool(new.left_out))
        index = next(
            (i for i in alike if rows[i].series == new.series or not rows[i].readings), None
        )
        if index is None:
            rows.append(new)
            continue
        queue.remove(index)
        old = rows[index]
        rows[index] = replace(
            new,
            id=old.id,
            # A row with readings from two files has no one place in the order of measurement.
            sequence=None if old.readings else new.sequence,
            entries={**old.entries, **entries},
            readings={**old.readings, **new.readings},
        )
    return [row for i, row in enumerate(rows) if row.readings or row.entries or i not in emptied]


def entries_after(plan: Plan, data: RunData) -> Entries:
    """Return the calibration entries that differ from those in force."""
    symbol, entries = data.definition.calibration, {**fit_entries(plan.matched, data)}
    if symbol is None:
        return {}
    standards = data.definition.symbol_of("standards")
    is_asked = standards and not standards.as_in_study
    if standards and is_asked and plan.stock_percent != data.entry(standards, "stock_percent", ""):
        entries[entry_key(standards.name, "stock_percent")] = plan.stock_percent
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
    return stored_readings(plan.matched, row, plan.export.net_signals)


def _dilution_entries(plan: Plan, row: PlannedRow, data: RunData) -> Entries:
    symbol = data.definition.symbol_of("dilution")
    if symbol is None:
        return {}
    factors = {m.analyte: row.own_dilution(m.column) for m in reversed(plan.matched)}
    return {
        entry_key(symbol.name, "factor", analyte): factor
        for analyte, factor in {"": row.dilution, **factors}.items()
        if factor
    }


def _first_place(plan: Plan, data: RunData) -> int:
    """Return where the file starts in the order of measurement: after the rows that stay."""
    replaced = {match.line.name for match in plan.matched} if plan.earlier == REPLACE else set()
    staying = (
        one for one in (*data.solutions, *data.determinations) if one.readings.keys() - replaced
    )
    return max((one.sequence + 1 for one in staying if one.sequence is not None), default=0)


def _is_measured(values: Mapping[str, Any]) -> bool:
    return bool(values.keys() & {"signals", "concentrations", "flag"})


def _without(row: Stored, lines: set[str]) -> Stored:
    return replace(row, readings={k: v for k, v in row.readings.items() if k not in lines})
