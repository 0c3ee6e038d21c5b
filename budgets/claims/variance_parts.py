"""Which parts of a method's u each kind of evidence can see, from a few typical budgets."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import log, sqrt
from statistics import fmean
from typing import NamedTuple

from budgets.claims.bands import analyte_uncertainty, at_level
from budgets.claims.statement import AnalyteUncertainty, Band, ClaimSource
from budgets.claims.stored_results import Figures, StoredResults
from budgets.models import Budget
from budgets.models.compact import bases_of
from labunc.metrology import Evaluation, InputResult

MOST_EVALUATED, MOST_IN_A_BAND = 150, 5  # results; a band always gets one

_SAMPLING = ("sampling", "duplicate_method")
_MADE_FOR_EACH_RUN = ("calibration", "blank", "mass_bias")


class Parts(NamedTuple):
    """A result's standard uncertainties. Each of the last three holds those after it."""

    level: float
    u: float
    sampling: float
    analysis: float
    between_runs: float
    within_run: float


@dataclass(frozen=True)
class Prediction:
    """The parts of u in one determination of an analyte, by band: in the result, and as the
    concentration in the measured solution. `widening` is its k over that of infinite dof."""

    results: list[Parts]
    solutions: list[Parts]
    widening: float
    corrects_recovery: bool

    def at(self, level: float, part: Callable[[Parts], float], of_solution: bool = False) -> float:
        """The most that a part can be at a level: beyond the bands it is overstated."""
        known = self.solutions if of_solution else self.results
        points = sorted((one.level, part(one)) for one in known)
        return self.widening * at_level(points, level, points[0][1])


@dataclass(frozen=True)
class Achieved:
    """What a method's results achieve, and what their budgets predict."""

    analytes: list[AnalyteUncertainty]
    sources: list[ClaimSource]
    predictions: dict[str, Prediction]
    calibrations: dict[str, list[InputResult]]  # of each analyte's typical determinations


def achieved_by(stored: StoredResults, k_normal: float) -> Achieved:
    plain = [analyte_uncertainty(results) for results in stored.by_analyte.values()]
    bands = sum(len(one.bands) for one in plain) or 1
    count = min(max(MOST_EVALUATED // bands, 1), MOST_IN_A_BAND)
    typical = {
        of.analyte: [_typical(band, stored.by_analyte[of.analyte], count) for band in of.bands]
        for of in plain
    }
    results = [one for by_band in typical.values() for found in by_band for one in found]
    single = {one.pk: (stored.determinations_of(one) or [one])[0].pk for one in results}
    budgets = Budget.objects.filter(pk__in={*single, *single.values()})
    with bases_of(budgets):
        evaluated = {budget.pk: budget.evaluate() for budget in budgets}

    analytes, predictions, calibrations = [], {}, {}
    for of in plain:
        by_band = typical[of.analyte]
        described = [
            _described(band, [evaluated[one.pk] for one in found])
            for band, found in zip(of.bands, by_band, strict=True)
        ]
        analytes.append(replace(of, bands=described))
        singles = [[evaluated[single[one.pk]] for one in found] for found in by_band]
        if prediction := _prediction(singles, k_normal):
            predictions[of.analyte] = prediction
        inputs = (entry for found in singles for one in found for entry in one.inputs)
        calibrations[of.analyte] = [entry for entry in inputs if entry.input.calibration]
    sources = {
        entry.name: ClaimSource(entry.name, entry.label, entry.source)
        for one in results
        for entry in evaluated[one.pk].inputs
        if entry.contribution
    }
    return Achieved(analytes, list(sources.values()), predictions, calibrations)


def _typical(band: Band, results: Sequence[Figures], count: int) -> list[Figures]:
    def distance(one: Figures) -> float:
        return abs(log(one.value / band.level)) + 3 * abs(log(100 * one.U / one.value / relative))

    relative = band.U_percent
    members = [one for one in results if band.low <= one.value <= band.high]
    return sorted(members, key=distance)[:count]


def _described(band: Band, evaluations: Sequence[Evaluation]) -> Band:
    shares: dict[str, float] = defaultdict(float)
    for entry in (entry for one in evaluations for entry in one.inputs if entry.contribution):
        shares[entry.name] += entry.percent / len(evaluations)
    parts = [_parts(one) for one in evaluations]
    return replace(
        band,
        sampling=100 * fmean((one.sampling / one.u) ** 2 for one in parts),
        lasting=100 * fmean((one.analysis**2 - one.between_runs**2) / one.u**2 for one in parts),
        shares=dict(shares),
    )


def _parts(result: Evaluation) -> Parts:
    """A component that no other result shares may change at any time; a shared one, only if its
    source is made anew in each run."""
    sampling = own = of_run = 0.0
    for entry in result.inputs:
        for part in entry.components:
            if entry.source in _SAMPLING:
                sampling += part.contribution**2
            elif not part.shared:
                own += part.contribution**2
            elif entry.source in _MADE_FOR_EACH_RUN:
                of_run += part.contribution**2
    analysis = max(result.u**2 - sampling, 0)
    variances = sampling, analysis, min(own + of_run, analysis), min(own, analysis)
    return Parts(result.value, result.u, *map(sqrt, variances))


def _in_solution(result: Evaluation) -> Parts | None:
    for entry in result.inputs:
        if entry.source == "calibration" and entry.value > 0 and abs(entry.sensitivity) > 0:
            return Parts(entry.value, *(u / abs(entry.sensitivity) for u in _parts(result)[1:]))
    return None


def _prediction(by_band: Sequence[Sequence[Evaluation]], k_normal: float) -> Prediction | None:
    def averaged(parts_of: Callable[[Evaluation], Parts | None]) -> list[Parts]:
        bands = ([p for p in map(parts_of, found) if p and p.level > 0] for found in by_band)
        return [_average(parts) for parts in bands if parts]

    results, every = averaged(_parts), [one for found in by_band for one in found]
    if not results:
        return None
    recoveries = (e for one in every for e in one.inputs if e.source == "reference_recovery")
    return Prediction(
        results,
        averaged(_in_solution),
        widening=fmean(one.k for one in every) / k_normal,
        corrects_recovery=any(entry.value != 1 for entry in recoveries),
    )


def _average(parts: Sequence[Parts]) -> Parts:
    level = fmean(one.level for one in parts)
    relative = zip(*([u / one.level for u in one[1:]] for one in parts), strict=True)
    return Parts(level, *(level * sqrt(fmean(u * u for u in column)) for column in relative))
