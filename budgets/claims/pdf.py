"""A statement of a method's uncertainty as a report."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from budgets.claims.charts import shares_table, uncertainty_chart
from budgets.claims.pdf_chart import level_drawing
from budgets.claims.performance import compact_rows, performance_note
from budgets.claims.statement import PerformanceFigure, UncertaintyStatement
from budgets.claims.tables import (
    StatementTable,
    basis_text,
    evidence_tables,
    uncertainty_table,
    verdict_tone,
)
from budgets.exports.pdf.approval import MEANINGS, moment
from budgets.exports.pdf.blocks import (
    Block,
    Column,
    Facts,
    Heading,
    Notice,
    Paragraph,
    ReportRow,
    Styled,
    Table,
    Text,
    bold,
    joined,
    muted,
)
from budgets.exports.pdf.results import sources


def statement_blocks(statement: UncertaintyStatement, marks: Sequence[str]) -> Iterator[Block]:
    if marks:
        lines: list[Text] = [[bold(mark.capitalize()), f": {MEANINGS[mark]}"] for mark in marks]
        yield Notice(joined(lines, "\n"), "warn")
    evidence = statement.evidence
    tone: Any = verdict_tone(evidence) or "plain"
    yield Notice(joined([bold(evidence.line), " ".join(evidence.remarks)], "\n"), tone)
    yield Facts(facts(statement))

    yield from _table(uncertainty_table(statement))
    yield Heading("U against the level")
    yield Paragraph("Points are results; the line is the method’s U.", note=True, leads=True)
    charts = [uncertainty_chart(one) for one in statement.analytes]
    yield from (level_drawing(charts[index : index + 2]) for index in range(0, len(charts), 2))
    yield Heading("Share of each source")
    yield from sources(shares_table(statement), [""] * len(statement.analytes))
    yield from _performance(statement)
    for table in evidence_tables(statement):
        yield from _table(table)


def facts(statement: UncertaintyStatement) -> list[tuple[str, str]]:
    approval = statement.approval
    found = [
        ("Method", f"{statement.method}, version {statement.version}"),
        ("Measurand", statement.measurand),
        ("Coverage", statement.coverage),
        ("Rests on", basis_text(statement.basis)),
    ]
    if approval is None:
        return [*found, ("Approved by", "not approved")]
    signature = f"{approval.by}, {moment(datetime.fromisoformat(approval.at))}"
    found += [("Approved by", signature), ("Review by", approval.review_by)]
    return [*found, ("Remark", approval.reason)] if approval.reason else found


def _table(table: StatementTable) -> Iterator[Block]:
    yield Heading(table.title)
    yield Paragraph(table.note, note=True, leads=True)
    columns = [
        Column(heading, figures, share=0 if figures else _longest(table, index))
        for index, (heading, figures) in enumerate(table.columns)
    ]
    rows = [ReportRow([_toned(cell.text, cell.tone) for cell in row]) for row in table.rows]
    yield Table(columns, rows, small=True)


def _longest(table: StatementTable, column: int) -> int:
    """A column of text shares the page by the length of its texts, within bounds."""
    return min(max(10, *(len(row[column].text) for row in table.rows)), 40)


def _toned(text: str, tone: Any) -> Text:
    return Styled(tone, text) if tone else text


def _performance(statement: UncertaintyStatement) -> Iterator[Block]:
    def lines(figure: PerformanceFigure) -> list[Text]:
        basis = figure.basis + " †" * figure.simulated
        return [figure.text, basis and muted(basis)]

    cells = compact_rows(statement)
    rows = [
        ReportRow([joined([line for one in cell for line in lines(one)], "\n") for cell in row])
        for row in cells
    ]
    yield Heading("Performance")
    note = performance_note(statement) + " † From simulated data." * statement.simulated
    yield Paragraph(note, note=True, leads=True)
    longest = (
        max(
            (len(text) for cell in column for one in cell for text in (one.text, one.basis)),
            default=0,
        )
        for column in zip(*cells, strict=True)
    )
    columns = [
        Column(name, share=min(max(length, 11), 22))
        for name, length in zip(statement.performance_headings, longest, strict=True)
    ]
    yield Table(columns, rows, small=True)
