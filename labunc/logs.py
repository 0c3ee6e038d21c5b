"""The log: where it goes, and the user's name on each line about a request."""

import logging
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.functional import SimpleLazyObject

LEVELS = ("debug", "info", "warning", "error")
FILE_BYTES = 10 * 2**20
OLD_FILES = 10

requests_log = logging.getLogger("labunc.requests")


def configuration(level: str, file: Path | None) -> dict[str, Any]:
    """Django's LOGGING. Libraries stay at warnings: their debug lines can hold secrets."""
    common = {"formatter": "plain", "level": level.upper()}
    handlers: dict[str, Any] = {"stderr": {"class": "logging.StreamHandler", **common}}
    if file:
        handlers["file"] = {
            "class": "concurrent_log_handler.ConcurrentRotatingFileHandler",
            "filename": str(file),
            "maxBytes": FILE_BYTES,
            "backupCount": OLD_FILES,
            "encoding": "utf-8",
            "chmod": 0o600,
            **common,
        }
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"plain": {"()": Formatter}},
        "handlers": handlers,
        "root": {"handlers": list(handlers), "level": "WARNING"},
        "loggers": {
            "labunc": {"level": level.upper()},
            "axes": {"level": "ERROR"},  # labunc.logins says the same, with names
            "django": {"handlers": [], "level": "ERROR"},
            "django.security.DisallowedHost": {"level": "CRITICAL"},  # its page explains
            "waitress.queue": {"level": "ERROR"},
        },
    }


class Formatter(logging.Formatter):
    """Writes a message as one line, so that users' text cannot pass for an entry of its own."""

    def formatMessage(self, record: logging.LogRecord) -> str:
        line = f"{self.formatTime(record, '%Y-%m-%dT%H:%M:%S%z')} {record.levelname} "
        line += f"{record.name}: {record.message}"
        if isinstance(request := getattr(record, "request", None), HttpRequest):
            line += f" (user={_name_in(request)!r} address={request.META.get('REMOTE_ADDR')})"
        return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in line)


def _name_in(request: HttpRequest) -> str:
    """The user's name if the request has looked it up already: the database may be the fault."""
    user = getattr(request, "user", None)
    if type(user) is SimpleLazyObject:
        user = getattr(request, "_cached_user", None)  # Private to Django
    return getattr(user, "username", "")


def log_requests(
    respond: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware. It leaves out the query, which can hold a sample's name or a sign-on's code."""

    def logged(request: HttpRequest) -> HttpResponse:
        start = time.monotonic()
        response = respond(request)
        values = (request.method, request.path, response.status_code, time.monotonic() - start)
        requests_log.debug("%s %s %s %.3f s", *values, extra={"request": request})
        return response

    return logged
