"""A method version's report: what it measures, and how each source is known."""

import hashlib
from collections.abc import Iterator

from budgets.charts.chart import in_unit
from budgets.definition import Definition
from budgets.method_description import coverage_text, describe_symbols, limits_text, tree_of
from budgets.method_file import method_file
from budgets.models import MethodVersion
from budgets.reports.pdf import model, standing
from budgets.reports.pdf.blocks import (
    Block,
    Column,
    Facts,
    Heading,
    Paragraph,
    Report,
    Row,
    Swatch,
    Table,
    Text,
    bold,
    joined,
    muted,
    symbol,
    titled,
)
from labunc.metrology.statement import figure


def method_report(version: MethodVersion) -> Report:
    file = method_file(version.method.name, version.definition)
    return Report(
        kind="Method report",
        title=str(version),
        number=f"M-{version.method_id}-{version.number}",
        digest=hashlib.sha256(file).hexdigest(),
        time=standing.issued([version]),
        blocks=list(_blocks(version)),
        marks=standing.marks([version]),
        attachments={"method.json": file},
    )


def _blocks(version: MethodVersion) -> Iterator[Block]:
    definition = version.definition
    pairs = (f"r({one.a}, {one.b}) = {figure(one.r, 12)}" for one in definition.correlations)
    yield from standing.notices([version])
    yield Facts(
        [
            ("Version", joined([f"{version.number}, {version.state}", version.reason], ". ")),
            *standing.signatures([version]),
            ("Unit", definition.unit),
            ("Coverage", coverage_text(definition.coverage)),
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
    yield Paragraph("The SHA-256 on every page is that of the attached method file.", note=True)


def _sources(definition: Definition) -> Table:
    rows = []
    for one in describe_symbols(definition):
        title = [Swatch(one.colour), titled(one.symbol.name, one.symbol.title)]
        rows.append(Row([[title, muted(f" · {one.symbol.kind.label}")]], "group"))
        for answer in one.answers:
            texts = [joined([whose and bold(whose), text], ": ") for whose, text in answer.texts]
            rows.append(Row([muted(answer.field.label), joined(texts, "\n")]))
        asked = {"With each run": one.per_run, "For each determination": one.per_determination}
        rows += [
            Row([muted(when), ", ".join(field.label for field in fields)])
            for when, fields in asked.items()
            if fields
        ]
    return Table([Column("Source", share=1), Column("", share=2.6)], rows)


def _analytes(definition: Definition) -> Table:
    unit = definition.calibration.unit if definition.calibration else ""
    columns = [
        Column("Analyte", share=1),
        Column("Line", share=1),
        Column(in_unit("From", unit), number=True),
        Column(in_unit("Up to", unit), number=True),
        Column(in_unit("Standards", unit), share=2),
        Column("Limits and decision rule", share=2),
    ]
    rows = []
    for analyte in definition.analytes:
        for line in analyte.lines:
            standards = "; ".join(figure(level, 12) for level in line.standards)
            cells: list[Text] = [line.name, figure(line.low, 12), figure(line.high, 12), standards]
            limits = limits_text(analyte.limits, definition.unit) or muted("none")
            rows.append(Row([bold(analyte.name), *cells, limits]))
    return Table(columns, rows)
