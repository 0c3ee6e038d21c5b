"""Makes the plan: the user's corrections where there are any, and our best reading elsewhere."""

from collections import defaultdict
from dataclasses import fields, replace
from typing import Any

from budgets.domain.definition import Line
from budgets.domain.entries import look_up
from budgets.domain.lines import Fitting
from budgets.domain.run_data import RunData
from budgets.importers import Export
from budgets.importers.standards_table import StandardsTable
from budgets.importing.plan import additions, internal_standards, matching
from budgets.importing.plan.checks import PlanChecks
from budgets.importing.plan.comparison import TrialRun
from budgets.importing.plan.concentrations import Concentrations
from budgets.importing.plan.fit_search import FitSearch
from budgets.importing.plan.import_plan import (
    FITTING_CELLS,
    REPLACE,
    Cells,
    Comparison,
    LineMatch,
    Plan,
    PlannedRow,
    TriedFit,
    cell,
)
from budgets.importing.plan.remembered import Remembered
from budgets.importing.plan.sequence import rows_of
from labunc.wording import some_of


def propose(
    export: Export,
    data: RunData,
    corrections: Cells,
    remembered: Remembered | None = None,
    table: StandardsTable | None = None,
) -> Plan:
    """Plan the import. `remembered` is from the method's last one, and `table` gives nominals."""
    export = internal_standards.with_unmarked(export)
    export = additions.with_additions(export, additions.is_by_addition(data))
    return _Proposal(export, data, corrections, remembered or Remembered(), table).plan()


