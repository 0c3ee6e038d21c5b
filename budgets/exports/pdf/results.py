"""Tables of several stored results: the results, elements × sources, and their findings."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from budgets.charts.colours import NEUTRAL, legible_on
from budgets.charts.comparison import SourceRow, SourceTable
from budgets.exports.finding_meanings import meaning_of
from budgets.exports.pdf import approval, conformity
from budgets.exports.pdf.blocks import (
    Bar,
    Block,
    Column,
    Heading,
    Legend,
    Paragraph,
    ReportRow,
    Segment,
    Swatch,
    Table,
    Text,
    bold,
    muted,
    symbol,
    titled,
)
from budgets.models import Budget, State
from budgets.results.panels import summary
from labunc.metrology.coverage import probability_covered
from labunc.metrology.findings import finding_title
from labunc.metrology.statement import NO_FIGURE, coverage_text, figure, percent, significant
from labunc.wording import first_of

MOST_SOURCES = 9  # columns that fit on A4
MOST_NAMED = 12
VISIBLE = 0.1  # per cent of a bar


def result_text(budget: Budget) -> Text:
    if budget.problem:
        return muted("withdrawn" if budget.state == State.WITHDRAWN else "no figures")
    if budget.below_loq:
        return [bold(budget.reported), muted(f", found {budget.statement}")]
    return bold(budget.statement)


def results_table(groups: Sequence[tuple[Text, Sequence[Budget]]]) -> Iterator[Block]:
    budgets = [budget for _, members in groups for budget in members]
    columns = [
        Column("Analyte", share=1),
        Column(["Result ± ", symbol("U")], number=True),
        Column(symbol("k"), number=True),
        Column([symbol("U"), " (%)"], number=True),
        Column("Findings", share=2.6),
        Column("State", share=2.1),
        Column("Budget", number=True),
    ]
    rows = []
    for title, members in groups:
        rows += [ReportRow([title], "group"), *map(_result_row, members)]
    yield Table(columns, rows)
    yield Paragraph([symbol("U"), " is the expanded uncertainty. ", _coverage(budgets)], note=True)
    judged = [b for b in budgets if b.conforms is not None or "no-decision" in b.finding_codes]
    yield from conformity.section(list(zip(judged, conformity.results_of(judged), strict=True)))


def _result_row(budget: Budget) -> ReportRow:
    marks = [
        approval.IN_TABLES[mark] for mark in approval.marks_of(budget) if mark != approval.DRAFT
    ]
    state = dict.fromkeys([budget.state, *marks])
    revision = f", revision {budget.revision}" * (budget.revision > 1)
    return ReportRow(
        [
            budget.analyte,
            result_text(budget),
            figure(budget.k, 3),
            NO_FIGURE if budget.problem else significant(summary(budget, "").U_percent),
            muted(budget.problem or "; ".join(map(finding_title, budget.finding_codes))),
            muted(", ".join(state) + revision),
            muted(f"B-{budget.pk}"),
        ]
    )


def _coverage(budgets: Sequence[Budget]) -> str:
    """Describe the coverage. With a fixed k, the probability follows from each result's dof."""
    stated, reached = set(), []
    for budget in budgets:
        if probability := budget.version.definition.coverage.probability:
            stated.add(f"{figure(100 * probability)} %")
        elif budget.k:
            reached.append((probability_covered(budget.k, budget.dof or float("inf")), budget.k))
    sentences = [f"k is for a coverage probability of {text}." for text in sorted(stated)]
    if reached:
        lowest, highest = (coverage_text(k, p, False) for p, k in (min(reached), max(reached)))
        which = "Each result" if lowest == highest else "The result with the lowest coverage"
        sentences.append(f"{which} has {lowest}.")
    return " ".join(sentences)


def sources(table: SourceTable, groups: Sequence[str]) -> Iterator[Block]:
    """Elements × sources with a bar for each. `groups` has the heading of each row's group."""
    largest = [
        max(cell.percent if (cell := row.cells[index]) else 0 for row in table.rows)
        for index in range(len(table.columns))
    ]
    ranked = sorted(range(len(largest)), key=lambda index: -largest[index])
    shown = sorted(ranked[:MOST_SOURCES])
    legend = [
        [Swatch(one.colour), titled(one.name, one.label)]
        for one, share in zip(table.columns, largest, strict=True)
        if share > VISIBLE or len(largest) <= MOST_SOURCES
    ]
    legend += [[Swatch(NEUTRAL), "Covariance"]] * table.has_covariance
    left_out = f" Only the {MOST_SOURCES} largest sources have a column." * (
        shown != sorted(ranked)
    )
    yield Paragraph(
        "Figures are contributions to the standard uncertainty, in per cent of the result, the "
        f"largest in bold. Bars are shares of the variance.{left_out}",
        note=True,
        leads=True,
    )
    yield Legend(legend)
    rows, previous = [], ""
    for group, row in zip(groups, table.rows, strict=True):
        if group != previous:
            rows.append(ReportRow([previous := group], "group"))
        figures = [
            (bold if cell is row.largest else muted)(significant(cell.u_percent, 2))
            if (cell := row.cells[index])
            else NO_FIGURE
            for index in shown
        ]
        label = row.result.label + " (< LOQ)" * row.result.below_loq
        rows.append(ReportRow([label, *figures, significant(row.result.u_percent), _shares(row)]))
    columns = [
        Column("Analyte", share=1),
        *(
            Column([Swatch(table.columns[i].colour), symbol(table.columns[i].name)], number=True)
            for i in shown
        ),
        Column([symbol("u"), " (%)"], number=True),
        Column("Share of the variance", share=3.6),
    ]
    yield Table(columns, rows, small=True)


def _shares(row: SourceRow) -> Bar:
    """Draw a result's shares as a bar. A negative covariance is written after it."""
    covariance = row.result.covariance_percent or 0
    shares = [(cell.percent, cell.column.colour) for cell in row.cells if cell]
    shares += [(covariance, NEUTRAL)] * (covariance > 0)
    whole = sum(share for share, _ in shares) / (0.8 if covariance < 0 else 1) or 1
    segments = [
        Segment(share / whole, colour, percent(share, 0) * (share > whole / 8), legible_on(colour))
        for share, colour in shares
        if share > VISIBLE
    ]
    return Bar(segments, percent(covariance) * (covariance < 0))


def findings_table(budgets: Sequence[Budget], heading: str, level: int = 2) -> Iterator[Block]:
    """List each finding once, with the results that raise it and the reason for accepting it."""
    raised: dict[tuple[str, str, str, str], list[str]] = defaultdict(list)
    for budget in budgets:
        where = budget.sample.code + f" ({budget.determination})" * bool(budget.determination)
        for one in budget.accepted if budget.is_signed else budget.findings:
            said = meaning_of(one["code"]) if budget.is_signed else one["message"]
            raised[one["code"], budget.analyte, said, one.get("reason", "")].append(where)
    if not raised:
        return
    rows, previous = [], ""
    for (code, analyte, message, reason), places in sorted(raised.items(), key=lambda i: i[0][0]):
        if code != previous:
            rows.append(ReportRow([finding_title(previous := code)], "group"))
        where = f" in {first_of(list(dict.fromkeys(places)), MOST_NAMED)}"
        rows.append(
            ReportRow([[bold(analyte), where], message, reason or muted("not yet accepted")])
        )
    yield Heading(heading, level)
    columns = [Column("Result", share=1), Column("Finding", share=3)]
    yield Table([*columns, Column("Accepted because", share=1.5)], rows, small=True)
