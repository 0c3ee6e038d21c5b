"""Finds the fit that reproduces the instrument's own concentrations."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from math import isclose

from budgets.domain.lines import Fitting, RunLine
from budgets.domain.readings import Reading, SolutionKind
from budgets.domain.records import SolutionData
from budgets.importing.plan.import_plan import LineMatch, PlannedRow, TriedFit
from budgets.importing.plan.readings import stored_reading
from labunc.errors import Invalid
from labunc.metrology.calibration.level_fit import BY_NOISE

EXACT = 1e-4  # the search stops here
REPRODUCED = 0.01  # signals printed with few digits leave this much
PROBES = 12
RIVALS = 6
FULL_SEARCHES = 3  # that may fail, before only the fits that have done best so far are tried

_CALIBRATING = (SolutionKind.STANDARD, SolutionKind.CALIBRATION_BLANK)
_FITS = (("blank", "point"), ("line", "point"), ("line", "unused"), ("origin", "unused"))
_NET_FITS = (
    ("line", "point"),
    ("line", "origin_point"),
    ("origin", "unused"),
    ("line", "unused"),
)
_CURVES = (("quadratic", "point"), ("quadratic", "unused"))
_WEIGHTINGS = ("equal", "1/x", "1/x²", "1/s²")

FitChoice = tuple[Fitting, str]  # with an internal standard, or ""


class FitSearch:
    """Searches for the instrument's fit, trying first what served the run's other lines."""

    def __init__(
        self, rows: Sequence[PlannedRow], net_signals: bool | None, references: Sequence[str]
    ) -> None:
        self.rows = [row for row in rows if not row.left_out]
        self.net_signals = net_signals
        fits = (*(_NET_FITS if net_signals else _FITS), *_CURVES)
        self.fit_choices: list[FitChoice] = [
            (Fitting(model, weighting, blank, "ratio" if reference else "signal"), reference)
            for weighting in _WEIGHTINGS
            for model, blank in fits
            for reference in ("", *references)
        ]
        self.best_so_far: list[FitChoice] = []
        self.failures = 0

    def suggestions(self, matches: Sequence[LineMatch]) -> dict[str, TriedFit]:
        """Find, for each line, the fit that reproduces the instrument.

        Figures printed with few digits agree with several fits. Then the one that also serves the
        other lines is the likeliest.
        """
        lines = {
            match.line.name: FileLine(match, longest_series(match, self.rows), self.net_signals)
            for match in matches
        }
        found = {name: trial for name, line in lines.items() if (trial := self._search(line))}
        fits = Counter(replace(trial.fitting, response="signal") for trial in found.values())
        if len(fits) < 2:
            return found
        rivals = [shape for shape, _ in fits.most_common(RIVALS)]
        if len(found) <= RIVALS:  # few lines are quickly tried with every fit
            rivals += [fitting for fitting, reference in self.fit_choices if not reference]
        served = [_served_by(shape, lines, found) for shape in dict.fromkeys(rivals)]
        return found | max(served, key=len)

    def _search(self, line: "FileLine") -> TriedFit | None:
        match = line.match
        if not line.probes or not any(x is not None for x in match.nominals.values()):
            return None
        # No instrument has labunc's weights, and a trial would take them as equal.
        weighting = "equal" if match.fitting.weighting == BY_NOISE else match.fitting.weighting
        own = (replace(match.fitting, weighting=weighting), match.internal_standard)
        others = self.fit_choices if self.failures < FULL_SEARCHES else []
        trials = []
        for choice in dict.fromkeys([own, *self.best_so_far, *others]):
            with suppress(Invalid):
                trials.append(line.trial(*choice))
                if _typical(trials[-1]) < EXACT:
                    break
        if not trials:
            return None
        # A few dilutions that the file does not show must not decide the matter.
        best = min(trials, key=lambda trial: sum(min(d, 0.1) for d in trial.deviations))
        self.best_so_far.insert(0, (best.fitting, best.internal_standard))
        if _typical(best) > REPRODUCED:
            self.failures += 1
            return None
        return best


def by_calibration(match: LineMatch, rows: Sequence[PlannedRow]) -> list[list[PlannedRow]]:
    """Group the rows by the calibration that serves them on this line."""
    numbers = sorted({row.series for row in rows if match.nominals.get(row.index)}) or [1]
    groups: dict[int, list[PlannedRow]] = {number: [] for number in numbers}
    for row in rows:
        if row.kind != SolutionKind.CALIBRATION_BLANK or row.series in (*numbers, 1):
            groups[max((n for n in numbers if n <= row.series), default=numbers[0])].append(row)
    return list(groups.values())


def longest_series(match: LineMatch, rows: Sequence[PlannedRow]) -> list[PlannedRow]:
    return max(by_calibration(match, rows), key=len)


def _served_by(
    shape: Fitting, lines: dict[str, "FileLine"], found: dict[str, TriedFit]
) -> dict[str, TriedFit]:
    """Return the lines on which this fit does as well as their own best."""
    served = {}
    for name, best in found.items():
        with suppress(Invalid):
            fitting = replace(shape, response=best.fitting.response)
            trial = lines[name].trial(fitting, best.internal_standard)
            if _typical(trial) <= _typical(best) + EXACT:
                served[name] = trial
    return served


def _typical(trial: TriedFit) -> float:
    """Return the largest deviation, ignoring the worst quarter if it is out by a whole factor."""
    ordered = sorted(trial.deviations)
    return ordered[-1] if ordered[-1] < 0.3 else ordered[len(ordered) * 3 // 4]


class FileLine:
    """One calibration of one line, with the instrument's figures for the rows it serves."""

    def __init__(
        self, match: LineMatch, rows: Sequence[PlannedRow], net_signals: bool | None
    ) -> None:
        self.match = match
        self.net_signals = net_signals
        self.rows = [row for row in rows if row.reading(match.column)]
        self._solutions: dict[str, list[SolutionData]] = {}
        self._readings: dict[tuple[int, str], Reading] = {}

    @cached_property
    def comparable(self) -> list[PlannedRow]:
        """Rows with a signal and a concentration that is not just the standard's nominal."""
        return [
            row
            for row in self.rows
            if (reading := row.source.readings[self.match.column]).signal is not None
            and reading.measured is not None
            and row.kind != SolutionKind.CALIBRATION_BLANK
            and (row.kind != SolutionKind.STANDARD or not self._shows_nominals)
        ]

    @cached_property
    def probes(self) -> list[PlannedRow]:
        return self.comparable[:: max(len(self.comparable) // PROBES, 1)]

    def trial(self, fitting: Fitting, reference: str) -> TriedFit:
        fitted = self.fitted(fitting, reference)
        deviations = (
            self.deviation(row, fitted.concentration(self.reading(row, reference)))
            for row in self.probes
        )
        return TriedFit(fitting, reference, tuple(deviations))

    def fitted(self, fitting: Fitting, reference: str) -> RunLine:
        if reference not in self._solutions:
            match = replace(self.match, internal_standard=reference)
            self._solutions[reference] = [
                SolutionData(
                    position=row.index,
                    name=row.name,
                    kind=row.kind,
                    readings={match.line.name: stored_reading(match, row, self.net_signals)},
                )
                for row in self.rows
                if row.kind in _CALIBRATING
            ]
        return RunLine(self.match.line, fitting, self._solutions[reference])

    def reading(self, row: PlannedRow, reference: str) -> Reading:
        if (row.index, reference) not in self._readings:
            same = reference == self.match.internal_standard
            match = self.match if same else replace(self.match, internal_standard=reference)
            values = stored_reading(match, row, self.net_signals)
            self._readings[row.index, reference] = Reading.stored(values)
        return self._readings[row.index, reference]

    def deviation(self, row: PlannedRow, ours: float) -> float:
        """Return our deviation relative to the instrument, or near zero to the lowest standard."""
        theirs = self.match.measured(row.source.readings[self.match.column]) or 0.0
        return max(abs(ours - theirs) - self._rounding, 0) / max(abs(theirs), self._lowest)

    @cached_property
    def _lowest(self) -> float:
        return min((x for x in self.match.nominals.values() if x), default=1.0)

    @cached_property
    def _rounding(self) -> float:
        """Half the last place to which the file prints this column."""
        halves = [
            0.5
            * 10.0 ** min(int(Decimal(repr(r.measured)).normalize().as_tuple().exponent), 0)
            * self.match.factors.get(r.measured_unit, 1)
            for row in self.probes
            if (r := row.source.readings[self.match.column]).measured
        ]
        return min(halves, default=0.0)

    @cached_property
    def _shows_nominals(self) -> bool:
        """Whether the file prints standards' nominals as results, judged by the first standard."""
        first = next((row for row in self.rows if self.match.nominals.get(row.index)), None)
        if first is None:
            return False
        measured = self.match.measured(first.source.readings[self.match.column])
        return isclose(measured or 0, self.match.nominals[first.index] or 0)
