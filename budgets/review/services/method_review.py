"""Taking a method version from draft through submitted to approved or returned."""

from collections.abc import Collection

from django.db import transaction
from django.utils import timezone

from budgets.models import MethodVersion, State
from budgets.models.review import EDITABLE
from budgets.review.services.comments import add_comment
from budgets.review.services.signature import fingerprint_of, is_self_approval
from budgets.review.services.signed_data import fix_version
from labunc.accounts import audit
from labunc.accounts.models import User
from labunc.accounts.reasons import needed_reason
from labunc.accounts.roles import Action, require, sign
from labunc.errors import Conflict


def version_fingerprint(version: MethodVersion) -> str:
    """Hash all that a reviewer of the version is shown."""
    return fingerprint_of(
        version.pk,
        version.method.name,
        version.edition,
        version.content,
        version.state,
        version.submitted_at,
    )


@transaction.atomic
def submit_version(*, user: User, version: MethodVersion) -> MethodVersion:
    require(user, Action.ENTER)
    version = _stored(version, EDITABLE, "submitted")
    version.state, version.submitted_by = State.SUBMITTED, user
    version.submitted_at = timezone.now()
    audit.save(user=user, record=version, action="submitted")
    return MethodVersion.objects.get(pk=version.pk)  # as stored, for its fingerprint


@transaction.atomic
def submit_if_draft(*, user: User, version: MethodVersion) -> MethodVersion | None:
    """Submit the version of a run that goes to review, if it `goes_with_results`."""
    version = MethodVersion.objects.get(pk=version.pk)
    return submit_version(user=user, version=version) if version.goes_with_results else None


@transaction.atomic
def withdraw_version(*, user: User, version: MethodVersion) -> MethodVersion:
    """Take a submitted version back as a draft."""
    require(user, Action.ENTER)
    version = _stored(version, [State.SUBMITTED], "taken back")
    version.state, version.submitted_by, version.submitted_at = State.DRAFT, None, None
    return audit.save(user=user, record=version, action="taken back")


@transaction.atomic
def return_version(*, user: User, version: MethodVersion, reason: str) -> MethodVersion:
    require(user, Action.APPROVE)
    reason = needed_reason(reason)
    version = _stored(version, [State.SUBMITTED], "returned")
    version.state = State.RETURNED
    add_comment(user=user, on=version, text=reason, returned=f"version {version.number}")
    return audit.save(user=user, record=version, action="returned", reason=reason)


def approve_version(
    *, user: User, version: MethodVersion, fingerprint: str, password: str
) -> MethodVersion:
    """Sign a version, as long as it is what `version_fingerprint` said. The one before it ends."""
    sign(user, password)  # slow on purpose, so before the lock that the transaction takes
    with transaction.atomic():
        version = MethodVersion.objects.get(pk=version.pk)
        if fingerprint != version_fingerprint(version):
            raise Conflict(
                f"{version} has been edited or reviewed since you opened it, so it was not "
                "approved. Look at it as it is now, and sign again."
            )
        version = _stored(version, [State.SUBMITTED], "approved")
        makers = [*version.authors, version.submitted_by_id]
        version.self_approved = is_self_approval(user, makers, version)
        for earlier in version.method.versions.filter(state=State.APPROVED):
            earlier.state = State.SUPERSEDED
            audit.save(user=user, record=earlier, action="superseded", reason=version.reason)
        version.state, version.approved_by = State.APPROVED, user
        version.approved_at = timezone.now()
        fix_version(user, version)
        return audit.save(user=user, record=version, action="approved")


def _stored(version: MethodVersion, states: Collection[str], step: str) -> MethodVersion:
    version = MethodVersion.objects.get(pk=version.pk)
    if version.state not in states:
        raise Conflict(f"{version} cannot be {step}: its state is “{version.state}”.")
    return version
