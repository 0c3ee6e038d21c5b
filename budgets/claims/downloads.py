"""Statements as files: a signed claim, or what a method achieves today."""

import datetime as dt
from contextlib import suppress
from dataclasses import dataclass

from django.utils import timezone

from budgets.claims.drafting import Draft, digest_of, targets_of, with_targets
from budgets.claims.pdf import statement_blocks
from budgets.claims.services import claim_in_force
from budgets.claims.standing import signed_statement
from budgets.claims.statement import UncertaintyStatement, statement_text
from budgets.claims.workbook import statement_workbook
from budgets.common.file_names import file_stem
from budgets.exports.pdf.approval import DRAFT, SIMULATED, SUPERSEDED, WITHDRAWN
from budgets.exports.pdf.blocks import Report
from budgets.exports.pdf.typesetting import typeset
from budgets.exports.services.as_signed import letterhead
from budgets.models import Claim, State
from budgets.review.services import particulars
from budgets.review.services.signed_data import Fixed
from labunc.accounts.downloads import PDF, XLSX, Download
from labunc.accounts.models import User
from labunc.accounts.roles import Action, require
from labunc.errors import Conflict

_MARKS: dict[str, list[str]] = {State.SUPERSEDED: [SUPERSEDED], State.WITHDRAWN: [WITHDRAWN]}


@dataclass(frozen=True)
class StatementFiles:
    """`text` is the statement's JSON, whose hash the files bear."""

    statement: UncertaintyStatement
    text: str
    number: str
    marks: list[str]
    signed_at: dt.datetime | None = None

    def pdf(self) -> Download:
        report = Report(
            kind="Statement of measurement uncertainty",
            title=self.statement.method,
            number=self.number,
            digest=digest_of(self.text),
            time=self.signed_at or timezone.now(),
            blocks=list(statement_blocks(self.statement, self._marks)),
            marks=self._marks,
            attachments={"statement.json": self.text.encode()},
        )
        then = particulars.Particulars(particulars.laboratory(self.signed_at), {}, {})
        content = typeset(report, letterhead(Fixed(then, self.signed_at)))
        return Download(f"{self._stem}.pdf", PDF, content)

    def workbook(self) -> Download:
        content = statement_workbook(self.statement, self._marks, digest_of(self.text))
        return Download(f"{self._stem}.xlsx", XLSX, content)

    @property
    def _marks(self) -> list[str]:
        return self.marks + [SIMULATED] * self.statement.simulated

    @property
    def _stem(self) -> str:
        return file_stem(self.number, self.statement.method)


def claim_files(*, user: User, claim: Claim) -> StatementFiles:
    require(user, Action.READ)
    marks = _MARKS.get(claim.state, [])
    return StatementFiles(
        signed_statement(claim), claim.content, claim.code, marks, claim.approved_at
    )


def draft_files(*, user: User, draft: Draft, target: float | None = None) -> StatementFiles:
    require(user, Action.READ)
    if not draft.stored.by_analyte:
        raise Conflict(f"{draft.method} has no results above the LOQ to state an uncertainty from.")
    statement = shown_today(draft, target)
    return StatementFiles(
        statement, statement_text(statement), f"U-{draft.method.pk}-draft", [DRAFT]
    )


def shown_today(draft: Draft, target: float | None = None) -> UncertaintyStatement:
    """Today's statement, with this target for all analytes, else those of the claim in force."""
    targets: dict[str, float | None] = dict.fromkeys(draft.stored.by_analyte, target)
    if target is None and (claim := claim_in_force(draft.method)):
        with suppress(Conflict):  # an altered claim must not keep the next one from being signed
            targets = targets_of(signed_statement(claim))
    return with_targets(draft.statement, targets)
