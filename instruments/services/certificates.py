"""Adding, editing, correcting and withdrawing certificates."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from django.db import transaction

from instruments.models import Certificate, Item
from instruments.services.checks import field_problems, require_editable
from instruments.services.editions import require_edition
from instruments.signals import register_changed
from labunc.accounts import audit
from labunc.accounts.models import Attachment, User
from labunc.accounts.reasons import needed_reason
from labunc.accounts.roles import Action, require
from labunc.errors import Conflict, Invalid, within

IDENTITY = ("issuer", "number", "valid_from", "valid_until")
EDITABLE = (*IDENTITY, "scan", "figures")


@transaction.atomic
def add_certificate(
    *,
    user: User,
    item: Item,
    issuer: str,
    valid_from: date,
    number: str = "",
    valid_until: date | None = None,
    figures: Mapping[str, Any] | None = None,
    scan: Attachment | None = None,
) -> Certificate:
    """Add a certificate. `figures` has the keys of the item's class in instruments.figures."""
    require(user, Action.ENTER)
    certificate = Certificate(
        item=item,
        issuer=issuer,
        number=number,
        valid_from=valid_from,
        valid_until=valid_until,
        figures=figures or {},
        scan=scan,
    )
    check_certificate(certificate)
    return _save(user, certificate, "added")


@transaction.atomic
def update_certificate(
    *, user: User, certificate: Certificate, edition: int | None = None, **changes: Any
) -> Certificate:
    """Change any of EDITABLE, as long as no budget has used the certificate."""
    require(user, Action.ENTER)
    certificate = still_current(certificate)
    if certificate.used:
        raise Conflict(f"Budgets rest on {certificate}, so it stays as it is. Correct it instead.")
    require_edition(certificate, edition)
    before = audit.snapshot(certificate)
    _change(certificate, changes)
    if audit.snapshot(certificate) == before:
        return certificate
    return _save(user, certificate, "changed")


def draft_correction(certificate: Certificate, **changes: Any) -> Certificate:
    """The checked but unsaved replacement, to try out with `Register(replacing=…)`."""
    kept = {name: getattr(certificate, name) for name in EDITABLE}
    replacement = Certificate(item=certificate.item, supersedes_id=certificate.pk, **kept)
    _change(replacement, changes)
    if all(getattr(replacement, name) == getattr(certificate, name) for name in EDITABLE):
        raise Invalid("Nothing differs from the certificate as it stands. Change what was wrong.")
    return replacement


@transaction.atomic
def correct_certificate(
    *, user: User, certificate: Certificate, reason: str, **changes: Any
) -> Certificate:
    """Supersede a certificate by a copy with these changes, and return the copy."""
    require(user, Action.ENTER)
    certificate = still_current(certificate)
    replacement = draft_correction(certificate, **changes)
    certificate.state, certificate.reason = Certificate.State.SUPERSEDED, needed_reason(reason)
    audit.save(user=user, record=certificate, action="superseded", reason=certificate.reason)
    return _save(user, replacement, "added as a correction", certificate.reason)


@transaction.atomic
def withdraw_certificate(*, user: User, certificate: Certificate, reason: str) -> Certificate:
    require(user, Action.ENTER)
    certificate = still_current(certificate)
    certificate.state, certificate.reason = Certificate.State.WITHDRAWN, needed_reason(reason)
    return _save(user, certificate, "withdrawn", certificate.reason)


@transaction.atomic(savepoint=False)
def mark_used(ids: Iterable[int], *, user: User | None = None) -> None:
    """Freeze the certificates that a stored budget rests on. `user` is who stored it."""
    fresh = list(Certificate.objects.filter(pk__in=set(ids), used=False))
    for certificate in fresh:
        certificate.used = True
    audit.save_many(user=user, records=fresh, action="first used")


def check_certificate(certificate: Certificate) -> None:
    """Tidy a certificate's fields, or refuse it. A figure's place is `figures.NAME`."""
    problems = field_problems(certificate, IDENTITY)
    start, end = certificate.valid_from, certificate.valid_until
    if not problems.keys() & {"valid_from", "valid_until"}:
        if end and end < start:
            problems["valid_until"] = f"The certificate would end before it starts ({start})."
        elif certificate.item.pk and (rival := _rival(certificate)):
            problems["valid_from"] = (
                f"{rival} of {certificate.item} also starts on {start}. "
                "Correct or withdraw that one, or give another day."
            )
    try:
        with within("figures"):
            certificate.figures = certificate.read_figures().as_json()
    except Invalid as error:
        problems |= error.problems
    if problems:
        raise Invalid.at(problems)


def _rival(certificate: Certificate) -> Certificate | None:
    same_day = certificate.item.certificates.filter(
        state=Certificate.State.CURRENT, valid_from=certificate.valid_from
    )
    return same_day.exclude(pk=certificate.pk or certificate.supersedes_id or 0).first()


def still_current(certificate: Certificate) -> Certificate:
    """The certificate as it is stored now, unless it has been superseded or withdrawn."""
    certificate = Certificate.objects.select_related("item").get(pk=certificate.pk)
    if certificate.state != Certificate.State.CURRENT:
        raise Conflict(f"{certificate} has been {certificate.state}. See the item's page.")
    return certificate


def _change(certificate: Certificate, changes: Mapping[str, Any]) -> None:
    require_editable(changes, EDITABLE)
    for name, value in changes.items():
        setattr(certificate, name, value)
    check_certificate(certificate)


def _save(user: User, certificate: Certificate, action: str, reason: str = "") -> Certificate:
    audit.save(user=user, record=certificate, action=action, reason=reason)
    register_changed.send(Item, items=[certificate.item], user=user)
    return certificate
