"""The live sheet (QUAM E.2): a column for each uncertain input, with that input raised by its u."""

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from budgets.exports.workbook.formulas import formula_rows
from budgets.exports.workbook.inputs import FIRST_CORRELATION, FIRST_INPUT, Inputs
from budgets.exports.workbook.sheet import Cell, Content, Formula, Sheet
from labunc.metrology import Evaluation, parse_equation
from labunc.metrology.first_order import Propagated
from labunc.metrology.model import FloatArray

FIRST_SHIFT = 5  # column F
U_COMBINED, K = "D6", "D7"


def write_kragten(sheet: Sheet, evaluation: Evaluation, worked: Propagated, inputs: Inputs) -> None:
    model, values, u = worked.batch.model, worked.batch.values[:, 0], worked.batch.u[:, 0]
    letters = {index: xl_col_to_name(FIRST_SHIFT + n) for n, index in enumerate(inputs.uncertain)}
    table = values[:, None] + np.diag(u)[:, inputs.uncertain]
    slots = model.slots(np.column_stack([values, table]))
    rows = formula_rows(model, FIRST_INPUT)
    names = [entry.name for entry in evaluation.inputs]

    sheet.widths(14, 40, 11, 15, 14, further=len(letters))
    sheet.worksheet.freeze_panes(0, 1)
    _headline(sheet, evaluation, rows[-1].row, list(letters.values()))
    raised = (f"{names[index]} + u" for index in letters)
    sheet.headings(["Symbol", "Quantity", "Unit"], ["Value", "u", *raised])
    for index, entry in enumerate(evaluation.inputs):
        value, its_u = f"$D{sheet.row}", f"$E{sheet.row}"
        shifts = [
            Cell(Formula(f"{value}+{its_u}", entry.value + entry.u), "shifted")
            if shifted == index
            else Formula(value, entry.value)
            for shifted in letters
        ]
        known = Cell(Formula(inputs.u(index), entry.u), "open") if index in letters else 0
        sheet.add([entry.name, entry.label, entry.unit, Cell(entry.value, "open"), known, *shifts])

    lines = {line.name: line.text for line in parse_equation(evaluation.document.equation).lines}
    named = {slot: (name, unit) for name, (slot, unit) in model.lines.items()}
    for row in rows:
        last = row is rows[-1]
        name, unit = (evaluation.measurand, model.unit) if last else named.get(row.slot, ("", ""))
        figures = np.broadcast_to(slots[row.slot], 1 + len(letters))
        base, *shifted = (
            Formula(row.text.format(letter), figure)
            for letter, figure in zip(["D", *letters.values()], figures, strict=True)
        )
        label = lines.get(name, "part of the next line")
        sheet.add([name, label, unit, base, None, *shifted], "result" if last else "plain")
    with np.errstate(all="ignore"):
        changes = figures[1:] - figures[0]
        _combination(sheet, list(letters.values()), changes, inputs, worked.batch.layout.is_coupled)


def _headline(sheet: Sheet, evaluation: Evaluation, result_row: int, letters: list[str]) -> None:
    unit, k = evaluation.unit, evaluation.k
    u = np.nan if evaluation.kragten.u is None else evaluation.kragten.u
    variances = f"F{result_row + 2}:{letters[-1]}{result_row + 2}" if letters else "0"
    combined = Formula(f"SQRT(MAX(0,SUM({variances})))", u)
    sheet.add(
        ["Change a yellow cell, here or on the sheet Inputs, and the figures follow."], "note"
    )
    sheet.add()
    sheet.headings(["Symbol", "By Kragten’s method", "Unit"], ["Value"])
    value = Formula(f"D{result_row}", evaluation.value)
    sheet.add([evaluation.measurand, "Result", unit, value], "result")
    sheet.add(["u", "Combined standard uncertainty", unit, combined], "result")
    sheet.add(["k", "Coverage factor", None, Cell(k, "open")])
    sheet.add(["U", "Expanded uncertainty", unit, Formula(f"{K}*{U_COMBINED}", k * u)], "result")
    sheet.add()
    reported = (
        f"Reported, by partial derivatives: {evaluation.reported}, {evaluation.coverage_text}."
    )
    sheet.add([f"{reported} Kragten’s u differs from that as far as the equation curves."], "note")
    sheet.add()


def _combination(
    sheet: Sheet, letters: list[str], changes: FloatArray, inputs: Inputs, coupled: bool
) -> None:
    """uᶜ² = Σᵢ dᵢ·Σⱼ rᵢⱼ·dⱼ, with a cell for each i."""
    result, change, variance = sheet.row - 1, sheet.row, sheet.row + 1
    parts = changes * changes
    factors = [f"{letter}{change}" for letter in letters]
    if coupled and letters:
        parts = changes * (inputs.correlation[np.ix_(inputs.uncertain, inputs.uncertain)] @ changes)
        every, end = f"$F{change}:${letters[-1]}{change}", xl_col_to_name(len(letters))
        rows = range(FIRST_CORRELATION, FIRST_CORRELATION + len(letters))
        factors = [f"SUMPRODUCT({every},Correlations!$B{row}:${end}{row})" for row in rows]
    total = max(parts.sum(), 0)
    columns: list[tuple[Content, ...]] = [
        (
            Formula(f"{letter}{result}-$D{result}", difference),
            Formula(f"{letter}{change}*{factor}", part),
            Formula(
                f"IF({U_COMBINED}=0,0,{letter}{variance}/{U_COMBINED}^2)",
                part / total if total else 0,
            ),
        )
        for letter, factor, difference, part in zip(letters, factors, changes, parts, strict=True)
    ]
    covariances = ", with half of each covariance" * coupled
    labels = ("Change of the result", f"Part of the variance{covariances}", "Share")
    for place, label in enumerate(labels):
        cells = [column[place] for column in columns]
        sheet.add([None, label, None, None, None, *cells], "share" if place == 2 else "plain")
