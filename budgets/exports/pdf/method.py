"""A method version's report: what it measures, and how each source is known."""

import hashlib
from collections.abc import Iterator, Sequence

from django.utils import timezone

from budgets.charts.chart import in_unit
from budgets.domain.definition import Definition
from budgets.domain.method_file import method_file
from budgets.exports.pdf import approval, model
from budgets.exports.pdf.blocks import (
    Block,
    Column,
    Facts,
    Heading,
    Paragraph,
    Report,
    ReportRow,
    Styled,
    Swatch,
    Table,
    Text,
    bold,
    joined,
    muted,
    symbol,
    titled,
)
from budgets.methods.description import coverage_rule_text, describe_symbols, limits_text, tree_of
from budgets.models import MethodVersion
from budgets.review.services.signed_data import Fixed
from budgets.validation.figures_table import FigureText, ValidationTable
from labunc.metrology.statement import figure


def report_number(version: MethodVersion, validation: ValidationTable) -> str:
    """Number a method's report. Validation data grow after the approval, so they count too."""
    figures = [shown.text for row in validation.cells for cell in row for shown in cell]
    digest = hashlib.sha256(" ".join(figures).encode()).hexdigest()
    return f"M-{version.method_id}-{version.number}-{digest[:8]}"


def method_report(version: MethodVersion, validation: ValidationTable, fixed: Fixed) -> Report:
    file = method_file(version.method.name, version.definition)
    return Report(
        kind="Method report",
        title=str(version),
        number=report_number(version, validation),
        digest=hashlib.sha256(file).hexdigest(),
        time=timezone.now(),
        blocks=[*_blocks(version, fixed), *_validation(validation)],
        marks=approval.marks([version]) + ["PARTLY SIMULATED DATA"] * validation.simulated,
        attachments={"method.json": file},
    )


def _blocks(version: MethodVersion, fixed: Fixed) -> Iterator[Block]:
    definition = version.definition
    pairs = (f"r({one.a}, {one.b}) = {figure(one.r, 12)}" for one in definition.correlations)
    yield from approval.notices([version])
    yield Facts(
        [
            ("Version", joined([f"{version.number}, {version.state}", version.reason], ". ")),
            *approval.signatures([version], [fixed]),
            ("Unit", definition.unit),
            ("Coverage", coverage_rule_text(definition.coverage)),
            ("Correlations", "; ".join(pairs)),
        ]
    )
    yield from model.procedure(definition)
    yield from model.equation(definition.equation)
    labels = [(symbol(name), label) for name, label in definition.labels.items()]
    labels += [(symbol(one.name), in_unit(one.title, one.input_unit)) for one in definition.symbols]
    yield Facts(labels, across=2)
    yield Heading("Sources of uncertainty", number="3")
    yield model.tree(tree_of(definition), [definition.unit], shares=False)
    yield Heading("How each source is known", number="4")
    yield _sources(definition)
    yield Heading("Analytes", number="5")
    yield _analytes(definition)


def _validation(table: ValidationTable) -> Iterator[Block]:
    def cell(figures: Sequence[FigureText]) -> Text:
        lines: list[Text] = []
        for one in figures:
            mark = Styled("warn", " †" * one.simulated)
            lines += [[bold(one.text), mark], one.basis and muted(one.basis)]
        return joined(lines, "\n")

    yield Heading("Validation figures", number="6")
    if len(table.headings) > 1:
        day = timezone.localdate()
        yield Paragraph(f"As they stood on {day}. They are no part of the approval.", leads=True)
        columns = [Column(heading, share=1) for heading in table.headings]
        yield Table(
            columns, [ReportRow([cell(one) for one in row]) for row in table.cells], small=True
        )
        yield Paragraph(
            " ".join(table.notes) + " † From simulated data." * table.simulated, note=True
        )
    else:
        yield Paragraph("The method has no validation data.")
    yield Paragraph("The SHA-256 on every page is that of the attached method file.", note=True)


def _sources(definition: Definition) -> Table:
    rows = []
    for one in describe_symbols(definition):
        title = [Swatch(one.colour), titled(one.symbol.name, one.symbol.title)]
        rows.append(ReportRow([[title, muted(f" · {one.symbol.kind.label}")]], "group"))
        for answer in one.answers:
            texts = [joined([whose and bold(whose), text], ": ") for whose, text in answer.texts]
            rows.append(ReportRow([muted(answer.field.label), joined(texts, "\n")]))
        asked = {"With each run": one.per_run, "For each determination": one.per_determination}
        rows += [
            ReportRow([muted(when), ", ".join(field.label for field in fields)])
            for when, fields in asked.items()
            if fields
        ]
    return Table([Column("Source", share=1), Column("", share=2.6)], rows)


def _analytes(definition: Definition) -> Table:
    unit = definition.calibration.unit if definition.calibration else ""
    columns = [
        Column("Analyte", share=0.8),
        Column("Line", share=1.3),
        Column(in_unit("From", unit), number=True),
        Column(in_unit("Up to", unit), number=True),
        Column(in_unit("Standards", unit), share=3.4),
        Column("Limits and decision rule", share=1.6),
    ]
    rows = []
    for analyte in definition.analytes:
        for line in analyte.lines:
            standards = "; ".join(figure(level, 12) for level in line.standards)
            cells: list[Text] = [line.name, figure(line.low, 12), figure(line.high, 12), standards]
            limits = limits_text(analyte.limits, definition.unit) or muted("none")
            rows.append(ReportRow([bold(analyte.name), *cells, limits]))
    return Table(columns, rows, small=True)
