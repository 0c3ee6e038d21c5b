"""A budget's report: the result, and then the six steps that lead to it."""

from collections.abc import Iterator, Mapping, Sequence

from budgets.charts.chart import in_unit
from budgets.charts.combination import COMBINATIONS
from budgets.common.file_names import title_of
from budgets.exports.finding_meanings import meaning_of
from budgets.exports.pack.layout import document_name
from budgets.exports.pdf import approval, calculation, conformity, model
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
from budgets.exports.pdf.results import findings_table, result_text
from budgets.models import Budget
from budgets.results.shown import as_shown
from budgets.review.services.signed_data import Fixed
from labunc.errors import Invalid
from labunc.metrology import Evaluation, evaluate
from labunc.metrology.combined import MEAN, CombinedEvaluation
from labunc.metrology.findings import finding_title
from labunc.metrology.statement import (
    dof_text,
    figure,
    probability_text,
    significant,
    with_unit,
)
from labunc.metrology.sums import TOTAL

MOST_TRIALS = 1_000_000  # long tails would take ten times as many; the report says if they do


def budget_report(
    budgets: Sequence[Budget], determinations: Sequence[Budget], fixed: Mapping[int, Fixed]
) -> Report:
    """Lay out the report of one budget. If it is a mean or total, pass its `determinations`."""
    [budget] = budgets
    blocks: list[Block]
    if budget.problem:
        blocks = [
            *approval.notices([budget]),
            Paragraph(budget.problem),
            Facts(_identity(budget, fixed[budget.pk])),
        ]
    else:
        blocks = list(_blocks(budget, determinations, fixed[budget.pk]))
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


def _blocks(budget: Budget, determinations: Sequence[Budget], fixed: Fixed) -> Iterator[Block]:
    try:
        evaluation = evaluate(budget.read_document(), monte_carlo=True, most_trials=MOST_TRIALS)
        not_simulated = ""
    except Invalid as problem:
        evaluation, not_simulated = budget.evaluate(), str(problem)
    evaluation = as_shown(budget, evaluation, determinations)
    words = COMBINATIONS[TOTAL if budget.version.definition.total else MEAN]

    yield from approval.notices([budget])
    if evaluation.statement != budget.statement:
        yield Notice(
            f"The stored result is {budget.statement} (labunc {budget.engine_version}), but its "
            "document now gives the figures below. Ask an administrator to run labunc verify.",
            "bad",
        )
    if budget.determination:
        yield Notice(
            f"This is one of several determinations. What is reported is their {words.name}."
        )
    yield _statement(evaluation)
    findings = (
        fixed.accepted(budget) if budget.is_signed else [vars(one) for one in evaluation.findings]
    )
    titles = "; ".join(dict.fromkeys(finding_title(one["code"]) for one in findings))
    found = [Styled("warn", titles), muted(" (see part 6)")] if titles else "none"
    yield Facts(
        [*_identity(budget, fixed), ("Findings", found), ("Conformity", _verdict(evaluation))]
    )
    yield from model.procedure(budget.version.definition)
    if isinstance(evaluation, CombinedEvaluation):
        yield from model.equation(evaluation.equation)
        yield _symbols(evaluation)
        yield Paragraph(" ".join([words.equation, *evaluation.working]), leads=True)
        yield _determinations(determinations, evaluation.unit, words.name)
    else:
        yield from model.equation(evaluation.document.equation)
        yield _symbols(evaluation)

    yield Heading("Sources of uncertainty", number="3")
    yield Paragraph("Weights and figures show each share of the variance.", note=True, leads=True)
    yield model.tree(evaluation.tree, [evaluation.document.title, evaluation.reported], shares=True)

    yield Heading("Each source and its evidence", number="4")
    if isinstance(evaluation, CombinedEvaluation):
        own = "The measured values are in the reports of the determinations."
        yield Paragraph(f"{words.figures} {own}", note=True, leads=True)
    yield calculation.evidence(evaluation)
    yield from calculation.calibrations(evaluation)

    yield Heading("Combined standard uncertainty", number="5")
    yield from calculation.gum_table(evaluation)
    yield Heading("Contributions", level=2)
    yield calculation.contributions(evaluation)
    yield Heading("Cross-checks", level=2)
    seen = not budget.is_signed or any(one["code"] == "nonlinear" for one in findings)
    yield from calculation.cross_checks(evaluation, not_simulated, may_contradict=seen)

    yield Heading("Findings and the reported result", number="6")
    yield from _findings(findings)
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


def _identity(budget: Budget, fixed: Fixed) -> list[tuple[Text, Text]]:
    sample = budget.sample
    return [
        ("Sample", joined([sample.code, sample.matrix], ", ")),
        ("Reference", sample.reference),
        ("Method", str(budget.version) + " (not approved)" * (not budget.version.is_signed)),
        ("Run", f"{budget.run}, measured {approval.measured(fixed)}"),
        ("Analyser", fixed.particulars.run["analyser"]),
        ("Revision", joined([f"{budget.revision}, {budget.state}", budget.reason], ". ")),
        *approval.signatures([budget], [fixed]),
    ]


def _symbols(evaluation: Evaluation) -> Facts:
    named = [
        (evaluation.measurand, evaluation.tree.label, evaluation.unit),
        *((one.name, one.label, one.unit) for one in evaluation.branches),
        *((one.name, one.label, one.unit) for one in evaluation.inputs),
    ]
    pairs = [(symbol(name), in_unit(label, unit)) for name, label, unit in named if label]
    return Facts(pairs, across=2)


def _determinations(determinations: Sequence[Budget], unit: str, combination: str) -> Table:
    columns = [
        Column(f"The result is the {combination} of", share=1),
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


def _findings(findings: Sequence[Mapping[str, str]]) -> Iterator[Block]:
    """Set out findings: an accepted one with its reason, an open one with its advice."""
    if not findings:
        yield Paragraph("The checks raised no findings.")
    for one in findings:
        title: list[Text] = [bold(finding_title(one["code"])), muted(f" · {one['code']}")]
        if one.get("input"):
            title.append(muted(" · ", symbol(one["input"])))
        lines: list[Text]
        if "reason" in one:
            lines = [meaning_of(one["code"]), [bold("Accepted because: "), one["reason"]]]
        else:
            lines = [one["message"], muted("Not yet accepted by a reviewer.")]
        yield Notice(joined([title, *lines], "\n"), "warn")


def _verdict(evaluation: Evaluation) -> Text:
    if not evaluation.document.limits:
        return ""
    return [conformity.outcome(evaluation), f" ({conformity.basis(evaluation)})"]


def _decision(evaluation: Evaluation) -> Iterator[Block]:
    yield Heading("Decision rule", level=2)
    if not (limits := evaluation.document.limits):
        yield Paragraph("The method sets no limits for this result, so no conformity is stated.")
        return
    chance = probability_text(evaluation.conformity.probability) if evaluation.conformity else ""
    yield Facts([("Decision", _verdict(evaluation)), ("Probability of conformity", chance)])
    yield Paragraph(conformity.RULES[limits.rule], note=True)
