"""Accounts and passwords. People are never deleted: the trail names them."""

from axes.utils import reset as lift_lock_out
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction
from django.utils.crypto import salted_hmac

from labunc.accounts import audit
from labunc.accounts.models import Role, User
from labunc.accounts.roles import Action, require
from labunc.accounts.services.laboratory import update_laboratory
from labunc.accounts.services.signing_key import make_key_once
from labunc.accounts.services.tokens import revoke_tokens_of
from labunc.accounts.sessions import end_logins_of
from labunc.accounts.signing import check_signature
from labunc.errors import Conflict, Invalid


def setup_code() -> str:
    """The code needed to make the first account, shown only to whoever starts the server."""
    return salted_hmac("first account", "", algorithm="sha256").hexdigest()[:16]


@transaction.atomic
def create_first_account(*, username: str, full_name: str, password: str, laboratory: str) -> User:
    """Create the first QA manager, who can then add everybody else."""
    if User.objects.exists():
        raise Conflict("The first account has been made already. Log in, or ask its owner for one.")
    person = _new_person(username, full_name, Role.QA, password)
    audit.save(user=person, record=person, action="created", reason="The first account.")
    update_laboratory(user=person, name=laboratory)
    make_key_once()
    return person


@transaction.atomic
def create_person(*, user: User, username: str, full_name: str, role: str, password: str) -> User:
    require(user, Action.ADMINISTER)
    person = _new_person(username, full_name, role, password)
    person.must_change_password = True
    return audit.save(user=user, record=person, action="created")


@transaction.atomic
def update_person(
    *, user: User, person: User, full_name: str, role: str, is_active: bool, reason: str = ""
) -> User:
    require(user, Action.ADMINISTER)
    person = User.objects.get(pk=person.pk)
    before = audit.snapshot(person)
    person.full_name, person.role, person.is_active = full_name, role, is_active
    _validate(person)
    others = User.objects.filter(role=Role.QA, is_active=True).exclude(pk=person.pk)
    if not (role == Role.QA and is_active) and not others.exists():
        raise Invalid(
            "This is the only QA manager, and somebody must manage people. Appoint another first.",
            "role" if is_active else "is_active",
        )
    if audit.snapshot(person) != before:
        audit.save(user=user, record=person, action="changed", reason=reason)
    # On reactivation too: 1.0.0 only suspended them, and a login may race a deactivation.
    if person.is_active != before["is_active"]:
        end_access(user, person)
    return person


def end_access(user: User | None, person: User) -> None:
    """End a person's tokens and logins for good. For other services to call."""
    revoke_tokens_of(user, person, "The account was made inactive.")
    end_logins_of(person.pk)


@transaction.atomic
def change_password(*, user: User, current: str, password: str) -> None:
    user.refresh_from_db()
    require(user, Action.READ)
    check_signature(user, current, place="current")
    if password == current:
        raise Invalid("The new password is the same as the old one. Choose another.", "password")
    _set_password(user, password)
    user.must_change_password = False
    audit.save(user=user, record=user, action="changed their password")


@transaction.atomic
def reset_password(*, user: User | None, person: User, password: str) -> None:
    """Set a forgotten password. A password is a signature, so its owner must then choose anew."""
    if user is not None:
        require(user, Action.ADMINISTER)
        if user.pk == person.pk:
            raise Invalid("Change your own password on your profile page.", "password")
    person = User.objects.get(pk=person.pk)
    _set_password(person, password)
    person.must_change_password = user is not None
    audit.save(user=user, record=person, action="reset the password")
    lift_lock_out(username=person.username.lower())


def _new_person(username: str, full_name: str, role: str, password: str) -> User:
    person = User(username=username, full_name=full_name, role=role)
    _validate(person)
    _set_password(person, password)
    return person


def _validate(person: User) -> None:
    try:
        person.full_clean(exclude=["password"], validate_unique=False)
    except ValidationError as error:
        problems = {
            "username" if name == NON_FIELD_ERRORS else name: " ".join(messages)
            for name, messages in error.message_dict.items()
        }
        raise Invalid.at(problems) from error


def _set_password(person: User, password: str) -> None:
    try:
        validate_password(password, person)
    except ValidationError as error:
        raise Invalid(" ".join(error.messages), "password") from error
    person.set_password(password)
