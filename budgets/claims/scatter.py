"""Comparing controls and duplicates with the scatter that the budgets predict for them."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from math import hypot
from statistics import fmean, median, variance

from budgets.assembly.method_records import MethodRecords
from budgets.claims.references import MOST_RESULTS, recent
from budgets.claims.stored_results import StoredResults
from budgets.claims.variance_parts import Prediction
from budgets.domain.validation import kinds
from budgets.domain.validation.control_charts import ControlChart
from budgets.domain.validation.control_entries import conversion
from budgets.domain.validation.series import Series, by_material
from labunc.metrology.uncertainty_checks import (
    FEWEST_REPEATS,
    Check,
    Replicates,
    control_check,
    duplicate_check,
)

IN_THE_MEANS = "Most results are means, whose U holds this scatter already."
NO_SAMPLING = "The method's U does not cover sampling."


@dataclass(frozen=True)
class Scatter:
    """A check of `results` runs or samples. `note` says why the verdict leaves it out."""

    name: str
    check: Check
    blunders: int
    results: int
    predicted_percent: float | None
    simulated: bool
    note: str = ""


@dataclass(frozen=True)
class ScatterChecker:
    """Checks one analyte, whose results are in `unit`."""

    records: MethodRecords
    stored: StoredResults
    analyte: str
    unit: str
    prediction: Prediction

    def checked(self, charts: Sequence[ControlChart]) -> list[Scatter]:
        found = [one for chart in charts for one in self._of_chart(chart)]
        found += [*self._of_studies(), self._of_determinations(), *self._of_sampling()]
        return list(filter(None, found))

    def _of_chart(self, chart: ControlChart) -> Iterator[Scatter | None]:
        """Check each period alone, since a new lot of the control has another level."""
        calibration, since = self.stored.version.definition.calibration, self.stored.since
        scale = calibration and conversion(chart.unit, calibration.unit)
        in_solution = bool(scale and self.prediction.solutions)
        if not (scale := scale if in_solution else conversion(chart.unit, self.unit)):
            return
        recent = [p for p in chart.last_points(MOST_RESULTS) if not since or p.entry.date >= since]
        for period, points in groupby(recent, lambda point: point.period):
            entries = [point.entry for point in points]
            name = chart.control + f", from {period.starts}" * (period.starts > dt.date.min)
            results = [scale * entry.result for entry in entries]
            simulated = any(entry.simulated for entry in entries)
            yield self._between_runs(name, results, simulated, in_solution)

    def _of_studies(self) -> Iterator[Scatter | None]:
        named = by_material(self._studies(kinds.MATERIAL))
        named |= {one.study.name: [one] for one in self._studies(kinds.REPLICATES)}
        for name, series in named.items():
            first_of_run: dict[tuple[str, object], float] = {}
            for one in series:
                scale = conversion(one.study.unit, self.unit) or 0
                for row, result in zip(one.rows, one.results(), strict=True) if scale else ():
                    run = row["label"].casefold() if "label" in one.study.shape.needs else None
                    day = row.get("date", "")
                    first_of_run.setdefault((day, run or day or id(row)), scale * result)
            results = [first_of_run[key] for key in sorted(first_of_run, key=lambda key: key[0])]
            simulated = any(one.study.simulated for one in series)
            yield self._between_runs(name, results[-MOST_RESULTS:], simulated)

    def _between_runs(
        self, name: str, results: Sequence[float], simulated: bool, in_solution: bool = False
    ) -> Scatter | None:
        if len(results) < FEWEST_REPEATS:
            return None
        level = median(results)
        s = self.prediction.at(level, lambda parts: parts.between_runs, in_solution)
        u = self.prediction.at(level, lambda parts: parts.u, in_solution)
        # Where the budgets expect no scatter at all, the whole of u is the most that there can be.
        s = s or u
        check, blunders = control_check(self.analyte, results, s, u)
        percent = 100 * s / level if level > 0 else None
        return Scatter(name, check, blunders, len(results), percent, simulated)

    def _of_determinations(self) -> Scatter | None:
        runs, relative, results = defaultdict(list), [], self.stored.by_analyte[self.analyte]
        for result in results:
            singles = self.stored.determinations_of(result)
            if len(singles) < 2 or not (u := fmean(one.u for one in singles)):
                continue
            own = self.prediction.at(result.value, lambda parts: parts.within_run)
            part = own / self.prediction.at(result.value, lambda parts: parts.u) or 1
            u *= self.prediction.widening
            values = [one.value for one in singles]
            runs[result.run].append(Replicates(variance(values), len(values) - 1, part * u, u))
            relative.append(100 * part * u / result.value)
        if not runs:
            return None
        check, blunders = duplicate_check(self.analyte, list(runs.values()))
        note = IN_THE_MEANS if len(relative) > len(results) / 2 else ""
        simulated = any(one.simulated for one in results)
        name = "Replicate determinations"
        return Scatter(name, check, blunders, len(relative), median(relative), simulated, note)

    def _of_sampling(self) -> Iterator[Scatter]:
        definition = self.stored.version.definition
        covered = any(parts.sampling for parts in self.prediction.results)
        pairs = {kinds.DUPLICATES: ("first", "second"), kinds.DUPLICATE_METHOD: ("s1_a1", "s2_a1")}
        for kind, names in pairs.items():
            for series in self._studies(kind):
                if not (scale := conversion(series.study.unit, self.unit)):
                    continue
                found = [[scale * x for x in pair] for pair in series.figures(*names)]
                found = found[-MOST_RESULTS:]
                targets = [self._target(pair) for pair in found]
                check, blunders = duplicate_check(self.analyte, [[one] for one in targets])
                percent = 100 * median(
                    one.predicted / fmean(pair) for one, pair in zip(targets, found, strict=True)
                )
                study, note = series.study, "" if covered or definition.reads(kind) else NO_SAMPLING
                yield Scatter(
                    study.name, check, blunders, len(found), percent, study.simulated, note
                )

    def _target(self, pair: Sequence[float]) -> Replicates:
        level = fmean(pair)
        s = self.prediction.at(level, lambda parts: hypot(parts.sampling, parts.within_run))
        u = self.prediction.at(level, lambda parts: parts.u)
        return Replicates(variance(pair), 1, s or u, u)

    def _studies(self, kind: str) -> list[Series]:
        return recent(self.records, kind, self.analyte, self.stored.since)
