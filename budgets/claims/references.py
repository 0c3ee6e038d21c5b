"""Scoring proficiency tests and reference materials against a claim."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import sqrt
from statistics import fmean, median, pvariance, stdev

from django.utils import timezone

from budgets.assembly.method_records import MethodRecords
from budgets.claims.bands import claimed, nearest_band, reaches
from budgets.claims.statement import (
    MATERIAL,
    PROFICIENCY,
    AnalyteUncertainty,
    Band,
    ReferenceScore,
)
from budgets.domain.validation import kinds
from budgets.domain.validation.control_entries import conversion
from budgets.domain.validation.series import Series, by_material, on_material
from labunc.errors import Invalid
from labunc.metrology import scores
from labunc.metrology.uncertainty_checks import Check, Deviation, blunders, reference_checks

MOST_ROUNDS, MOST_ITEMS = 30, 6  # the newest rounds, and the first items of each
MOST_RESULTS = 100  # the newest of a material or a control
K_REFERENCE = 2

BLUNDER = "Far beyond the other results: find its cause."
NO_CLAIM = "No result of this analyte gives a U."
BEYOND = "Outside the levels of the method's results."
CORRECTED = "The method corrects its results for this recovery."


@dataclass(frozen=True)
class Scored:
    """A score, and what it adds to the verdict. Those with one `occasion` count as one."""

    score: ReferenceScore
    occasion: object
    deviation: Deviation | None = None


@dataclass(frozen=True)
class ReferenceScorer:
    """Scores one analyte. Without a claim `of` it, a proficiency result has only its z."""

    records: MethodRecords
    analyte: str
    of: AnalyteUncertainty | None
    k_normal: float
    corrects_recovery: bool
    since: dt.date | None

    def scored(self) -> tuple[list[Scored], list[Check]]:
        found = [*self._tests(), *self._materials()]
        occasions: dict[object, list[Deviation]] = defaultdict(list)
        for one in found:
            if one.deviation:
                occasions[one.occasion].append(one.deviation)
        checks, left_out = reference_checks(self.analyte, list(occasions.values()))
        mistaken = [occasion for at, occasion in enumerate(occasions) if at in left_out]
        return [
            Scored(replace(one.score, counted=False, note=BLUNDER), one.occasion)
            if one.occasion in mistaken
            else one
            for one in found
        ], checks

    def _tests(self) -> Iterator[Scored]:
        rounds = defaultdict(list)
        for series in recent(self.records, kinds.PROFICIENCY, self.analyte, self.since):
            for row in series.rows:
                # Items of one day share a calibration. Without a day, the round's name decides.
                name = row.get("label") or f"row {id(row)}"
                rounds[row.get("date", ""), "" if "date" in row else name].append((series, row))
        for occasion in sorted(rounds, key=lambda key: key[0])[-MOST_ROUNDS:]:
            for series, row in rounds[occasion][:MOST_ITEMS]:
                yield self._test(series, row, occasion)

    def _test(self, series: Series, row: kinds.Row, occasion: object) -> Scored:
        figures, study = row["values"][self.analyte], series.study
        found, assigned = figures["result"], figures["assigned"]
        sigma = assigned * figures["s_R"] / 100
        score = ReferenceScore(
            PROFICIENCY,
            self.analyte,
            ", ".join(filter(None, (row.get("date"), row.get("label")))) or study.name,
            study.pk,
            results=1,
            unit=study.unit,
            found=found,
            reference=assigned,
            u_reference=scores.u_of_consensus(sigma, figures["laboratories"]),
            z=scores.z_score(found - assigned, sigma),
        )
        return self._against_claim(score, occasion, [found])

    def _materials(self) -> Iterator[Scored]:
        studies = recent(self.records, kinds.MATERIAL, self.analyte, self.since)
        for code, series in by_material(studies).items():
            study, own = series[0].study, series[0].results()
            score = ReferenceScore(
                MATERIAL, self.analyte, code, study.pk, len(own), study.unit, fmean(own)
            )
            try:
                material = on_material(self.records, code, series, timezone.localdate())
            except Invalid as problem:
                yield Scored(replace(score, note=str(problem)), code)
                continue
            results, certified = material.results[-MOST_RESULTS:], material.certified
            score = replace(
                score,
                results=len(results),
                unit=certified.unit,
                found=fmean(results),
                reference=certified.value,
                u_reference=certified.u,
            )
            if len(results) > 1:
                figures = score.found, stdev(results), len(results), certified.value, certified.u
                score = replace(score, biased=scores.against_certified(*figures).significant)
            if self.corrects_recovery:
                yield Scored(replace(score, note=CORRECTED), code)
            else:
                yield self._against_claim(score, code, results)

    def _against_claim(
        self, score: ReferenceScore, occasion: object, results: Sequence[float]
    ) -> Scored:
        of, reference, u_reference = self.of, score.reference, score.u_reference
        assert reference is not None
        assert u_reference is not None
        if of is None:
            return Scored(replace(score, note=NO_CLAIM), occasion)
        if not (scale := conversion(score.unit, of.unit)):
            note = f"Its unit cannot be converted to {of.unit or 'that of the results'}."
            return Scored(replace(score, note=note), occasion)
        if not reaches(of, level := reference * scale):
            return Scored(replace(score, note=BEYOND), occasion)
        u = claimed(of, level, lambda band: band.u * sqrt(_analysis(band))) / scale
        U = claimed(of, level, lambda band: band.U * sqrt(_analysis(band))) / scale
        if not u:
            return Scored(replace(score, note="U holds nothing but sampling."), occasion)
        difference = score.found - reference
        score = replace(
            score,
            U=U,
            zeta=scores.zeta_score(difference, u, u_reference),
            En=scores.en_score(difference, U, K_REFERENCE * u_reference),
            counted=True,
        )
        # The verdict is on U, which few degrees of freedom widen beyond k·u of a normal error.
        u, band, centre = U / self.k_normal, nearest_band(of, level), median(results)
        mistakes = blunders([((one - centre) / u) ** 2 for one in results])
        kept = [one for at, one in enumerate(results) if at not in mistakes]
        lasting = u * sqrt(min(band.lasting / 100 / (_analysis(band) or 1), 1))
        deviation = Deviation(
            fmean(kept) - reference, u, u_reference, lasting, pvariance(kept), len(kept)
        )
        return Scored(score, occasion, deviation)


def recent(records: MethodRecords, kind: str, analyte: str, since: dt.date | None) -> list[Series]:
    """An analyte's studies of a kind, from a day on. Rows without a date always count."""
    first = since.isoformat() if since else ""
    found = (
        replace(one, rows=[row for row in one.rows if row.get("date", first) >= first])
        for one in records.series(kind, analyte)
    )
    return [one for one in found if one.rows]


def _analysis(band: Band) -> float:
    """The part of the variance that a test item goes through: it is not sampled."""
    return max(1 - band.sampling / 100, 0)
