"""A whole run's results as one table for a LIMS or a spreadsheet."""

import csv
import io
from collections.abc import Mapping, Sequence

from xlsxwriter import Workbook

from budgets.domain.dilution_choice import chosen_determinations
from budgets.domain.run_data import RunData
from budgets.models import Run
from budgets.runs.result_summaries import ResultKey, ResultSummary
from budgets.runs.verdict.run_verdict import RunVerdict
from labunc.accounts.downloads import CSV, XLSX, Download
from labunc.accounts.models import User
from labunc.accounts.roles import Action, require
from labunc.errors import Invalid
from labunc.metrology.statement import below_limit
from labunc.tables.writing import cell_text, yes_or_no

SHAPES, FORMATS = ("long", "wide"), ("csv", "xlsx")
LONG_COLUMNS = (
    *("sample", "analyte", "reported", "value", "U", "k", "unit", "loq", "dilution", "usable"),
    *("flags", "conforms", "state", "run", "measured", "budget"),
)

Table = list[Sequence[str | float | None]]  # its first row holds the headings


def results_table(*, user: User, run: Run, shape: str = "long", format: str = "csv") -> Download:
    """`long` has a row for each result, and `wide` one for each sample."""
    require(user, Action.READ)
    if shape not in SHAPES or format not in FORMATS:
        raise Invalid("A table is long or wide, and csv or xlsx.", "shape")
    verdict = RunVerdict(run)
    order = {one.sample.pk: one.position for one in reversed(verdict.data.determinations)}
    columns = {name: at for at, name in enumerate(verdict.data.definition.lines_of)}
    results = sorted(
        verdict.results,
        key=lambda one: (order.get(one.sample_id, 0), columns.get(one.analyte, len(columns))),
    )
    above = {one.pk for one in verdict.above_range}
    flags = {one.pk: _flags(one, one.pk in above) for one in results}
    if shape == "long":
        table = _long(run, results, flags, _dilutions(verdict.data))
    else:
        table = _wide(run, results, flags)
    name = f"{run.code} results, {shape}.{format}"
    return (
        Download(name, CSV, _csv(table)) if format == "csv" else Download(name, XLSX, _xlsx(table))
    )


def _flags(result: ResultSummary, is_above_range: bool) -> str:
    marks = {
        "held-back": result.held_back,
        "no-figures": result.problem,
        "above-range": is_above_range,
        "outdated": result.outdated,
        "simulated": result.simulated,
    }
    return " ".join([*(mark for mark, applies in marks.items() if applies), *result.finding_codes])


def _dilutions(data: RunData) -> dict[ResultKey, float]:
    """The factor that each result includes, where its determinations have the same."""
    symbol, found = data.definition.symbol_of("dilution"), {}
    for analyte in data.definition.analytes if symbol else ():
        assert symbol
        for own in chosen_determinations(data, analyte).values():
            factors = {data.entry(symbol, "factor", analyte.name, one) for one in own}
            if len(factors) == 1:
                found[own[0].sample.pk, analyte.name] = factors.pop()
    return found


def _figures(result: ResultSummary) -> tuple[float | None, ...]:
    """Value, U and k. A result that is held back gives none, so that no program takes it in."""
    return (result.value, result.U, result.k) if result.usable else (None, None, None)


def _long(
    run: Run,
    results: Sequence[ResultSummary],
    flags: Mapping[int, str],
    dilutions: Mapping[ResultKey, float],
) -> Table:
    rows: Table = [
        (
            *(one.sample, one.analyte, one.reported, *_figures(one), one.unit, one.loq),
            # The run may have changed since a result was signed.
            None if one.outdated else dilutions.get(one.key),
            *(yes_or_no(one.usable), flags[one.pk]),
            yes_or_no(one.conforms if one.usable else None),
            *(one.state, run.code, run.date.isoformat(), one.pk),
        )
        for one in results
    ]
    return [LONG_COLUMNS, *rows]


def _wide(run: Run, results: Sequence[ResultSummary], flags: Mapping[int, str]) -> Table:
    """Results that were signed in an earlier unit get columns of their own."""
    units = {one.analyte: one.unit for one in results if not one.problem}
    by_sample: dict[str, dict[tuple[str, str], ResultSummary]] = {}
    for one in results:
        unit = units.get(one.analyte, run.version.definition.unit) if one.problem else one.unit
        by_sample.setdefault(one.sample, {})[one.analyte, unit] = one
    order = {name: at for at, name in enumerate(run.version.definition.lines_of)}
    columns = sorted(
        dict.fromkeys(column for own in by_sample.values() for column in own),
        key=lambda column: order.get(column[0], len(order)),
    )
    headings = ["sample", "run", "measured", "state"]
    for name, unit in columns:
        in_unit = "" if unit in ("", "1") else f" ({unit})"
        headings += [name + in_unit, f"{name} U{in_unit}", f"{name} k", f"{name} LOQ{in_unit}"]
        headings.append(f"{name} flags")
    table: Table = [headings]
    for sample, own in by_sample.items():
        states = " ".join(sorted({one.state for one in own.values()}))
        cells = [cell for column in columns for cell in _wide_cells(own.get(column), flags)]
        table.append([sample, run.code, run.date.isoformat(), states, *cells])
    return table


def _wide_cells(result: ResultSummary | None, flags: Mapping[int, str]) -> list[str | float | None]:
    if result is None:
        return [None] * 5
    figures: Sequence[str | float | None] = _figures(result)
    if not result.usable:
        figures = result.reported, None, None
    elif result.below_loq:
        figures = below_limit(result.loq), None, None
    return [*figures, result.loq, flags[result.pk]]


def _csv(table: Table) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(cell_text, row) for row in table)
    return text.getvalue().encode("utf-8-sig")


def _xlsx(table: Table) -> bytes:
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        sheet, bold = book.add_worksheet("Results"), book.add_format({"bold": True, "bottom": 1})
        for at, row in enumerate(table):
            for column, cell in enumerate(row):
                if isinstance(cell, int | float):
                    sheet.write_number(at, column, cell)
                elif cell:
                    # XlsxWriter would pass a text in <r> on as its own markup.
                    text = f" {cell}" if cell.startswith("<r>") else cell
                    sheet.write_string(at, column, text, None if at else bold)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(table) - 1, len(table[0]) - 1)
        sheet.autofit(260)
    return file.getvalue()
