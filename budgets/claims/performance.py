"""A statement's performance table: the validation's figures, completed from the results."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import isclose
from statistics import median
from typing import NamedTuple

from budgets.charts.chart import in_unit
from budgets.claims.statement import AnalyteUncertainty, PerformanceFigure, UncertaintyStatement
from budgets.models import MethodVersion
from budgets.validation.figures import concentration_unit
from budgets.validation.figures_table import NOTES, validation_table
from labunc.metrology import InputResult
from labunc.metrology.calibration.detection import DetectionLimits
from labunc.metrology.statement import figure, significant

Cell = list[PerformanceFigure]
OF_RUNS = "of the runs"


class PerformanceTable(NamedTuple):
    headings: list[str]
    rows: list[list[Cell]]
    limits_of_runs: list[str]


def performance_table(
    version: MethodVersion,
    analytes: Sequence[AnalyteUncertainty],
    calibrations: Mapping[str, Sequence[InputResult]],
) -> PerformanceTable:
    """Tabulate by analyte. Range, LOD and LOQ that the validation lacks come from the runs."""
    table, unit = validation_table(version.method, version.definition), version.definition.unit
    of_lines = [in_unit(x, concentration_unit(version.definition)) for x in ("Range", "LOD", "LOQ")]
    own_loq = in_unit("LOQ of a result", unit)
    by_name, rows = {one.analyte: one for one in analytes}, []
    rules: set[str] = set()
    for cells in table.cells:
        row = {
            heading: [PerformanceFigure(**vars(one)) for one in cell]
            for heading, cell in zip(table.headings, cells, strict=True)
        }
        if of := by_name.get(cells[0][0].text):
            if not all(row.get(heading) for heading in of_lines[1:]):
                rules |= {one.basis for one in _limits(calibrations[of.analyte])}
            for heading, cell in zip(of_lines, _of_runs(calibrations[of.analyte]), strict=True):
                row[heading] = row.get(heading) or cell
            row |= _of_results(of, unit)
            if row[of_lines[-1]] and _is_as_read(of, calibrations[of.analyte]):
                del row[own_loq]
        rows.append(row)
    first = [heading for heading in table.headings if heading not in of_lines]
    last = [own_loq, in_unit("Results", unit), "U (%)"]
    headings = [one for one in (*first, *of_lines, *last) if any(row.get(one) for row in rows)]
    figures = [[row.get(one, []) for one in headings] for row in rows]
    return PerformanceTable(headings, figures, sorted(rules))


def performance_note(statement: UncertaintyStatement) -> str:
    """Say what the table's figures are. A run need not take its LOD and LOQ from blanks."""
    if not statement.limits_of_runs:
        return " ".join(NOTES)
    return (
        f"{' '.join(NOTES[:-1])} LOD and LOQ “{OF_RUNS}” are the medians of the runs’ own, from "
        f"{' or '.join(statement.limits_of_runs)}. Any others are 3 and 10 times the standard "
        "deviation of the blanks."
    )


def _limits(calibrations: Sequence[InputResult]) -> list[DetectionLimits]:
    # An input with an LOQ of its own is not judged by the limits of its line.
    return [one.limits for one in calibrations if one.limits and one.input.loq is None]


def _is_as_read(of: AnalyteUncertainty, calibrations: Sequence[InputResult]) -> bool:
    """Whether a result can be the very concentration read, so that their LOQ is the same."""
    return any(one.unit == of.unit and isclose(one.sensitivity, 1) for one in calibrations)


def _of_runs(calibrations: Sequence[InputResult]) -> Iterator[Cell]:
    """Give the range, LOD and LOQ of some results' calibrations."""
    levels = [x for one in calibrations if (line := one.input.calibration) for x in line.x if x > 0]
    yield (
        [PerformanceFigure(f"{figure(min(levels))} to {figure(max(levels))}", OF_RUNS)]
        if levels
        else []
    )
    limits = _limits(calibrations)
    for found in ([one.lod for one in limits], [one.loq for one in limits]):
        yield [PerformanceFigure(significant(median(found), 2), OF_RUNS)] if found else []


def _of_results(of: AnalyteUncertainty, unit: str) -> dict[str, Cell]:
    """Give the LOQ, the span and the U of the results."""
    own_unit = of.unit * (of.unit != unit)
    relative = [band.U_percent for band in of.bands]
    loq = [PerformanceFigure(significant(of.loq, 2), own_unit)] if of.loq else []
    return {
        in_unit("LOQ of a result", unit): loq,
        in_unit("Results", unit): [
            PerformanceFigure(_span(of.bands[0].low, of.bands[-1].high, 3), own_unit)
        ],
        "U (%)": [PerformanceFigure(_span(min(relative), max(relative), 2))],
    }


def _span(low: float, high: float, digits: int) -> str:
    return " to ".join(dict.fromkeys(significant(end, digits) for end in (low, high)))


def compact_rows(statement: UncertaintyStatement) -> list[list[Cell]]:
    """Say what most of a column's figures rest on once, in a last row, and not under each."""
    rows = [list(row) for row in statement.performance]
    footer: list[Cell] = [[] for _ in statement.performance_headings]
    for index, column in enumerate(zip(*statement.performance, strict=True)):
        bases = Counter(replace(one, text="") for cell in column for one in cell)
        usual, count = max(bases.items(), key=lambda pair: pair[1], default=(None, 0))
        # Only if no figure without a basis could be taken to have this one.
        if usual and count > 1 and 2 * count > bases.total() and all(one.basis for one in bases):
            footer[index] = [usual]
            for row in rows:
                row[index] = [
                    PerformanceFigure(one.text) if replace(one, text="") == usual else one
                    for one in row[index]
                ]
    return [*rows, [[PerformanceFigure("Basis")], *footer[1:]]] if any(footer) else rows
