"""Keeps some of the server's threads free of Monte Carlo, which can take many seconds."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from labunc.errors import Busy

AT_ONCE = 3  # in one process
SECONDS_TO_WAIT = 2  # time for many simulations of the usual size

_turns = threading.BoundedSemaphore(AT_ONCE)


@contextmanager
def turn_to_simulate() -> Iterator[None]:
    if not _turns.acquire(timeout=SECONDS_TO_WAIT):
        raise Busy("The server is busy with other Monte Carlo runs. Try again in a minute.")
    try:
        yield
    finally:
        _turns.release()
