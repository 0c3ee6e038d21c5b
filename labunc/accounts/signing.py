"""Asking someone who is logged in for their password again, with a limit on guesses."""

from django.conf import settings
from django.utils import timezone

from labunc.accounts import audit
from labunc.accounts.models import AuditEvent, User
from labunc.errors import Invalid

WRONG_PASSWORD = "gave a wrong password"


def check_signature(user: User, password: str, place: str = "password") -> None:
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
