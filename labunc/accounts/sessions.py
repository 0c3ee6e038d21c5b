"""Logins that expire when idle: each use puts the end off again."""

import time
from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.backends import db
from django.contrib.sessions.base_session import AbstractBaseSession
from django.db import OperationalError
from django.utils import timezone

from labunc.database import without_waiting

RENEWED_AFTER = timedelta(minutes=1)  # so that most pages write nothing
ENDS_AT = "ends_at"  # the key of a Unix time at which a login ends, however busy it is


class SessionStore(db.SessionStore):
    def load(self) -> dict[str, Any]:
        data = super().load()
        return {} if time.time() > data.get(ENDS_AT, float("inf")) else data

    def _get_session_from_db(self) -> AbstractBaseSession | None:
        # Private to Django: `load` calls it for the row of a session that has not expired.
        session = super()._get_session_from_db()  # type: ignore[misc]
        end = timezone.now() + timedelta(seconds=self.get_session_cookie_age())
        if session and end - session.expire_date > RENEWED_AFTER:
            # Pages must stay readable during a long import, or on a full disk.
            with suppress(OperationalError), without_waiting():
                self.model._default_manager.filter(pk=session.pk).update(expire_date=end)
        return session


def end_logins_of(user_id: int, keep: str | None = None) -> None:
    """Log a user out everywhere, except in the session whose key is `keep`."""
    sessions = SessionStore.get_model_class()._default_manager
    for session in sessions.filter(expire_date__gt=timezone.now()).exclude(pk=keep):
        if session.get_decoded().get(SESSION_KEY) == str(user_id):
            session.delete()
