"""Makes the plan: the user's corrections where there are any, and our best reading elsewhere."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from budgets.domain.definition import Line
from budgets.domain.entries import look_up
from budgets.domain.lines import Fitting
from budgets.domain.readings import SolutionKind
from budgets.domain.run_data import RunData
from budgets.importers import Export
from budgets.importing.plan import matching, nominals
from budgets.importing.plan.checks import PlanChecks
from budgets.importing.plan.comparison import FitSearch
from budgets.importing.plan.import_plan import (
    FITTING_CELLS,
    REPLACE,
    Cells,
    Comparison,
    LineMatch,
    NominalSource,
    Plan,
    PlannedRow,
    TriedFit,
    cell,
    standards_among,
)
from budgets.importing.plan.sequence import rows_of
from labunc.errors import Invalid


def propose(
    export: Export, data: RunData, corrections: Cells, last_columns: Mapping[str, str] | None = None
) -> Plan:
    """Plan the import. `last_columns` are those chosen at this method's last import."""
    return _Proposal(export, data, corrections, last_columns or {}).plan()


class _Proposal:
    def __init__(
        self, export: Export, data: RunData, corrections: Cells, last_columns: Mapping[str, str]
    ) -> None:
        self.export, self.data, self.corrections = export, data, corrections
        self.last_columns = last_columns
        self.symbol = data.definition.calibration
        self.unit = self.symbol.unit if self.symbol else ""
        self.names = [analyte.name for analyte in export.analytes]
        self.references = [
            analyte.name
            for analyte in export.analytes
            if analyte.is_internal_standard
            and not export.corrected_signals
            and any(r.signal for s in export.solutions if (r := s.readings.get(analyte.name)))
        ]
        self.checks = PlanChecks(data)

    def plan(self) -> Plan:
        matches = [
            LineMatch(line, analyte.name, self._column(line, analyte.name))
            for analyte in self.data.definition.analytes
            for line in analyte.lines
        ]
        columns = {match.column for match in matches} - {""}
        rows, series_count, series = rows_of(self.export.solutions, columns, self.corrections)
        comparisons = self._comparisons([f for f in matches if f.column and self.symbol], rows)
        completed = {comparison.match.line.name: comparison.match for comparison in comparisons}
        matches = [completed.get(match.line.name, match) for match in matches]
        matched = {match.line.name for match in matches if match.column}
        has_earlier = any(
            values.keys() & {"signals", "concentrations"}
            for stored in (*self.data.solutions, *self.data.determinations)
            for line, values in stored.readings.items()
            if line in matched
        )
        earlier = (self.corrections.get("earlier") or REPLACE) if has_earlier else ""
        plan = Plan(
            export=self.export,
            rows=rows,
            matches=tuple(matches),
            comparisons=tuple(comparisons),
            series_count=series_count,
            series=series,
            earlier=earlier,
            stated_percent=self.corrections.get("stated_percent"),
            reference=self.corrections.get("reference", ""),
        )
        return self.checks.added_to(plan)

    def _corrected(self, name: str, line: Line, proposed: Any) -> Any:
        return self.corrections.get(cell("line", name, line.name), proposed)

    def _column(self, line: Line, analyte: str) -> str:
        chosen = self._corrected("column", line, None)
        if chosen is None and self.last_columns.get(line.name) in self.names:
            chosen = self.last_columns[line.name]
        if chosen == "" or chosen in self.names:
            return str(chosen)
        found = matching.candidates(line.name, analyte, self.export.analytes)
        if len(found) > 1:
            self.checks.undecided.append(line.name)
        return found[0] if found else ""

    def _with_unit(self, match: LineMatch, rows: tuple[PlannedRow, ...]) -> LineMatch:
        readings = [r for row in rows if (r := row.reading(match.column))]
        units = dict.fromkeys(
            [r.measured_unit for r in readings if r.measured is not None]
            + [r.nominal_unit for r in readings if r.nominal is not None]
        )
        stated = next(filter(None, units), "")
        corrected = self._corrected("unit", match.line, "")
        unit = corrected or stated
        if units and not unit:
            unit = self._unit_of_names(match, rows) or self.unit
            if unit:
                self.checks.doubt(
                    f"The file gives no unit for its concentrations. {unit} is taken."
                )
        factors = {}
        for own in units:
            try:
                factors[own], note = matching.factor_between(corrected or own or unit, self.unit)
                self.checks.note(note)
            except Invalid as error:
                self.checks.problems.append(f"{match.line.name}: {error} Correct the file's unit.")
        return replace(match, unit=unit, factors=factors)

    def _unit_of_names(self, match: LineMatch, rows: tuple[PlannedRow, ...]) -> str:
        """Infer the unit from a standard named, say, "5ppm" whose nominal is 5."""
        for row in standards_among(rows):
            reading, amount = row.reading(match.column), nominals.amount_in(row.name)
            if reading and amount and amount[0] == reading.nominal:
                return amount[1]
        return ""

    def _with_nominals(self, match: LineMatch, rows: tuple[PlannedRow, ...]) -> LineMatch:
        standards = standards_among(rows)
        laid_out = [
            reading.nominal
            for solution in self.data.solutions
            if solution.kind == SolutionKind.STANDARD
            and (reading := solution.reading(match.line.name))
            and reading.nominal is not None
        ]
        found, origin = nominals.nominals_of(
            match, standards, laid_out or match.line.standards, self.unit
        )
        keys = {row.index: cell("nominal", row.index, match.line.name) for row in standards}
        # Conversion leaves 0.1 mg/L as 100.00000000000001 µg/L.
        tidy = {index: float(f"{x:.15g}") for index, x in found.items()}
        values = {index: self.corrections.get(key, tidy.get(index)) for index, key in keys.items()}
        if all(keys[index] in self.corrections for index in found):
            origin = NominalSource.USER if any(values.values()) else NominalSource.NONE
        return replace(match, nominals=values, nominals_from=origin)

    def _comparisons(
        self, matches: list[LineMatch], rows: tuple[PlannedRow, ...]
    ) -> list[Comparison]:
        matches = [self._with_nominals(self._with_unit(match, rows), rows) for match in matches]
        matches = [self._fitted(match, self.data.line(match.line).fitting) for match in matches]
        # The lines of one analyte are fitted alike, so only its first has a choice.
        firsts = {match.analyte: match for match in reversed(matches)}
        search = FitSearch(rows, self.export.net_signals, self.references)
        suggestions = search.suggestions([f for f in matches if f is firsts[f.analyte]])
        comparisons = []
        for match in matches:
            suggestion, first = suggestions.get(match.line.name), firsts[match.analyte]
            if match is first:
                chosen = firsts[match.analyte] = self._chosen(match, suggestion)
            else:
                chosen = self._following(match, first)
            comparisons.append(search.comparison(chosen, suggestion))
        return comparisons

    def _fitted(self, match: LineMatch, fitting: Fitting) -> LineMatch:
        nearest = matching.nearest_internal_standard(match.column, self.references)
        return _with_fit(match, fitting, nearest if fitting.response == "ratio" else "")

    def _chosen(self, match: LineMatch, suggestion: TriedFit | None) -> LineMatch:
        if suggestion and not self._is_prescribed(match.analyte):
            match = _with_fit(match, suggestion.fitting, suggestion.internal_standard)
        own = {n: self._corrected(n, match.line, getattr(match.fitting, n)) for n in FITTING_CELLS}
        return _with_fit(match, replace(match.fitting, **own), self._internal_standard(match))

    def _following(self, match: LineMatch, first: LineMatch) -> LineMatch:
        reference = self._internal_standard(self._fitted(match, first.fitting))
        if bool(reference) != bool(first.internal_standard):
            self.checks.problems.append(
                f"Give an internal standard to every line of {match.analyte}, or to none."
            )
        return _with_fit(match, first.fitting, reference)

    def _internal_standard(self, match: LineMatch) -> str:
        chosen = self._corrected("internal_standard", match.line, match.internal_standard)
        return chosen if chosen in self.names else ""

    def _is_prescribed(self, analyte: str) -> bool:
        """Whether the method or the run sets the fit, which is then not changed unasked."""
        name, layers = self.symbol.name if self.symbol else "", self.data.layers()
        return any(
            look_up(layers, name, option, analyte) for option in (*FITTING_CELLS, "response")
        )


def _with_fit(match: LineMatch, fitting: Fitting, internal_standard: str) -> LineMatch:
    fitting = replace(fitting, response="ratio" if internal_standard else "signal")
    return replace(match, fitting=fitting, internal_standard=internal_standard)
