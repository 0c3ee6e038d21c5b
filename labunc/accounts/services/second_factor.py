"""A local account's second factor: an authenticator app's codes (RFC 6238), or recovery codes."""

import base64
import hashlib
import secrets

import pyotp
from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django.utils.crypto import constant_time_compare

from labunc.accounts import audit, login_history
from labunc.accounts.models import Outcome, SecondFactor, User
from labunc.accounts.reasons import needed_reason
from labunc.accounts.roles import Action, require
from labunc.accounts.sessions import end_logins_of
from labunc.accounts.signing import check_signature
from labunc.errors import Conflict, Invalid

RECOVERY_CODES = 10
MISREAD = str.maketrans("01", "ol")  # a recovery code has neither digit


def is_owed_by(user: User) -> bool:
    """Whether the user must set one up before doing anything else."""
    return settings.SECOND_FACTOR_REQUIRED and not (user.uses_sign_on or user.has_second_factor)


@transaction.atomic
def set_up(*, user: User, password: str, secret: str, otp: str, session: str | None) -> list[str]:
    """Keep a secret whose code the app has shown, end other logins, and return recovery codes."""
    _require_owner(user, password)
    if user.has_second_factor:
        raise Conflict("You have a second factor already. Remove it before you set up another.")
    step = _step_of(otp, secret)
    if step is None:
        raise Invalid(
            "That is not the app's code. Type the one that it shows now, and if that fails too, "
            "check the clocks of the phone and the server.",
            "otp",
        )
    factor = SecondFactor(user=user, secret=secret, last_step=step)
    codes = _give_recovery_codes(factor)
    audit.save(user=user, record=factor, action="created")
    end_logins_of(user.pk, keep=session)
    return codes


@transaction.atomic
def renew_recovery_codes(*, user: User, password: str) -> list[str]:
    _require_owner(user, password)
    factor = _factor_of(user)
    codes = _give_recovery_codes(factor)
    audit.save(user=user, record=factor, action="renewed the recovery codes")
    return codes


@transaction.atomic
def remove_own(*, user: User, password: str) -> None:
    _require_owner(user, password)
    audit.delete(user=user, records=[_factor_of(user)])


@transaction.atomic
def reset(*, user: User | None, person: User, reason: str) -> None:
    """Remove the second factor of someone who has lost it, and end their logins."""
    if user is not None:
        require(user, Action.ADMINISTER)
        if user.pk == person.pk:
            raise Invalid("Remove your own second factor on your profile page.")
    reason = needed_reason(reason)
    audit.delete(user=user, records=[_factor_of(person)], reason=reason)
    audit.log(user=user, action="reset the second factor", record=person, reason=reason)
    end_logins_of(person.pk)


def check_login(*, user: User, otp: str, address: str) -> Outcome:
    """Use up a code and say which kind it was, or note the failure and refuse."""
    with transaction.atomic():  # guesses take turns, so each one counts before the next
        outcome = _use(_factor_of(user), otp)
        if outcome in (Outcome.CODE, Outcome.RECOVERY_CODE):
            return outcome
        login_history.note(outcome, user, address)
    if outcome == Outcome.LOCKED_OUT:
        minutes = settings.AXES_COOLOFF_TIME.seconds // 60
        raise Invalid(f"Too many wrong codes. Try again in {minutes} minutes.", "otp")
    raise Invalid("That code is wrong, or has been used. Wait for the app's next one.", "otp")


def _use(factor: SecondFactor, otp: str) -> Outcome:
    # A recovery code is too long to guess, so it also works during a lock-out.
    if _hash(otp) in factor.recovery_codes:
        factor.recovery_codes.remove(_hash(otp))
        audit.save(user=factor.user, record=factor, action="used a recovery code")
        return Outcome.RECOVERY_CODE
    since = max(factor.created, timezone.now() - settings.AXES_COOLOFF_TIME)
    wrong = factor.user.logins.filter(outcome=Outcome.WRONG_CODE, time__gt=since)
    if wrong.count() >= settings.AXES_FAILURE_LIMIT:
        return Outcome.LOCKED_OUT
    step = _step_of(otp, factor.secret)
    if step is None or step <= factor.last_step:
        return Outcome.WRONG_CODE
    SecondFactor.objects.filter(pk=factor.pk).update(last_step=step)
    return Outcome.CODE


def _step_of(otp: str, secret: str) -> int | None:
    """The half minute whose code this is: the present one or, as clocks differ, a neighbour."""
    app = pyotp.TOTP(secret)
    now = app.timecode(timezone.now())
    steps = (now + 1, now, now - 1)
    return next((s for s in steps if constant_time_compare(_bare(otp), app.generate_otp(s))), None)


def _give_recovery_codes(factor: SecondFactor) -> list[str]:
    codes = [base64.b32encode(secrets.token_bytes(10)).decode() for _ in range(RECOVERY_CODES)]
    factor.recovery_codes = [_hash(code) for code in codes]
    return ["-".join(code[i : i + 4] for i in range(0, len(code), 4)).lower() for code in codes]


def _bare(code: str) -> str:
    return "".join(filter(str.isalnum, code)).lower()


def _hash(code: str) -> str:
    # A recovery code has 80 random bits, so a fast hash is enough.
    return hashlib.sha256(_bare(code).translate(MISREAD).encode()).hexdigest()


def _factor_of(person: User) -> SecondFactor:
    if factor := SecondFactor.objects.filter(user=person).first():
        return factor
    raise Conflict(f"{person.username} has no second factor.")


def _require_owner(user: User, password: str) -> None:
    require(user, Action.READ)
    if user.uses_sign_on:
        raise Conflict("Your organisation's sign-on looks after your second factor.")
    check_signature(user, password)
