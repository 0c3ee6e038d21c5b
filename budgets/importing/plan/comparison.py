"""Calibrates each line as the run will, and sets our concentrations beside the instrument's."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from statistics import median
from typing import Any

from budgets.domain.entries import Entries, entry_key
from budgets.domain.level_line import LevelLine
from budgets.domain.records import DeterminationData, Measurement, SampleName, SolutionData
from budgets.domain.run_data import RunData
from budgets.domain.sources.source_data import SourceData
from budgets.domain.sources.standard_addition import by_addition
from budgets.importing.plan.fit_search import FileLine, by_calibration
from budgets.importing.plan.import_plan import SAMPLE, Comparison, LineMatch, PlannedRow, TriedFit
from budgets.importing.plan.readings import stored_readings
from labunc.errors import Invalid
from labunc.metrology.quantities import quantity_of

_WHOLE_FACTOR = 1.5  # no choice of fit moves a figure within the standards by this much
_FAR_BEYOND = 8


def fit_entries(matches: Sequence[LineMatch], data: RunData) -> Entries:
    """Return the entries for the planned fits that differ from those in force."""
    symbol = data.definition.calibration
    return {
        entry_key(symbol.name, option, match.analyte): value
        for match in matches
        for option, value in asdict(match.fitting).items()
        if symbol and value != data.entry(symbol, option, match.analyte)
    }


class TrialRun:
    """A run that holds the file's rows and nothing else."""

    def __init__(
        self,
        data: RunData,
        matches: Sequence[LineMatch],
        rows: Sequence[PlannedRow],
        net_signals: bool | None,
    ) -> None:
        self.rows, self.net_signals = [row for row in rows if not row.left_out], net_signals
        self.measured = {row.index: self._measurement(row, matches) for row in self.rows}
        self.data = replace(
            data,
            entries={**data.entries, **fit_entries(matches, data)},
            solutions=[one for one in self.measured.values() if isinstance(one, SolutionData)],
            determinations=[
                one for one in self.measured.values() if isinstance(one, DeterminationData)
            ],
        )

    def comparison(self, match: LineMatch, suggestion: TriedFit | None) -> Comparison:
        readings = [reading for row in self.rows if (reading := row.reading(match.column))]
        symbol = self.data.definition.calibration
        assert symbol
        if match.is_addition:
            return self._by_addition(match)
        has_no_line = not symbol.as_in_study and not any(match.nominals.values())
        if not symbol.as_in_study and not any(reading.has_figure for reading in readings):
            return Comparison(match, 0, problem="The file has flags on this line, and no figure.")
        if all(reading.signal is None for reading in readings) or (
            has_no_line and any(reading.measured is not None for reading in readings)
        ):
            return Comparison(match, 0, needs_stated_u=True)
        ours: dict[int, float] = {}
        deviations, multiplied, lines, problems = [], set(), [], []
        for rows in by_calibration(match, self.rows):
            line = self.data.line(match.line, max((row.series for row in rows), default=1))
            try:
                lines.append((len(line.standards), line.fit, line))
            except Invalid as problem:
                problems.append(str(problem))
                continue
            for row in rows:
                own = self.measured[row.index].reading(match.line.name)
                if own and own.signals and (found := line.found(own)) is not None:
                    ours[row.index] = found
            theirs = FileLine(match, rows, self.net_signals)
            deviations += [
                theirs.deviation(row, ours[row.index])
                for row in theirs.comparable
                if row.index in ours
            ]
            multiplied |= _multiplied(theirs, suggestion, ours)
        if not lines:
            return Comparison(match, 0, suggestion=suggestion, problem=problems[0])
        shows_scatter = all(
            fit.s if symbol.as_in_study else fit.s and isinstance(line, LevelLine)
            for _, fit, line in lines
        )
        return Comparison(
            match,
            sum(count for count, *_ in lines),
            ours,
            min(fit.r_squared for _, fit, _ in lines) if shows_scatter else None,
            100 * max(deviations) if deviations else None,
            suggestion,
            problem=next(iter(problems), ""),
            needs_stated_u=not shows_scatter,
            typical_difference=100 * median(deviations) if deviations else None,
            multiplied=frozenset(multiplied),
        )

    def _by_addition(self, match: LineMatch) -> Comparison:
        """Extrapolate each sample's own line. The instrument's figures are no counterpart."""
        symbol, line = self.data.definition.calibration, self.data.line(match.line)
        assert symbol
        ours, problems = {}, []
        for one in self.data.determinations:
            if one.reading_in_use(match.line.name):
                try:
                    given = SourceData(self.data, symbol, match.analyte, line, one)
                    ours[one.position] = quantity_of(by_addition(given, None, ())).value
                except Invalid as problem:
                    problems.append(str(problem))
        return Comparison(match, 0, ours, problem=next(iter(problems), ""))

    def _measurement(self, row: PlannedRow, matches: Sequence[LineMatch]) -> Measurement:
        at, readings = row.index, stored_readings(matches, row, self.net_signals)
        shared: dict[str, Any] = {"name": row.name, "readings": readings, "series": row.series}
        shared |= {"position": at, "sequence": at if any(m.is_addition for m in matches) else None}
        if row.kind != SAMPLE:
            return SolutionData(**shared, kind=row.kind, spike_of=row.spike_of)
        sample = SampleName(0, row.name)
        return DeterminationData(**shared, pk=at + 1, sample=sample, number=1, entries={})


def _multiplied(line: FileLine, fit: TriedFit | None, ours: Mapping[int, float]) -> set[int]:
    """Find the samples whose figure in the file is a multiple of what its own fit gives.

    Where that fit is not known, it takes a factor that no other fit could explain.
    """
    match, found = line.match, set()
    lowest = min(filter(None, match.nominals.values()), default=0)
    printed = {
        r.index: match.measured(r.source.readings[match.column]) or 0 for r in line.comparable
    }
    samples = [row for row in line.comparable if row.kind == SAMPLE and row.index in ours]
    if fit is None:
        far = {i for i, x in printed.items() if x > _FAR_BEYOND * max(ours.get(i, x), lowest)}
        return far if far <= {row.index for row in samples} else set()
    fitted = line.fitted(fit.fitting, fit.internal_standard)
    for row in samples:
        with suppress(Invalid):
            own = fitted.concentration(line.reading(row, fit.internal_standard))
            if own >= lowest and printed[row.index] > _WHOLE_FACTOR * own:
                found.add(row.index)
    return found
