"""A test report: who it is for, the samples, the results, conformity and the authorisation."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.utils import timezone

from budgets.exports.pdf import approval, calculation, conformity
from budgets.exports.pdf.blocks import (
    Block,
    Closing,
    Column,
    Facts,
    Heading,
    Notice,
    Paragraph,
    Report,
    ReportRow,
    Steps,
    Table,
    Text,
    bold,
    joined,
)
from budgets.exports.pdf.equation import formula
from budgets.exports.pdf.run_and_sample import documents_of
from budgets.issuing.analyte_names import printed_name
from budgets.issuing.pdf import results
from budgets.issuing.pdf.results import Entry
from budgets.issuing.proposal import Proposal
from budgets.models import Budget, IssuedReport
from budgets.review.services.signed_data import Fixed
from labunc.wording import all_of

NOT_RECORDED = "not recorded"
SCOPE = (
    "The results relate only to the samples tested, as the laboratory received them. "
    "This report may not be reproduced, except in full, without the laboratory’s approval. "
    "The SHA-256 on each page identifies the calculations behind it, which the laboratory keeps."
)


def lay_out(
    issued: IssuedReport,
    proposal: Proposal,
    families: Sequence[Sequence[Budget]],
    fixed: Mapping[int, Fixed],
) -> Report:
    """Lay out a report: a draft if it has no number. A family is a result with its parts."""
    budgets = [family[0] for family in families]
    entries = [
        Entry(family[0], family[1:], result, fixed[family[0].pk])
        for family, result in zip(families, conformity.results_of(budgets), strict=True)
    ]
    digest, documents = documents_of([one for family in families for one in family])
    codes = [sample["code"] for sample in issued.details["samples"]]
    simulated = [mark for mark in approval.marks(budgets) if mark.endswith(approval.SIMULATED)]
    remarks: list[Block] = [Heading("Remarks"), Paragraph(issued.remarks)]
    annex = list(_annex(issued, entries)) if issued.annex and entries else []
    return Report(
        kind="Amended test report" if proposal.replaces else "Test report",
        title=all_of(codes) if len(codes) <= 2 else f"{len(codes)} samples",
        number=issued.number or "not issued",
        digest=digest,
        time=issued.issued_at,
        blocks=[
            *_head(issued, proposal, bool(simulated)),
            *_samples(issued.details["samples"], budgets),
            *results.section(entries, several_samples=len(codes) > 1),
            *_not_reported(proposal),
            *conformity.section([(entry.budget, entry.result) for entry in entries], printed_name),
            *(remarks if issued.remarks else ()),
            _authorisation(issued, entries, bool(annex)),
            *annex,
        ],
        marks=[approval.DRAFT] * (not issued.number) + simulated,
        attachments=documents if annex else {},
    )


def _head(issued: IssuedReport, proposal: Proposal, simulated: bool) -> Iterator[Block]:
    customer = issued.details["customer"]
    day = str(timezone.localdate(issued.issued_at))
    yield Facts(
        [
            ("Customer", [bold(customer["name"]), "\n", customer["address"].replace("\n", ", ")]),
            ("Date of issue", bold(day) if issued.number else "not issued"),
        ],
        across=2,
    )
    if old := proposal.replaces:
        replaced = f"This report replaces report {old} of {timezone.localdate(old.issued_at)}"
        yield Notice(
            [bold(replaced), ", which is no longer valid.\nReason: ", issued.reason], "warn"
        )
        if changes := proposal.changes:
            yield Heading("What has changed", level=2)
            yield Steps(changes)
    if simulated:
        yield Notice(
            [bold("Simulated data"), ": results rest on data that were not measured."], "warn"
        )


def _samples(samples: Sequence[dict[str, Any]], budgets: Sequence[Budget]) -> Iterator[Block]:
    """State once what all samples share, and tabulate the rest."""
    days = defaultdict(set)
    for budget in budgets:
        days[budget.sample_id].add(str(budget.run.date))
    facts = {
        "Description": [one["description"] for one in samples],
        "Matrix": [one["matrix"] for one in samples],
        "Reference": [one["reference"] for one in samples],
        "Sampled on": [one["sampled_on"] or NOT_RECORDED for one in samples],
        "Received on": [one["received_on"] or NOT_RECORDED for one in samples],
        "Tested on": [", ".join(sorted(days[one["id"]])) for one in samples],
    }
    shared = {name: texts[0] for name, texts in facts.items() if len(set(texts)) == 1}
    own = {name: texts for name, texts in facts.items() if name not in shared}
    yield Heading("Samples" if len(samples) > 1 else "Sample")
    named: list[tuple[Text, Text]] = []
    if not own:
        named = [("Code" + "s" * (len(samples) > 1), all_of(one["code"] for one in samples))]
    yield Facts([*named, *shared.items()])
    if own:
        shares = {"Description": 4.0, "Matrix": 1.5, "Reference": 1.5}
        if not own.keys() & shares.keys():  # only dates, which stay near their sample
            shares[list(own)[-1]] = 4
        columns = [Column(name, share=shares.get(name, 0)) for name in own]
        rows = [
            ReportRow([bold(sample["code"]), *(texts[n] for texts in own.values())])
            for n, sample in enumerate(samples)
        ]
        yield Table([Column("Sample", share=1), *columns], rows, small=len(rows) > 10)


def _not_reported(proposal: Proposal) -> Iterator[Block]:
    analytes: dict[tuple[str, str], list[str]] = defaultdict(list)
    for budget, why in proposal.left_out:
        analytes[budget.sample.code, why].append(str(printed_name(budget)))
    if analytes:
        yield Heading("Results that are not reported", level=2)
        yield Facts([(code, f"{all_of(names)}: {why}.") for (code, why), names in analytes.items()])


def _authorisation(issued: IssuedReport, entries: Sequence[Entry], annexed: bool) -> Closing:
    approvals = dict.fromkeys(
        f"{one.approved_by}, {timezone.localdate(one.approved_at)}"
        + " (their own work)" * one.self_approved
        for one in (entry.budget for entry in entries)
    )
    by: Text = "nobody: this is a draft, and not for release"
    if issued.number:
        role, time = issued.issued_by.get_role_display(), approval.moment(issued.issued_at)
        by = [bold(str(issued.issued_by)), f", {role}. Signed electronically, {time}."]
    unjudged = bool(entries) and not any(entry.result.document.limits for entry in entries)
    facts: list[tuple[Text, Text]] = [
        ("Results approved by", "; ".join(approvals)),
        ("Report authorised by", by),
    ]
    scope = joined(["No statement of conformity is made." * unjudged, SCOPE], " ")
    blocks: list[Block] = [Heading("Authorisation"), Facts(facts), Paragraph(scope, note=True)]
    name = f"test report {issued.number}".strip()
    return Closing(blocks, f"End of {name}" + ". An annex follows." * annexed)


def _annex(issued: IssuedReport, entries: Sequence[Entry]) -> Iterator[Block]:
    yield Heading("Annex: uncertainty budgets", new_page=True)
    yield Paragraph(
        "Each table shows how the sources of uncertainty add up for one result. The budget "
        "documents, with their evidence, are attached to this file.",
        note=True,
    )
    equation = ""
    for entry in entries:
        budget, evaluation = entry.budget, entry.budget.evaluate()
        yield Heading(f"{entry.title}: {budget.reported} · budget B-{budget.pk}", level=2)
        if evaluation.document.equation != equation:
            yield formula(equation := evaluation.document.equation)
        yield from calculation.gum_table(evaluation)
    yield Closing([], f"End of the annex to test report {issued.number}".strip())
