"""Accounts and passwords. People are never deleted: the trail names them."""

from axes.utils import reset as lift_lock_out
from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction
from django.utils.crypto import salted_hmac

from labunc.accounts import audit
from labunc.accounts.models import Role, User, in_any_case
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
def create_person(
    *, user: User, username: str, full_name: str, role: str, password: str, email: str = ""
) -> User:
    require(user, Action.ADMINISTER)
    person = _new_person(username, full_name, role, password, email)
    person.must_change_password = True
    return audit.save(user=user, record=person, action="created")


@transaction.atomic
def update_person(
    *,
    user: User,
    person: User,
    full_name: str,
    role: str,
    is_active: bool,
    email: str | None = None,
    reason: str = "",
) -> User:
    require(user, Action.ADMINISTER)
    person = User.objects.get(pk=person.pk)
    before = audit.snapshot(person)
    if person.uses_sign_on and role != person.role:
        raise Invalid("This role comes from the person's groups. Change it there.", "role")
    if not (role == Role.QA and is_active):
        keep_a_local_administrator(person, "role" if is_active else "is_active")
    person.full_name, person.role, person.is_active = full_name, role, is_active
    person.email = person.email if email is None else email
    _validate(person)
    if audit.snapshot(person) != before:
        audit.save(user=user, record=person, action="changed", reason=reason)
    # On reactivation too: 1.0.0 only suspended them, and a login may race a deactivation.
    if person.is_active != before["is_active"]:
        end_access(user, person)
    return person


def keep_a_local_administrator(leaving: User, place: str = "") -> None:
    """Refuse to lose the last QA manager who can log in while the sign-on is down."""
    local = User.objects.filter(role=Role.QA, is_active=True, subject="")
    if list(local[:2]) == [leaving]:
        raise Invalid(
            "This is the only QA manager with a password of labunc's own, and somebody must "
            "always be able to manage people. Appoint another first.",
            place,
        )


def end_access(user: User | None, person: User) -> None:
    """End a person's tokens and logins for good. For other services to call."""
    revoke_tokens_of(user, person, "The account was made inactive.")
    end_logins_of(person.pk)


@transaction.atomic
def change_password(*, user: User, current: str, password: str) -> None:
    user.refresh_from_db()
    require(user, Action.READ)
    if user.uses_sign_on:
        raise Invalid("Your password is your organisation's. Change it there.", "current")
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
    if settings.SIGN_ON and person.issuer == settings.SIGN_ON.issuer:
        raise Invalid(
            f"{person.username} uses the organisation's sign-on. Set the password there.",
            "password",
        )
    person.issuer = person.subject = ""  # a provider that is no longer used leaves a local account
    _set_password(person, password)
    person.must_change_password = user is not None
    audit.save(user=user, record=person, action="reset the password")
    lift_lock_out(username=in_any_case(person.username))


def _new_person(username: str, full_name: str, role: str, password: str, email: str = "") -> User:
    person = User(username=username, full_name=full_name, role=role, email=email)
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
