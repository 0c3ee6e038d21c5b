"""A budget's report: the result, and then the six steps that lead to it."""

from collections.abc import Iterator, Sequence

from budgets.charts.chart import in_unit
from budgets.charts.input_marks import reason_to_accept
from budgets.common.file_names import title_of
from budgets.exports.pack.layout import document_name
from budgets.exports.pdf import approval, calculation, model
from budgets.exports.pdf.blocks import (
    Block,
    Column,
    Facts,
    Heading,
    Notice,
    Paragraph,
    Report,
    ReportRow,
    Statement,
    Styled,
    Table,
    Text,
    bold,
    joined,
    muted,
    symbol,
)
from budgets.exports.pdf.equation import formula
from budgets.exports.pdf.results import findings_table, result_text
from budgets.methods.description import limits_text
from budgets.models import Budget
from labunc.errors import Invalid
from labunc.metrology import Evaluation, evaluate
from labunc.metrology.findings import finding_title
from labunc.metrology.statement import (
    dof_text,
    figure,
    probability_text,
    significant,
    to_uncertainty,
    with_unit,
)

MOST_TRIALS = 1_000_000  # long tails would take ten times as many; the report says if they do


def budget_report(budget: Budget, determinations: Sequence[Budget]) -> Report:
    """Lay out a budget's report. If the budget is a mean, pass its `determinations`."""
    blocks: list[Block]
    if budget.problem:
        blocks = [*approval.notices([budget]), Paragraph(budget.problem), _identity(budget)]
    else:
        blocks = list(_blocks(budget, determinations))
    documented = [one for one in (budget, *determinations) if one.document]
    return Report(
        kind="Uncertainty budget",
        title=title_of(budget),
        number=f"B-{budget.pk}",
        digest=budget.digest,
        time=approval.issued([budget]),
        blocks=blocks,
        marks=approval.marks([budget]),
        attachments={document_name(one.pk): one.document.encode() for one in documented},
    )


def _blocks(budget: Budget, determinations: Sequence[Budget]) -> Iterator[Block]:
    try:
        evaluation = evaluate(budget.read_document(), monte_carlo=True, most_trials=MOST_TRIALS)
        not_simulated = ""
    except Invalid as problem:
        evaluation, not_simulated = budget.evaluate(), str(problem)

    yield from approval.notices([budget])
    if evaluation.statement != budget.statement:
        yield Notice(
            f"The stored result is {budget.statement} (labunc {budget.engine_version}), but its "
            "document now gives the figures below. Ask an administrator to run labunc verify.",
            "bad",
        )
    if budget.determination:
        yield Notice("This is one of several determinations. What is reported is their mean.")
    yield _statement(evaluation)
    yield _identity(budget, evaluation)
    yield from model.procedure(budget.version.definition)
    single = determinations[0].evaluate() if determinations else evaluation
    yield from model.equation(single.document.equation)
    yield _symbols(single)
    if determinations:
        yield _determinations(determinations, evaluation.unit)
        yield Paragraph("The mean’s budget adds a correction of zero for each source:", leads=True)
        yield formula(evaluation.document.equation)

    yield Heading("Sources of uncertainty", number="3")
    yield Paragraph("Weights and figures show each share of the variance.", note=True, leads=True)
    yield model.tree(evaluation.tree, [evaluation.document.title, evaluation.reported], shares=True)

    yield Heading("Each source and its evidence", number="4")
    if determinations:
        yield Paragraph(
            "Here u is what a source contributes to the mean. The measured values are in the "
            "reports of the determinations.",
            note=True,
            leads=True,
        )
    yield calculation.evidence(evaluation, values=not determinations)
    yield from calculation.calibrations(evaluation)

    yield Heading("Combined standard uncertainty", number="5")
    yield from calculation.gum_table(evaluation)
    yield Heading("Contributions", level=2)
    yield calculation.contributions(evaluation)
    yield Heading("Cross-checks", level=2)
    yield from calculation.cross_checks(evaluation, not_simulated)

    yield Heading("Findings and the reported result", number="6")
    yield from _findings(budget, evaluation)
    yield from findings_table(determinations, heading="Findings of the determinations")
    yield Heading("Statement", level=2)
    yield _statement(evaluation)
    yield from _decision(evaluation)
    yield Paragraph(
        f"Computed by labunc {budget.engine_version} from the attached budget document, whose "
        f"SHA-256 stands on every page. To recompute: labunc evaluate {document_name(budget.pk)}",
        note=True,
    )


