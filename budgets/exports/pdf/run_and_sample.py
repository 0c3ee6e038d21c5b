"""The reports of a sample and of a run. Both lead with the results."""

import hashlib
import io
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from budgets.exports.finding_meanings import meaning_of
from budgets.exports.pack.layout import document_name
from budgets.exports.pdf import approval, results
from budgets.exports.pdf.blocks import (
    Block,
    Facts,
    Heading,
    Notice,
    Paragraph,
    Report,
    Text,
    bold,
    joined,
    muted,
)
from budgets.models import Budget
from budgets.results.panels import panels
from budgets.review.services.signed_data import Fixed

MOST_CHARTED = 600
MOST_ATTACHED = 200  # more documents than this go into one archive


def sample_report(
    budgets: Sequence[Budget], parts: Sequence[Budget], fixed: Mapping[int, Fixed]
) -> Report:
    """Lay out a sample's report. `parts` are the determinations behind results that are means."""

    def facts(budget: Budget, _: Fixed) -> dict[str, str]:
        sample = budget.sample
        return {"Matrix": sample.matrix, "Reference": sample.reference, "Note": sample.note}

    def group(budget: Budget) -> tuple[str, str]:
        return str(budget.version), f"run {budget.run}, measured {budget.run.date}"

    blocks = _blocks(approval.facts(budgets, fixed, facts), budgets, parts, fixed, group)
    sample = budgets[0].sample
    return _report("Sample report", sample.code, f"S-{sample.pk}", blocks, budgets, parts)


def run_report(
    budgets: Sequence[Budget], parts: Sequence[Budget], fixed: Mapping[int, Fixed]
) -> Report:
    def facts(budget: Budget, signed: Fixed) -> dict[str, str]:
        run = signed.particulars.run
        return {
            "Run": run["code"] * (len(codes) > 1),
            "Method": str(budget.version) + " (not approved)" * (not budget.version.is_signed),
            "Measured": approval.measured(signed),
            "Analyser": run["analyser"],
            "Files": "\n".join(run["files"]),
            "Left out": "\n".join(run["left_out"]),
            "Note": run["note"],
        }

    def group(budget: Budget) -> tuple[str, str]:
        sample = budget.sample
        return sample.code, ", ".join(filter(None, (sample.matrix, sample.reference)))

    codes = dict.fromkeys(budget.run.code for budget in budgets)  # several, if it was renamed
    blocks = _blocks(approval.facts(budgets, fixed, facts), budgets, parts, fixed, group)
    number = f"R-{budgets[0].run_id}"
    return _report("Run report", " / ".join(codes), number, blocks, budgets, parts)


def _blocks(
    facts: Sequence[tuple[Text, Text]],
    budgets: Sequence[Budget],
    parts: Sequence[Budget],
    fixed: Mapping[int, Fixed],
    group: Callable[[Budget], tuple[str, str]],
) -> Iterator[Block]:
    groups: dict[tuple[str, str], list[Budget]] = defaultdict(list)
    for budget in budgets:
        groups[group(budget)].append(budget)
    reasons = dict.fromkeys(budget.reason for budget in budgets if budget.reason)
    yield from approval.notices(budgets)
    signatures = approval.signatures(budgets, fixed.values())
    yield Facts([*facts, ("Amended because", "\n".join(reasons)), *signatures])
    yield Heading("Results")
    yield from results.results_table(
        [
            (joined([title, detail and muted(detail)], " · "), members)
            for (title, detail), members in groups.items()
        ]
    )
    ordered = [budget for members in groups.values() for budget in members]
    shown = ordered if len(ordered) <= MOST_CHARTED else _extremes(ordered)
    if charted := panels(shown, "Analyte", lambda budget: budget.analyte):
        yield Heading("Sources of uncertainty")
    if charted and len(shown) < len(ordered):
        extremes = "Of so many results, these are the lowest and the highest of each analyte."
        yield Paragraph(extremes, leads=True)
    for panel in charted:
        yield from results.sources(panel.table, [group(one)[0] for one in panel.budgets])
    yield from results.findings_table([*budgets, *parts], "Findings", level=1)
    of_runs = dict.fromkeys(
        (budget.run.code, one["code"], one["reason"])
        for budget in budgets
        for one in fixed[budget.pk].particulars.findings
    )
    for run, code, reason in of_runs:
        said = f"All of run {run}. {meaning_of(code) or code}\n"
        yield Notice([said, bold("Accepted because: "), reason], "warn")
    yield Paragraph(
        "Each result has a report of its own, with its evidence, under the number in the column "
        "Budget. The budget documents are attached. The SHA-256 on every page is that of their "
        "own SHA-256 values, sorted and joined with nothing between them.",
        note=True,
    )


def _extremes(budgets: Sequence[Budget]) -> list[Budget]:
    rising = sorted((one for one in budgets if not one.problem), key=lambda one: one.value or 0)
    ends = ({one.analyte: one for one in order} for order in (rising, reversed(rising)))
    chosen = {one for end in ends for one in end.values()}
    return [one for one in budgets if one in chosen]


def _report(
    kind: str,
    title: str,
    number: str,
    blocks: Iterator[Block],
    budgets: Sequence[Budget],
    parts: Sequence[Budget],
) -> Report:
    digest, attachments = documents_of([*budgets, *parts])
    return Report(
        kind=kind,
        title=title,
        number=f"{number}-{digest[:8]}",
        digest=digest,
        time=approval.issued(budgets),
        blocks=list(blocks),
        marks=approval.marks(budgets),
        attachments=attachments,
    )


def joint_digest(digests: Iterable[str]) -> str:
    """Hash the digests of some budget documents, in whichever order they come."""
    return hashlib.sha256("".join(sorted(digests)).encode()).hexdigest()


def documents_of(budgets: Sequence[Budget]) -> tuple[str, dict[str, bytes]]:
    """The hash that stands for these budgets' documents, and the files that hold them."""
    documented = [one for one in budgets if one.document]
    digest = joint_digest(one.digest for one in documented)
    documents = ((document_name(x.pk), x.document.encode()) for x in dict.fromkeys(documented))
    return digest, dict(documents) if len(documented) <= MOST_ATTACHED else _archived(documents)


def _archived(documents: Iterable[tuple[str, bytes]]) -> dict[str, bytes]:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, document in documents:
            archive.writestr(zipfile.ZipInfo(name), document, zipfile.ZIP_DEFLATED)
    return {"documents.zip": content.getvalue()}