class _Proposal:
    def __init__(
        self,
        export: Export,
        data: RunData,
        corrections: Cells,
        remembered: Remembered,
        table: StandardsTable | None,
    ) -> None:
        self.export, self.data, self.remembered = export, data, remembered
        self.corrections = remembered.cells | corrections
        self.symbol = data.definition.calibration
        self.names = [analyte.name for analyte in export.analytes]
        self.references = [
            analyte.name
            for analyte in export.analytes
            if analyte.is_internal_standard
            and not export.corrected_signals
            and any(r.signal for s in export.solutions if (r := s.readings.get(analyte.name)))
        ]
        self.checks = PlanChecks(data, remembered.habits)
        self.concentrations = Concentrations(self.checks, self.corrections, remembered, table)
        self.unsound: dict[str, list[str]] = defaultdict(list)  # lines, by internal standard

    def plan(self) -> Plan:
        matches = [
            LineMatch(line, analyte.name, self._column(line, analyte.name))
            for analyte in self.data.definition.analytes
            for line in analyte.lines
        ]
        columns = {match.column for match in matches} - {""}
        rows, series_count, series = rows_of(
            self.export.solutions,
            columns,
            self.corrections,
            self.data.definition,
            self.remembered.kinds,
            additions.is_by_addition(self.data),
        )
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
            stock_percent=self._stock_percent(),
        )
        return self.checks.added_to(plan)

    def _stock_percent(self) -> float | None:
        symbol = self.data.definition.symbol_of("standards")
        if symbol and not symbol.as_in_study:
            return self.corrections.get(
                "stock_percent", self.data.entry(symbol, "stock_percent", "")
            )
        if self.corrections.get("stock_percent") is not None:
            self.checks.problems.append(
                "This method has no place for the stock's uncertainty. Leave that figure out."
            )
        return None

    def _corrected(self, name: str, line: Line, proposed: Any) -> Any:
        return self.corrections.get(cell("line", name, line.name), proposed)

    def _column(self, line: Line, analyte: str) -> str:
        chosen = self._corrected("column", line, None)
        if chosen is None and self.remembered.columns.get(line.name) in self.names:
            chosen = self.remembered.columns[line.name]
        if chosen == "" or chosen in self.names:
            return str(chosen)
        # A column that another line is named after is that line's alone.
        others = self.data.definition.lines.keys() - {line.name}
        free = [one for one in self.export.analytes if one.name not in others]
        found = matching.candidates(line.name, analyte, free)
        if len(found) > 1:
            self.checks.undecided.append(line.name)
        return found[0] if found else ""

    def _comparisons(
        self, matches: list[LineMatch], rows: tuple[PlannedRow, ...]
    ) -> list[Comparison]:
        matches = self.concentrations.added_to(matches, rows)
        matches = [self._fitted(match, self._in_force(match.analyte)) for match in matches]
        # The lines of one analyte are fitted alike, so only its first has a choice.
        firsts = {match.analyte: match for match in reversed(matches)}
        search = FitSearch(rows, self.export.net_signals, self.references)
        suggestions = search.suggestions([f for f in matches if f is firsts[f.analyte]])
        chosen = []
        for match in matches:
            suggestion, first = suggestions.get(match.line.name), firsts[match.analyte]
            proposed = self._with_internal_standard(match, rows, suggestion)
            if match is first:
                firsts[match.analyte] = self._chosen(proposed, suggestion)
                chosen.append(firsts[match.analyte])
            else:
                chosen.append(self._following(proposed, first))
        for name, lines in self.unsound.items():
            self.checks.doubt(
                f'The internal standard "{name}" is not used for {some_of(lines)}: in the '
                "standards it is missing or unsteady, or it bends the line.",
                f"unsound {name}",
            )
        chosen = [
            replace(m, bare_blanks=internal_standards.blanks_without(m, rows)) for m in chosen
        ]
        trial = TrialRun(self.data, chosen, rows, self.export.net_signals)
        return [trial.comparison(match, suggestions.get(match.line.name)) for match in chosen]

    def _in_force(self, analyte: str) -> Fitting:
        assert self.symbol
        names = (one.name for one in fields(Fitting))
        return Fitting(**{name: self.data.entry(self.symbol, name, analyte) for name in names})

    def _with_internal_standard(
        self, match: LineMatch, rows: tuple[PlannedRow, ...], suggestion: TriedFit | None
    ) -> LineMatch:
        instruments = suggestion.internal_standard if suggestion else ""
        limits = self.data.definition.batch_limits
        choice = internal_standards.choose(self.export, match, rows, limits, instruments)
        match = replace(match, watched=choice.name)
        if self._as_in_study:
            return match
        if self._is_prescribed(match.analyte, "response"):
            is_better = match.internal_standard and choice.divides
            return replace(match, internal_standard=choice.name) if is_better else match
        if choice.unsound and self._corrected("internal_standard", match.line, None) is None:
            self.unsound[choice.unsound].append(match.line.name)
        return _with_fit(match, match.fitting, choice.name if choice.divides else "")

    @property
    def _as_in_study(self) -> bool:
        return self.symbol is None or self.symbol.as_in_study

    def _fitted(self, match: LineMatch, fitting: Fitting) -> LineMatch:
        nearest = matching.nearest_internal_standard(match.column, self.references)
        return _with_fit(match, fitting, nearest if fitting.response == "ratio" else "")

    def _chosen(self, match: LineMatch, suggestion: TriedFit | None) -> LineMatch:
        is_open = not self._is_prescribed(match.analyte, *FITTING_CELLS, "response")
        if suggestion and is_open and self._as_in_study:
            match = _with_fit(match, suggestion.fitting, suggestion.internal_standard)
        own = {n: self._corrected(n, match.line, getattr(match.fitting, n)) for n in FITTING_CELLS}
        return _with_fit(match, replace(match.fitting, **own), self._internal_standard(match))

    def _following(self, match: LineMatch, first: LineMatch) -> LineMatch:
        if self._as_in_study or not (match.internal_standard and first.internal_standard):
            match = self._fitted(match, first.fitting)
        reference = self._internal_standard(match)
        if bool(reference) != bool(first.internal_standard):
            self.checks.problems.append(
                f"Give an internal standard to every line of {match.analyte}, or to none."
            )
        return _with_fit(match, first.fitting, reference)

    def _internal_standard(self, match: LineMatch) -> str:
        chosen = self._corrected("internal_standard", match.line, match.internal_standard)
        return chosen if chosen in self.names else ""

    def _is_prescribed(self, analyte: str, *options: str) -> bool:
        """Whether the method or the run sets the fit, which is then not changed unasked."""
        name, layers = self.symbol.name if self.symbol else "", self.data.layers()
        return any(look_up(layers, name, option, analyte) for option in options)


def _with_fit(match: LineMatch, fitting: Fitting, internal_standard: str) -> LineMatch:
    fitting = replace(fitting, response="ratio" if internal_standard else "signal")
    return replace(match, fitting=fitting, internal_standard=internal_standard)
