"""Asking someone who is logged in to prove themselves again.

A local account gives its password, with a limit on guesses. An account of the organisation's
sign-on goes to the provider and back: see `SignOnSignatureMiddleware`.
"""

from django.conf import settings
from django.utils import timezone

from labunc.accounts import audit
from labunc.accounts.models import AuditEvent, User
from labunc.errors import Invalid, Refusal

WRONG_PASSWORD = "gave a wrong password"


class SignOnNeeded(Refusal):
    """The signature waits for a fresh authentication at the provider."""


def check_signature(user: User, password: str, place: str = "password") -> None:
    if user.uses_sign_on:
        if user.has_just_signed_on:
            return
        raise SignOnNeeded(
            "Your account has no password here: it signs by signing on again. "
            "Do that on the review page, in a browser."
        )
    if not password:
        raise Invalid("Type your password to sign.", place)
    since = timezone.now() - settings.AXES_COOLOFF_TIME
    failures = AuditEvent.objects.filter(
        record_type=User._meta.label_lower, record_id=user.pk, action=WRONG_PASSWORD, time__gt=since
    )
    if failures.count() + user.unlogged_failures >= settings.AXES_FAILURE_LIMIT:
        minutes = settings.AXES_COOLOFF_TIME.seconds // 60
        raise Invalid(f"Too many wrong passwords. Try again in {minutes} minutes.", place)
    if not user.check_password(password):
        # The refusal rolls the caller's transaction back, and would take an event with it.
        user.unlogged_failures += 1
        raise Invalid("That is not your password. Nothing was changed; type it again.", place)


def log_failures(user: User) -> None:
    """Put the wrong passwords of a request in the audit trail, once its transaction is over."""
    while user.unlogged_failures:
        audit.log(user=user, action=WRONG_PASSWORD, record=user)
        user.unlogged_failures -= 1
