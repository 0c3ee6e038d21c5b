"""A method's performance for each analyte, as its validation data and control charts stand."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from django.utils import timezone

from budgets.assembly.method_records import MethodRecords
from budgets.domain.definition import Analyte, Definition, Line
from budgets.domain.entries import look_up
from budgets.domain.fields import Level
from budgets.domain.validation import kinds, series
from budgets.domain.validation.control_charts import NOW, ControlChart
from budgets.domain.validation.series import Series
from budgets.models import Method
from labunc.errors import Invalid
from labunc.metrology.duplicate_method import CLASSICAL, ROBUST
from labunc.metrology.top_down import percent_found
from labunc.metrology.type_a import mean

STATED = "stated"


@dataclass(frozen=True)
class Figure:
    """`basis` says what it rests on; where there is no `value`, it says why not."""

    value: float | None
    basis: str
    simulated: bool = False


class StatedFigure(Figure):
    """A figure that the method states, so it is shown unrounded."""


@dataclass(frozen=True)
class LineFigures:
    """A line's LOD and LOQ, in the unit of the calibration."""

    line: Line
    lod: Figure | None
    loq: Figure | None


@dataclass(frozen=True)
class AnalyteFigures:
    """In per cent. Trueness is what was found of the reference value, so 100 is no bias."""

    analyte: str
    precision: list[Figure]
    sampling: list[Figure]
    on_materials: list[Figure]
    in_proficiency_tests: list[Figure]
    recovery: list[Figure]
    lines: list[LineFigures]


def validation_figures(
    method: Method, definition: Definition | None = None
) -> list[AnalyteFigures]:
    """Work out the figures for the analytes of `definition`, by default the version in force."""
    definition = definition or method.version_in_force.definition
    records = MethodRecords(method.pk)
    charts = records.charts().values()
    return [
        _figures(records, definition, analyte, [c for c in charts if c.analyte == analyte.name])
        for analyte in definition.analytes
    ]


def concentration_unit(definition: Definition) -> str:
    return definition.calibration.unit if definition.calibration else definition.unit


def _figures(
    records: MethodRecords, definition: Definition, analyte: Analyte, charts: list[ControlChart]
) -> AnalyteFigures:
    def of(kind: str) -> list[Series]:
        return records.series(kind, analyte.name)

    def on_material(found: Sequence[Series]) -> float:
        code = found[0].study.material
        return percent_found([series.on_material(records, code, found, timezone.localdate()).bias])

    def in_tests(found: Sequence[Series]) -> float:
        return percent_found([test.bias for test in series.proficiency_tests(found)])

    return AnalyteFigures(
        analyte.name,
        precision=[
            *_of_charts(charts),
            *(
                figure
                for one in of(kinds.REPLICATES)
                for figure in _figure([one], _by_anova, "results, by ANOVA")
            ),
        ],
        sampling=[
            *_figure(of(kinds.DUPLICATES), _of_duplicates, "duplicates"),
            *_figure(of(kinds.DUPLICATE_METHOD), _by_nested_anova(CLASSICAL), "targets, by ANOVA"),
            *_figure(
                of(kinds.DUPLICATE_METHOD), _by_nested_anova(ROBUST), "targets, by robust ANOVA"
            ),
        ],
        on_materials=[
            figure
            for code, found in series.by_material(of(kinds.MATERIAL)).items()
            for figure in _figure(found, on_material, f"on {code}")
        ],
        in_proficiency_tests=_figure(of(kinds.PROFICIENCY), in_tests, "tests"),
        recovery=_figure(of(kinds.RECOVERY), lambda s: mean(series.recoveries_of(s)), "spikes"),
        lines=[_of_line(records, definition, analyte, line) for line in analyte.lines],
    )


def _figure(
    found: Sequence[Series], work: Callable[[Sequence[Series]], float], rows: str
) -> list[Figure]:
    if not found:
        return []
    simulated = any(one.study.simulated for one in found)
    try:
        return [Figure(work(found), f"{sum(len(one.rows) for one in found)} {rows}", simulated)]
    except Invalid as problem:
        return [Figure(None, str(problem), simulated)]


def _by_anova(found: Sequence[Series]) -> float:
    return 100 * series.anova_of(found[0]).precision().u


def _by_nested_anova(kind: str) -> Callable[[Sequence[Series]], float]:
    return lambda found: 100 * series.nested_anova_of(found, kind).sampling.u


def _of_duplicates(found: Sequence[Series]) -> float:
    return 100 * series.duplicates_of(found).u


def _of_charts(charts: list[ControlChart]) -> Iterator[Figure]:
    for chart in charts:
        baseline = chart.precision_baseline_at(NOW)
        if baseline.precision:
            basis = f"{len(baseline.entries)} runs" if baseline.entries else STATED
            basis += f", {chart.control}" if len(charts) > 1 else ""
            yield Figure(baseline.rsd_percent, basis, baseline.simulated)


def _of_line(
    records: MethodRecords, definition: Definition, analyte: Analyte, line: Line
) -> LineFigures:
    blanks = records.series(kinds.BLANKS, line.name)
    lod = loq = None
    simulated = any(one.study.simulated for one in blanks)
    try:
        if limits := series.limits_from_blanks(blanks, concentration_unit(definition)):
            lod, loq = (Figure(one, limits.basis, simulated) for one in (limits.lod, limits.loq))
        elif blanks:
            lod = Figure(None, f"It takes {series.FEWEST_BLANKS} blanks that scatter.", simulated)
    except Invalid as problem:
        lod = Figure(None, str(problem), simulated)
    layers, symbol = {Level.METHOD: definition.entries}, definition.calibration
    if symbol and (stated := look_up(layers, symbol.name, "loq", analyte.name)):
        loq = StatedFigure(stated.value, STATED)
    return LineFigures(line, lod, loq)
