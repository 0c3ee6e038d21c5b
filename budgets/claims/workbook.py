"""A statement of a method's uncertainty as a workbook, with its figures unrounded."""

import io
from collections.abc import Sequence

from xlsxwriter import Workbook

from budgets.claims.pdf import facts
from budgets.claims.statement import UncertaintyStatement
from budgets.claims.tables import StatementTable, evidence_tables, uncertainty_table
from budgets.exports.workbook.sheet import Sheet, Styles
from budgets.validation.figures_table import FigureText


def statement_workbook(statement: UncertaintyStatement, marks: Sequence[str], digest: str) -> bytes:
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        styles = Styles(book)

        def sheet(name: str, *widths: int) -> Sheet:
            title = " · ".join((statement.method, name, *marks))
            made = Sheet(book.add_worksheet(name), styles, title)
            made.widths(*widths or (18, 16), further=20)
            return made

        _write(sheet("Uncertainty"), uncertainty_table(statement))
        about, evidence = sheet("Statement", 16, 120), statement.evidence
        remarks = [("", remark) for remark in evidence.remarks]
        for pair in (("Verdict", evidence.line), *remarks, *facts(statement), ("SHA-256", digest)):
            about.add(pair)
        _write_shares(sheet("Shares"), statement)
        performance = sheet("Performance", 18, 28)
        performance.headings(statement.performance_headings)
        for row in statement.performance:
            performance.add("; ".join(str(FigureText(**vars(one))) for one in cell) for cell in row)
        for table in evidence_tables(statement):
            _write(sheet(table.title), table)
    return content.getvalue()


def _write(sheet: Sheet, table: StatementTable) -> None:
    sheet.add([table.note], "note")
    sheet.headings(table.headings)
    for row in table.rows:
        sheet.add(cell.text if cell.number is None else cell.number for cell in row)


def _write_shares(sheet: Sheet, statement: UncertaintyStatement) -> None:
    sheet.add(["Each source's share of the variance, in per cent."], "note")
    titles = (", ".join(dict.fromkeys(filter(None, (s.label, s.name)))) for s in statement.sources)
    sheet.headings(["Analyte", "Unit"], ["Level", *titles])
    for of in statement.analytes:
        for band in of.bands:
            shares = (band.shares.get(source.name) for source in statement.sources)
            sheet.add([of.analyte, of.unit, band.level, *shares])
