"""Statements of conformity, each with its limit, rule and acceptance limit."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter

from budgets.exports.pdf.blocks import (
    Block,
    Column,
    Heading,
    Paragraph,
    ReportRow,
    Styled,
    Table,
    Text,
    muted,
)
from budgets.methods.description import limits_text
from budgets.models import Budget
from budgets.review.services.logged_state import ASK_TO_VERIFY
from labunc.errors import Conflict, Invalid
from labunc.metrology import Result, evaluate_many
from labunc.metrology.reading import DocumentReader
from labunc.metrology.statement import to_uncertainty, with_unit
from labunc.metrology.unit_checks import as_stored_by
from labunc.metrology.verdict_text import Verdict, verdict

RULES = {
    "simple_acceptance": (
        "Simple acceptance compares the result itself with the limit, and makes no allowance for "
        "its uncertainty. For a result on the limit, the chance of a wrong decision is 50 %."
    ),
    "guarded_acceptance": (
        "Guarded acceptance asks for proof that the sample conforms: the result must lie inside "
        "the limit by a margin for its uncertainty, that is, within the acceptance limit. "
        "“Conformity not shown” does not by itself mean that the sample breaks the limit."
    ),
    "guarded_rejection": (
        "Guarded rejection asks for proof that the sample breaks the limit: the result must lie "
        "outside it by a margin for its uncertainty, that is, beyond the acceptance limit. "
        "“Non-conformity not shown” does not by itself mean that the sample conforms."
    ),
}


def results_of(budgets: Sequence[Budget]) -> list[Result]:
    """Evaluate the documents. Refuses if one no longer gives what was stored."""
    reader, results = DocumentReader(), []
    found = evaluate_many(
        [as_stored_by(one.engine_version, reader.read(one.document)) for one in budgets]
    )
    for budget, result in zip(budgets, found, strict=True):
        if isinstance(result, Invalid) or (budget.statement, budget.conforms) != (
            result.statement,
            result.conformity and result.conformity.accepted,
        ):
            raise Conflict(f"The document of {budget} gives another result. {ASK_TO_VERIFY}")
        results.append(result)
    return results


def verdict_of(result: Result) -> Verdict | None:
    limits, conformity = result.document.limits, result.conformity
    return verdict(limits, conformity, result.unit, result.u) if limits and conformity else None


def outcome(result: Result) -> Text:
    """The outcome alone, or why there is none although the result has limits."""
    if said := verdict_of(result):
        return Styled(said.tone, said.outcome)
    return [Styled("warn", "not decided"), f": {_why_undecided(result)}"]


def basis(result: Result) -> str:
    said = verdict_of(result)
    return said.basis if said else limits_text(result.document.limits, result.unit)


def _why_undecided(result: Result) -> str:
    limits, loq = result.document.limits, result.loq
    assert limits
    ends = [end for end in (limits.lower or None, limits.upper) if end is not None]
    if result.below_loq and loq and any(0 <= end < loq for end in ends):
        return "the limit lies below what the method can quantify"
    return "the uncertainty rests on too few readings to set a guard band"


def _position(result: Result) -> list[str]:
    """Say where the result lies, which a guarded outcome does not, and its acceptance limit."""
    limits, decided = result.document.limits, result.conformity
    if not (limits and decided):
        return ["", ""]
    slack, lies = 1e-14 * abs(result.value), "within the limit"
    if limits.upper is not None and result.value > limits.upper + slack:
        lies = "above the limit"
    elif limits.lower is not None and result.value < limits.lower - slack:
        lies = "below the limit"
    elif limits.lower is not None and limits.upper is not None:
        lies += "s"
    ends = [end for end in (decided.acceptance_lower, decided.acceptance_upper) if end is not None]
    if ends != sorted(ends):
        return [lies, "none: the guard bands overlap"]
    u = result.u if decided.guard_band else 0
    return [lies, with_unit(" to ".join(to_uncertainty(end, u) for end in ends), result.unit)]


def section(
    judged: Sequence[tuple[Budget, Result]],
    name_of: Callable[[Budget], object] = attrgetter("analyte"),
) -> Iterator[Block]:
    """Tabulate the results that have limits, by analyte and limit, and explain the rules."""
    groups: dict[tuple[str, str], list[ReportRow]] = defaultdict(list)
    rules = set()
    for budget, result in judged:
        if not (limits := result.document.limits):
            continue
        said = verdict_of(result)
        rules.add(limits.rule)
        cells = [budget.sample.code, budget.reported, *_position(result)]
        title = f"{said.limit}; {said.rule}" if said else basis(result)
        groups[str(name_of(budget)), title].append(ReportRow([*cells, outcome(result)]))
    if not groups:
        return
    rows = []
    for (analyte, title), members in groups.items():
        rows += [ReportRow([[analyte, muted(f" · {title}")]], "group"), *members]
    yield Heading("Conformity")
    columns = [
        Column("Sample", share=1),
        Column("Result", number=True),
        Column("The result is", share=1.1),
        Column("Acceptance limit", share=1.1),
        Column("Statement", share=1.6),
    ]
    yield Table(columns, rows)
    for rule in sorted(rules):
        yield Paragraph(RULES[rule], note=True)
