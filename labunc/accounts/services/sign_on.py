"""Accounts that follow the organisation's sign-on: made, updated and closed by what it says."""

import itertools
import logging
import re

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import transaction

from labunc.accounts import audit, login_history
from labunc.accounts.models import Outcome, SecondFactor, User
from labunc.accounts.openid import Identity, provider
from labunc.accounts.roles import Action, require
from labunc.accounts.services.people import end_access, keep_a_local_administrator
from labunc.errors import Conflict, Forbidden

logger = logging.getLogger(__name__)

NO_ROLE = "None of your groups gives a role in labunc. Ask whoever manages your groups."
FRESH_SECONDS = 300
ROUNDING_SECONDS = 2  # a token's times are whole seconds


def admit(identity: Identity, address: str) -> User:
    """Return the identity's account, brought up to date. A refusal leaves its changes in place."""
    role = _role_of(identity)
    with transaction.atomic():
        if not User.objects.exists():
            raise Conflict("Make the first account first: it is the one that needs no sign-on.")
        person = _account_of(identity)
        if person is None and role:
            person = _create(identity, role)
        elif person and person.is_active:
            _follow(person, identity, role)
        if person and person.is_active:
            return person
        login_history.note(Outcome.REFUSED, person or identity.username, address)
    if role:
        raise Forbidden("Your account in labunc is inactive. A QA manager can make it active.")
    groups = sorted(identity.groups)[:50]
    logger.warning("No role for %r, whose groups are %r", identity.username, groups)
    raise Forbidden(NO_ROLE)


def confirm(*, user: User, identity: Identity, asked_seconds_ago: float, address: str) -> None:
    """Accept an authentication as a signature, if it is the user's own and was made for it."""
    try:
        if (identity.issuer, identity.subject) != (user.issuer, user.subject):
            raise Forbidden(f"Somebody else signed on. Sign on as {user}, who is logged in here.")
        _require_fresh(identity, asked_seconds_ago)
    except Forbidden:
        login_history.note(Outcome.REFUSED, user, address)
        raise
    login_history.note(Outcome.CONFIRMED, admit(identity, address), address)


@transaction.atomic
def connect(*, user: User, identity: Identity, asked_seconds_ago: float) -> User:
    """Move a local account to the sign-on, for an owner who has just proved both."""
    person = User.objects.get(pk=user.pk)
    require(person, Action.READ)
    _require_fresh(identity, asked_seconds_ago)
    keep_a_local_administrator(person)
    if other := person if person.uses_sign_on else _account_of(identity):
        raise Conflict(f"The account {other.username} uses this sign-on already.")
    if not (role := _role_of(identity)):
        raise Forbidden(NO_ROLE)
    person.issuer, person.subject = identity.issuer, identity.subject
    person.set_unusable_password()  # which also ends the other logins
    _describe(person, identity, role)
    audit.delete(user=person, records=SecondFactor.objects.filter(user=person))
    return audit.save(user=person, record=person, action="moved to the sign-on")


def _require_fresh(identity: Identity, asked_seconds_ago: float) -> None:
    """Compare two durations, each from one clock, so that the clocks need not agree."""
    age = identity.seconds_since_authentication
    if age is None or abs(age) > min(asked_seconds_ago + ROUNDING_SECONDS, FRESH_SECONDS):
        logger.warning("Not a fresh authentication: auth_time is %s s before iat", age)
        raise Forbidden(
            "Your organisation's sign-on did not show that it has just asked who you are. "
            "If it never asks, its administrator must make it honour prompt=login and send "
            "auth_time."
        )


def _role_of(identity: Identity) -> str | None:
    return next(
        (role for role, names in provider().groups.items() if names & identity.groups), None
    )


def _account_of(identity: Identity) -> User | None:
    return User.objects.filter(issuer=identity.issuer, subject=identity.subject).first()


def _create(identity: Identity, role: str) -> User:
    wanted = re.sub(r"[^\w.@+-]", "-", User.normalize_username(identity.username))[:140]
    names = itertools.chain([wanted], (f"{wanted}-{number}" for number in itertools.count(2)))
    name = next(name for name in names if not User.objects.named(name).exists())
    person = User(username=name, issuer=identity.issuer, subject=identity.subject)
    person.set_unusable_password()
    _describe(person, identity, role)
    return audit.save(user=person, record=person, action="created", reason="The first sign-on.")


def _follow(person: User, identity: Identity, role: str | None) -> None:
    before = audit.snapshot(person)
    if role:
        _describe(person, identity, role)
    else:
        person.is_active = False
    if audit.snapshot(person) != before:
        reason = "As the sign-on says." if role else "The sign-on's groups no longer give a role."
        audit.save(user=person, record=person, action="changed by the sign-on", reason=reason)
    if not role:
        end_access(person, person)


def _describe(person: User, identity: Identity, role: str) -> None:
    person.role, person.full_name = role, identity.full_name[:150] or person.full_name
    try:
        validate_email(identity.email)
    except ValidationError:
        return  # one that a QA manager has typed stays
    if len(identity.email) <= 254:
        person.email = identity.email
