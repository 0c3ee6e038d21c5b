"""Gives each line its unit, and what its standards and checks hold."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from budgets.domain.readings import SolutionKind
from budgets.importers.standards_table import StandardsTable
from budgets.importing.plan import check_values, matching, nominals
from budgets.importing.plan.checks import PlanChecks
from budgets.importing.plan.import_plan import (
    CHECKS,
    Cells,
    LineMatch,
    NominalSource,
    PlannedRow,
    cell,
    standards_among,
)
from budgets.importing.plan.remembered import Remembered
from budgets.importing.plan.solution_names import amounts_in
from labunc.errors import Invalid

Rows = tuple[PlannedRow, ...]
ByRow = Mapping[int, float | None]


class Concentrations:
    def __init__(
        self,
        checks: PlanChecks,
        corrections: Cells,
        remembered: Remembered,
        table: StandardsTable | None,
    ) -> None:
        self.checks, self.corrections, self.table = checks, corrections, table
        self.last_time, self.data = remembered.nominals, checks.data
        symbol = self.data.definition.calibration
        self.unit = symbol.unit if symbol else ""

    def added_to(self, matches: Sequence[LineMatch], rows: Rows) -> list[LineMatch]:
        matches = [self._with_nominals(self._with_unit(match, rows), rows) for match in matches]
        named = check_values.named_values(matches, rows, self.unit)
        matches = [self._with_expected(m, rows, named[m.line.name]) for m in matches]
        checks = [row for row in rows if row.kind in CHECKS]
        if self.table and not any(
            self._tabled(match, standards_among(rows), True) or self._tabled(match, checks, False)
            for match in matches
        ):
            self.checks.problems.append(
                "The table of standards names none of the file's standards and analytes. "
                "Name them as the export does."
            )
        return matches

    def _with_unit(self, match: LineMatch, rows: Rows) -> LineMatch:
        readings = [r for row in rows if (r := row.reading(match.column))]
        units = dict.fromkeys(
            [r.measured_unit for r in readings if r.measured is not None]
            + [r.nominal_unit for r in readings if r.nominal is not None]
        )
        stated = next(filter(None, units), "")
        corrected = self.corrections.get(cell("line", "unit", match.line.name), "")
        unit = corrected or stated
        if units and not unit:
            unit = _unit_of_names(match, rows) or self.unit
            if spelt := matching.IN_WATER.get(unit, unit):
                self.checks.doubt(
                    f"The file gives no unit for its concentrations. {spelt} is taken.",
                    f"unit {spelt}",
                )
        factors = {}
        for own in units:
            try:
                factors[own], note = matching.factor_between(corrected or own or unit, self.unit)
                self.checks.note(note)
            except Invalid as error:
                self.checks.problems.append(f"{match.line.name}: {error} Correct the file's unit.")
        return replace(match, unit=unit, factors=factors)

    def _with_nominals(self, match: LineMatch, rows: Rows) -> LineMatch:
        standards, line = standards_among(rows), match.line
        laid_out = [
            reading.nominal
            for solution in self.data.solutions
            if solution.kind == SolutionKind.STANDARD
            and (reading := solution.reading(line.name))
            and reading.nominal is not None
        ]
        found: ByRow
        found, origin = nominals.nominals_of(
            match,
            standards,
            laid_out or line.standards,
            self.unit,
            self.last_time.get(line.name, {}),
        )
        if tabled := self._tabled(match, standards, by_level=True):
            # Beside a table, which is the analyst's word, only the file's own nominals stand.
            found = {**(found if origin is NominalSource.FILE else {}), **tabled}
            origin = NominalSource.TABLE
        values = self._corrected(match, standards, found)
        if all(cell("nominal", index, line.name) in self.corrections for index in found):
            origin = NominalSource.USER if any(values.values()) else NominalSource.NONE
        return replace(match, nominals=values, nominals_from=origin)

    def _with_expected(self, match: LineMatch, rows: Rows, named: ByRow) -> LineMatch:
        checks = [row for row in rows if row.kind in CHECKS]
        last_time = self.last_time.get(match.line.name, {})
        found = {
            **named,
            **{row.index: last_time[row.name] for row in checks if row.name in last_time},
            **check_values.stated_values(match, rows),
            **self._tabled(match, checks, by_level=False),
        }
        return replace(match, expected=self._corrected(match, checks, found))

    def _tabled(self, match: LineMatch, rows: Sequence[PlannedRow], by_level: bool) -> ByRow:
        if self.table is None:
            return {}
        try:
            return nominals.from_table(self.table, match, rows, self.unit, by_level)
        except Invalid as error:
            if str(error) not in self.checks.problems:
                self.checks.problems.append(str(error))
            return {}

    def _corrected(self, match: LineMatch, rows: Sequence[PlannedRow], found: ByRow) -> ByRow:
        # Conversion leaves 0.1 mg/L as 100.00000000000001 µg/L.
        tidy = {index: float(f"{x:.15g}") for index, x in found.items() if x is not None}
        keys = {row.index: cell("nominal", row.index, match.line.name) for row in rows}
        return {index: self.corrections.get(key, tidy.get(index)) for index, key in keys.items()}


def _unit_of_names(match: LineMatch, rows: Rows) -> str:
    """Infer the unit from a standard named, say, "5ppm" whose nominal is 5."""
    for row in standards_among(rows):
        reading = row.reading(match.column)
        for amount in amounts_in(row.name):
            if reading and amount.value == reading.nominal:
                return amount.unit
    return ""
