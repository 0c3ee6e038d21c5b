"""Keeps threads free for readers while writers wait for their turn.

A request holds one of the server's threads for as long as it waits for the writer's lock.
"""

import threading
from collections.abc import Callable
from contextlib import ExitStack
from contextvars import ContextVar

from django.db import OperationalError
from django.http import HttpRequest, HttpResponse

AT_ONCE = 20  # in one process
SECONDS_TO_WAIT = 120  # for the lock

_places = threading.BoundedSemaphore(AT_ONCE)
_without_place: ContextVar[ExitStack | None] = ContextVar("without_place", default=None)

View = Callable[[HttpRequest], HttpResponse]


class TooManyWriters(OperationalError):
    """Answered like a wait that timed out: with a page whose reload sends the form again."""


def limit_writers(get_response: View) -> View:
    """Middleware that makes requests subject to the limit. Jobs and commands are not."""

    def middleware(request: HttpRequest) -> HttpResponse:
        with ExitStack() as until_answered:
            until_answered.callback(_without_place.reset, _without_place.set(until_answered))
            return get_response(request)

    return middleware


def take_place() -> None:
    """Count this request as a writer until it is answered, so that it is never refused halfway."""
    if (until_answered := _without_place.get()) is None:
        return
    if not _places.acquire(blocking=False):
        raise TooManyWriters(f"{AT_ONCE} requests are waiting to write already.")
    until_answered.callback(_places.release)
    _without_place.set(None)
