"""Issuing a test report, and giving it out again."""

from collections.abc import Collection, Mapping
from typing import Any

from django.db import transaction
from django.utils import timezone

from budgets.common.editing import assign
from budgets.exports.pdf.typesetting import typeset
from budgets.exports.services.archived_reports import file_of, sha256_of
from budgets.exports.services.as_signed import as_signed, letterhead
from budgets.exports.services.loading import loaded
from budgets.issuing.pdf.report import lay_out
from budgets.issuing.proposal import Proposal, propose
from budgets.models import Budget, IssuedReport, Sample
from budgets.models.budget import RESULT
from budgets.runs.services.samples import update_sample
from labunc.accounts import audit
from labunc.accounts.downloads import PDF, Download
from labunc.accounts.models import User
from labunc.accounts.reasons import needed_reason
from labunc.accounts.roles import Action, require, sign
from labunc.errors import Conflict, Invalid, within
from labunc.wording import some_of

MOST_ANNEXED = 200  # results
ATTEMPTS = 3
CHANGED = (
    "These samples or their results have changed since you opened this, so nothing was issued. "
    "Look at them as they are now, and sign again."
)


@transaction.atomic
def describe_samples(*, user: User, receipts: Mapping[Sample, Mapping[str, Any]]) -> None:
    """Save several samples' RECEIPT, all or none. A refusal's place is "ID.field"."""
    for sample, receipt in receipts.items():
        with within(str(sample.pk)):
            update_sample(user=user, sample=sample, **receipt)


def issue_report(
    *,
    user: User,
    samples: Collection[int],
    password: str,
    replaces: IssuedReport | None = None,
    reason: str = "",
    remarks: str = "",
    annex: bool = False,
    incomplete: bool = False,
    fingerprint: str | None = None,
) -> IssuedReport:
    """Authorise and issue a report for the samples with these ids.

    If some of their results cannot be reported, it takes `incomplete` to issue one that says so.
    `fingerprint` is that of the proposal that the user saw.
    """
    sign(user, password)
    # Typesetting is slow, so it comes before the lock, and again if the number has gone meanwhile.
    for _ in range(ATTEMPTS):
        proposal = propose(samples, replaces)
        seen = proposal.fingerprint
        if fingerprint not in (None, seen):
            raise Conflict(CHANGED)
        _check(proposal, incomplete)
        report = _unsaved(user, proposal, reason, remarks, annex)
        report.number = _next_number(report)
        report.content = _typeset(report, proposal)
        report.sha256 = sha256_of(report.content)
        with transaction.atomic():
            now = propose(samples, replaces)
            if now.fingerprint != seen:
                raise Conflict(CHANGED)
            _check(now, incomplete)
            if report.number == _next_number(report):
                return _save(user, report, proposal)
    raise Conflict("Others are issuing reports at this moment, and this one was not. Try again.")


def preview_report(
    *, user: User, proposal: Proposal, reason: str = "", remarks: str = "", annex: bool = False
) -> Download:
    """Typeset the report as a draft, with no number and no authorisation."""
    require(user, Action.READ)
    _check(proposal, incomplete=True)
    report = _unsaved(user, proposal, reason, remarks, annex)
    return Download("Test-report-draft.pdf", PDF, _typeset(report, proposal))


def issued_file(*, user: User, report: IssuedReport) -> Download:
    require(user, Action.READ)
    return Download(f"{report.number}.pdf", PDF, file_of(report))


def _check(proposal: Proposal, incomplete: bool) -> None:
    if proposal.obstacles:
        raise Conflict(" ".join(proposal.obstacles))
    if proposal.left_out and not incomplete:
        named = some_of(f"{one} ({why})" for one, why in proposal.left_out)
        raise Invalid(
            f"These results cannot be reported: {named}. Settle them first, or confirm that the "
            "report is to go out without them.",
            "incomplete",
        )


def _unsaved(
    user: User, proposal: Proposal, reason: str, remarks: str, annex: bool
) -> IssuedReport:
    if annex and len(proposal.results) > MOST_ANNEXED:
        raise Invalid(f"An annex holds at most {MOST_ANNEXED} budgets.", "annex")
    if reason and not proposal.replaces:
        raise Invalid("Only an amendment has a reason. Name the report that it replaces.", "reason")
    report = IssuedReport(
        issued_at=timezone.now(),
        issued_by=user,
        customer_id=proposal.samples[0].receipt.customer_id,
        replaces_id=proposal.replaces.pk if proposal.replaces else None,
        annex=annex,
        details=proposal.details | {"authorised_by": str(user)},
    )
    texts = {"reason": needed_reason(reason) if proposal.replaces else "", "remarks": remarks}
    assign(report, texts, texts)
    return report


def _next_number(report: IssuedReport) -> str:
    prefix = f"TR-{timezone.localdate(report.issued_at).year}-"
    numbers = IssuedReport.objects.filter(number__startswith=prefix).values_list(
        "number", flat=True
    )
    last = numbers.order_by("-pk").first()
    return f"{prefix}{int(last.removeprefix(prefix)) + 1 if last else 1:04}"


def _typeset(report: IssuedReport, proposal: Proposal) -> bytes:
    place = {
        (b.run_id, b.sample_id, b.analyte, b.revision): n for n, b in enumerate(proposal.results)
    }
    runs = {one.run_id for one in proposal.results}
    stored = loaded(Budget.objects.filter(sample__in=proposal.samples, run__in=runs, latest=True))
    families: list[list[Budget]] = [[] for _ in place]
    for one in sorted(stored, key=lambda one: one.determination):
        if (key := (one.run_id, one.sample_id, one.analyte, one.revision)) in place:
            families[place[key]].append(one)
    if not all(family and family[0].determination == RESULT for family in families):
        raise Conflict(CHANGED)
    fixed = as_signed([one for family in families for one in family])
    return typeset(lay_out(report, proposal, families, fixed), letterhead())


def _save(user: User, report: IssuedReport, proposal: Proposal) -> IssuedReport:
    audit.save(user=user, record=report, action="issued", reason=report.reason)
    report.samples.add(*proposal.samples)
    report.results.add(*proposal.results)
    if proposal.replaces:
        why = f"By {report}: {report.reason}"
        audit.log(user=user, record=proposal.replaces, action="replaced", reason=why)
    return report
