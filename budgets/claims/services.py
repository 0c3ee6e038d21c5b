"""Signing and withdrawing the claim of a method's uncertainty."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace

from django.db import transaction
from django.utils import timezone

from budgets.claims.drafting import Draft, digest_of, with_targets
from budgets.claims.statement import ClaimApproval, UncertaintyStatement, statement_text
from budgets.models import Claim, Method, State
from labunc.accounts import audit
from labunc.accounts.models import User
from labunc.accounts.reasons import needed_reason
from labunc.accounts.roles import sign
from labunc.errors import Conflict, Invalid
from labunc.metrology.uncertainty_verdict import Verdict
from labunc.wording import quoted

MOST_YEARS = 5
TARGETS = (1e-9, 1000)  # per cent


def claim_in_force(method: Method) -> Claim | None:
    return method.claims.filter(state=State.APPROVED).select_related("version").last()


def approve_claim(
    *,
    user: User,
    method: Method,
    fingerprint: str,
    password: str,
    review_by: dt.date,
    since: dt.date | None = None,
    targets: Mapping[str, float | None] | None = None,
    reason: str = "",
) -> Claim:
    """Sign the method's statement, as long as it is what `Draft.fingerprint` said.

    `targets` are the analytes' target U, in per cent. The claim before it ends.
    """
    sign(user, password)  # slow on purpose, so before the lock that the transaction takes
    _check_review_date(review_by)
    with transaction.atomic():
        draft = Draft(Method.objects.get(pk=method.pk), since)
        if draft.obstacle:
            raise Conflict(draft.obstacle)
        if fingerprint != draft.fingerprint:
            raise Conflict(
                "The results or the evidence have changed since you opened the statement, so it "
                "was not approved. Look at it as it is now, and sign again."
            )
        _check_targets(draft.statement, targets or {})
        if reason.strip() or draft.statement.evidence.verdict is Verdict.TOO_SMALL:
            question = "The evidence says that U is too small. Say why it is claimed all the same."
            reason = needed_reason(reason, question)
        now, number = timezone.now(), method.claims.count() + 1
        approval = ClaimApproval(
            number, str(user), now.isoformat(), review_by.isoformat(), reason.strip()
        )
        statement = replace(with_targets(draft.statement, targets or {}), approval=approval)
        content = statement_text(statement)
        claim = Claim(
            method=method,
            version=draft.stored.version,
            number=number,
            approved_by=user,
            approved_at=now,
            review_by=review_by,
            digest=digest_of(content),
            content=content,
        )
        if earlier := claim_in_force(method):
            earlier.state = State.SUPERSEDED
            audit.save(user=user, record=earlier, action="superseded", reason=f"By {claim.code}")
        return audit.save(user=user, record=claim, action="approved", reason=approval.reason)


def withdraw_claim(*, user: User, claim: Claim, reason: str, password: str) -> Claim:
    """End a claim with none in its place. It stays on record."""
    sign(user, password)
    reason = needed_reason(reason)
    with transaction.atomic():
        claim = Claim.objects.get(pk=claim.pk)
        if claim.state != State.APPROVED:
            raise Conflict(f"{claim} cannot be withdrawn: it is {claim.state} already.")
        claim.state = State.WITHDRAWN
        return audit.save(user=user, record=claim, action="withdrawn", reason=reason)


def _check_review_date(review_by: dt.date) -> None:
    if not 0 < (review_by - timezone.localdate()).days <= 366 * MOST_YEARS:
        raise Invalid(f"Choose a day after today, and within {MOST_YEARS} years.", "review_by")


def _check_targets(statement: UncertaintyStatement, targets: Mapping[str, float | None]) -> None:
    analytes = [one.analyte for one in statement.analytes]
    for analyte, target in targets.items():
        place = f"targets.{analyte}"
        if analyte not in analytes:
            message = f"The statement has no {quoted(analyte)}. It has: {', '.join(analytes)}."
            raise Invalid(message, place)
        if target is not None and not TARGETS[0] <= target <= TARGETS[1]:
            raise Invalid(f"A target is above 0 and at most {TARGETS[1]:,} %.", place)
