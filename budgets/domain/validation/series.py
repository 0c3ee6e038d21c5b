"""What validation studies hold of one analyte, and the figures that follow from it."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from budgets.domain.validation import kinds
from budgets.domain.validation.control_charts import ControlChart
from budgets.domain.validation.control_entries import Occasion
from instruments.certified import CertifiedQuantity
from instruments.kinds import ItemKind
from instruments.register import Register
from labunc.errors import Invalid, within
from labunc.metrology import top_down, type_a
from labunc.metrology.calibration.detection import DetectionLimits, from_blank_results
from labunc.metrology.document import Evidence
from labunc.metrology.duplicate_method import NestedAnova, nested_anova
from labunc.metrology.statement import figure, with_unit
from labunc.metrology.units import convert

LISTED = 60  # rows in a budget's evidence; the study has them all
FEWEST_BLANKS = 3


@dataclass(frozen=True)
class StudyData:
    """What a validation study says of itself. `material` is an inventory code, or empty."""

    pk: int
    name: str
    shape: kinds.StudyKind
    unit: str
    reference: str
    material: str
    spike_percent: Sequence[float]
    simulated: bool


@dataclass(frozen=True)
class Series:
    """The rows of one study that hold an analyte, or a line."""

    study: StudyData
    name: str
    rows: Sequence[kinds.Row]

    def figures(self, *names: str) -> list[tuple[float, ...]]:
        return [tuple(row["values"][self.name][name] for name in names) for row in self.rows]

    def results(self, unit: str | None = None) -> list[float]:
        results = [result for (result,) in self.figures("result")]
        if unit in (None, self.study.unit):
            return results
        with within("", f'"{self.study.name}"'):
            return [convert(result, self.study.unit, unit) for result in results]

    @property
    def last_day(self) -> dt.date | None:
        last = max(row.get("date", "") for row in self.rows)
        return dt.date.fromisoformat(last) if last else None

    @property
    def evidence(self) -> list[Evidence]:
        study, asked = self.study, self.study.shape.figures
        rows = [
            " / ".join(figure(number, 10) for number in numbers)
            for numbers in self.figures(*(one.name for one in asked))[:LISTED]
        ]
        if "label" in study.shape.needs:
            rows = [f"{r['label']:.30}: {text}" for r, text in zip(self.rows, rows, strict=False)]
        if len(self.rows) > LISTED:
            rows.append(f"… ({len(self.rows)} in all)")
        headings = " / ".join(
            replace(one, unit=one.unit.replace(kinds.OWN_UNIT, study.unit)).heading for one in asked
        )
        text = f"{study.name}. {headings}: {'; '.join(rows)}. {study.reference}".strip()
        evidence = [Evidence("data", text, f"study:{study.pk}")]
        if study.simulated:
            evidence.append(Evidence("simulated", f'The data of "{study.name}" are simulated.'))
        return evidence


@dataclass(frozen=True)
class ApprovedResult:
    pk: int
    method: str
    run: str
    document: str
    is_outdated: bool
    engine: str  # the version of labunc that stored it


class MethodHistory(Protocol):
    """A method's validation data and control results, as known on the day of a run."""

    def series(self, kind: str, name: str) -> list[Series]: ...

    def register(self, day: dt.date) -> Register: ...

    def approved_results(self, sample: str, analyte: str) -> list[ApprovedResult]:
        """Those of other methods that stand today, the latest measured first."""

    def charts(
        self, run_id: int | None = None, own: Iterable[Occasion] = (), *, only: str | None = None
    ) -> dict[tuple[str, str], ControlChart]: ...


def evidence_of(series: Sequence[Series]) -> list[Evidence]:
    return [evidence for one in series for evidence in one.evidence]


def needed(records: MethodHistory, kind: str, analyte: str) -> list[Series]:
    if series := records.series(kind, analyte):
        return series
    raise Invalid(
        f'The method\'s validation has no "{kinds.KINDS[kind].label}" for {analyte} up to the day '
        "of measurement. Enter them on the method's validation page, or state the uncertainty."
    )


@dataclass(frozen=True)
class OnMaterial:
    """All results on one reference material, in the unit of its certificate.

    That is the certificate of the `day` of the last result: a material that has since been used up
    or has expired was still good when it was measured.
    """

    code: str
    day: dt.date
    certified: CertifiedQuantity
    results: Sequence[float]
    series: Sequence[Series]

    @property
    def bias(self) -> float:
        """The bias against the certified value, in per cent."""
        return top_down.percent_bias(type_a.mean(self.results), self.certified.value)

    @property
    def lapsed(self) -> bool:
        return any(
            not (one.valid_from or self.day) <= self.day <= (one.valid_until or self.day)
            for one in self.certified.evidence
        )

    @property
    def evidence(self) -> list[Evidence]:
        # Without their dates, which the engine would judge by the day of the sample's run.
        value = with_unit(figure(self.certified.value, 10), self.certified.unit)
        certificates = [
            replace(one, text=f"{one.text}: {value}", valid_from=None, valid_until=None)
            if one.kind == "certificate"
            else one
            for one in self.certified.evidence
        ]
        return [*evidence_of(self.series), *certificates]


def by_material(series: Sequence[Series]) -> dict[str, list[Series]]:
    groups = defaultdict(list)
    for one in series:
        groups[one.study.material].append(one)
    return groups


def on_material(
    records: MethodHistory, code: str, series: Sequence[Series], undated: dt.date
) -> OnMaterial:
    day = max(one.last_day or undated for one in series)
    material = records.register(day).certified(code, ItemKind.REFERENCE_MATERIAL)
    certified = material.certified_value(series[0].name)
    results = [result for one in series for result in one.results(certified.unit)]
    return OnMaterial(code, day, certified, results, series)


def duplicates_of(series: Sequence[Series]) -> type_a.Estimate:
    precision = type_a.duplicates([p for one in series for p in one.figures("first", "second")])
    if not precision.u:
        raise Invalid("No duplicate differs from its twin. Enter the results with more digits.")
    return precision


def nested_anova_of(series: Sequence[Series], kind: str) -> NestedAnova:
    unit = series[0].study.unit
    targets = [
        [convert(result, one.study.unit, unit) for result in row]
        for one in series
        for row in one.figures("s1_a1", "s1_a2", "s2_a1", "s2_a2")
    ]
    return nested_anova(targets, kind)


def anova_of(series: Series) -> type_a.Anova:
    runs = defaultdict(list)
    for row, result in zip(series.rows, series.results(), strict=True):
        runs[row["label"].casefold()].append(result)
    return type_a.anova(list(runs.values()))


def proficiency_tests(series: Sequence[Series]) -> list[top_down.ProficiencyTest]:
    return [
        top_down.ProficiencyTest(top_down.percent_bias(result, assigned), s_R, laboratories)
        for one in series
        for result, assigned, s_R, laboratories in one.figures(
            "result", "assigned", "s_R", "laboratories"
        )
    ]


def recoveries_of(series: Sequence[Series]) -> list[float]:
    return [recovery for one in series for (recovery,) in one.figures("recovery")]


def limits_from_blanks(series: Sequence[Series], unit: str) -> DetectionLimits | None:
    results = [result for one in series for result in one.results(unit)]
    return from_blank_results(results) if len(results) >= FEWEST_BLANKS else None
