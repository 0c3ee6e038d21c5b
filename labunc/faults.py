"""Recognising the machine's failures, such as a full disk, and wording them for users."""

import errno
import sqlite3
from dataclasses import dataclass

from django.db import InterfaceError, OperationalError

from labunc.writer_limit import TooManyWriters


@dataclass(frozen=True)
class Fault:
    status: int
    message: str


DISK_FULL = Fault(
    507,
    "The server's disk is full, so this could not be saved. What was saved before is safe. "
    "Once space has been freed, try again.",
)
BUSY = Fault(503, "The database is busy with other work, so nothing was saved. Try again.")
NO_DATABASE = Fault(
    503,
    "The database does not answer. What was confirmed before is safe. "
    "When it is back, look whether your last change was saved, and repeat it if not.",
)
BY_SQLSTATE = {"53100": DISK_FULL, "55P03": BUSY}  # disk_full, lock_not_available


def fault_of(error: BaseException | None) -> Fault | None:
    if isinstance(error, OSError):
        return DISK_FULL if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG) else None
    if not isinstance(error, OperationalError | InterfaceError):
        return None
    if isinstance(error, TooManyWriters):
        return BUSY
    if isinstance(error.__cause__, sqlite3.Error):
        name = getattr(error.__cause__, "sqlite_errorname", "")
        if name in ("SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE"):
            return DISK_FULL
        if name.startswith("SQLITE_BUSY"):
            return BUSY
        return None if name == "SQLITE_ERROR" else NO_DATABASE  # that one is a mistake in a query
    return BY_SQLSTATE.get(getattr(error.__cause__, "sqlstate", ""), NO_DATABASE)