def _statement(evaluation: Evaluation) -> Statement:
    measurand, unit = symbol(evaluation.measurand), evaluation.unit
    text = [measurand, " " if evaluation.below_loq else " = ", evaluation.reported]
    remark = f"Expanded uncertainty with {evaluation.coverage_text}."
    if evaluation.below_loq:
        remark = (
            "Below the limit of quantification. The figure is kept: "
            f"{evaluation.statement}, {evaluation.coverage_text}."
        )
    figures: list[tuple[Text, Text]] = [
        (["Combined ", symbol("u")], with_unit(significant(evaluation.u, 4), unit)),
        (["Expanded ", symbol("U")], with_unit(significant(evaluation.U, 4), unit)),
        (["Relative ", symbol("U")], f"{significant(evaluation.U_percent)} %"),
        (["Coverage factor ", symbol("k")], figure(evaluation.k, 3)),
        ("Effective degrees of freedom", dof_text(evaluation.dof)),
    ]
    return Statement(text, remark, figures)


def _identity(budget: Budget, evaluation: Evaluation | None = None) -> Facts:
    sample, run = budget.sample, budget.run
    pairs: list[tuple[Text, Text]] = [
        ("Sample", joined([sample.code, sample.matrix], ", ")),
        ("Reference", sample.reference),
        ("Method", str(budget.version) + " (not approved)" * (not budget.version.is_signed)),
        ("Run", f"{run}, measured {run.date} by {run.analyst}"),
        ("Analyser", f"{run.analyser.code}, {run.analyser.name}" if run.analyser else ""),
        ("Revision", joined([f"{budget.revision}, {budget.state}", budget.reason], ". ")),
        *approval.signatures([budget]),
    ]
    if evaluation:
        titles = dict.fromkeys(finding_title(one.code) for one in evaluation.findings)
        found = [Styled("warn", "; ".join(titles)), muted(" (see part 6)")]
        pairs += [("Findings", found if titles else "none"), ("Conformity", _verdict(evaluation))]
    return Facts(pairs)


def _symbols(evaluation: Evaluation) -> Facts:
    named = [
        (evaluation.measurand, evaluation.tree.label, evaluation.unit),
        *((one.name, one.label, one.unit) for one in evaluation.branches),
        *((one.name, one.label, one.unit) for one in evaluation.inputs),
    ]
    pairs = [(symbol(name), in_unit(label, unit)) for name, label, unit in named if label]
    return Facts(pairs, across=2)


def _determinations(determinations: Sequence[Budget], unit: str) -> Table:
    columns = [
        Column("The result is the mean of", share=1),
        Column(["Result ± ", symbol("U")], number=True),
        Column([symbol("u"), in_unit("", unit)], number=True),
        Column("Budget", number=True),
    ]
    rows = [
        ReportRow(
            [
                f"Determination {one.determination}",
                result_text(one),
                significant(one.u),
                f"B-{one.pk}",
            ]
        )
        for one in determinations
    ]
    return Table(columns, rows, together=True)


def _findings(budget: Budget, evaluation: Evaluation) -> Iterator[Block]:
    if not evaluation.findings:
        yield Paragraph("The checks raised no findings.")
    for finding in evaluation.findings:
        title: list[Text] = [bold(finding_title(finding.code)), muted(f" · {finding.code}")]
        if finding.input:
            title.append(muted(" · ", symbol(finding.input)))
        outcome: Text = muted("Not yet accepted by a reviewer.")
        if reason := reason_to_accept(finding, budget.accepted):
            outcome = [Styled("good", "Accepted"), f" by {budget.approved_by}: {reason}"]
        elif finding.code not in budget.finding_codes:
            outcome = muted("Raised by this report’s cross-checks; not part of the review.")
        yield Notice([title, "\n", finding.message, "\n", outcome], "warn")


def _verdict(evaluation: Evaluation) -> Text:
    if not evaluation.conformity:
        return ""
    limits = limits_text(evaluation.document.limits, evaluation.unit)
    accepted = evaluation.conformity.accepted
    return [Styled("good", "Accepted") if accepted else Styled("bad", "Rejected"), f": {limits}"]


def _decision(evaluation: Evaluation) -> Iterator[Block]:
    yield Heading("Decision rule", level=2)
    verdict = evaluation.conformity
    if not verdict:
        yield Paragraph("The method sets no limits for this result, so no conformity is stated.")
        return
    ends = {"Lower": verdict.acceptance_lower, "Upper": verdict.acceptance_upper}
    acceptance = [
        (f"{side} acceptance limit", with_unit(to_uncertainty(end, evaluation.u), evaluation.unit))
        for side, end in ends.items()
        if end is not None and verdict.guard_band
    ]
    probability = ("Probability of conformity", probability_text(verdict.probability))
    yield Facts([("Decision", _verdict(evaluation)), *acceptance, probability])
