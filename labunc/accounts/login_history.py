"""Noting each login, logout and failed attempt, in the history and in the log."""

import logging
from datetime import timedelta

from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone

from labunc.accounts.models import LoginEvent, Outcome, Role, User

logger = logging.getLogger("labunc.logins")

STRANGERS_KEPT = timedelta(days=90)


def note(outcome: Outcome, who: User | str, address: str) -> None:
    """Note what happened to a person, or to a name that is nobody's."""
    user, name = (who, who.username) if isinstance(who, User) else (None, who)
    name = "".join(filter(str.isprintable, name))[:150]
    fields = {"user": user, "name": name, "address": address[:64], "outcome": outcome}
    event = LoginEvent(**fields)
    level = logging.WARNING if event.failed else logging.INFO
    logger.log(level, "%s user=%r address=%s", outcome.label, name, event.address)
    # A lock-out is one line of the history, however often it is run into.
    lately = LoginEvent.objects.filter(time__gt=event.time - settings.AXES_COOLOFF_TIME, **fields)
    if outcome != Outcome.LOCKED_OUT or not lately.exists():
        event.save()


def visible_to(user: User) -> QuerySet[LoginEvent]:
    """Analysts see their own logins, auditors everybody's, and QA managers strangers' too.

    A name that is nobody's may be a password that was typed into the wrong box.
    """
    if user.role == Role.QA:
        return LoginEvent.objects.all()
    return LoginEvent.objects.exclude(user=None) if user.role == Role.AUDITOR else user.logins.all()


def forget_strangers() -> None:
    LoginEvent.objects.filter(user=None, time__lt=timezone.now() - STRANGERS_KEPT).delete()
