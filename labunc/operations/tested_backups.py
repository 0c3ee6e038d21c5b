"""Backups that are proved by restoring them, and the folder in which the schedule keeps them."""

import re
import shutil
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.template.defaultfilters import filesizeformat
from django.utils import timezone

from labunc.accounts.services.verification import note_verdict
from labunc.accounts.verification import Verdict, verify
from labunc.errors import Refusal
from labunc.operations import backups, schema

# Nothing but a file that is named like this is ever deleted. The time is UTC.
GOOD = re.compile(r"labunc-(?P<month>\d{6})\d\d-\d{6}\.zip")
UNVERIFIED = re.compile(r"labunc-(?P<day>\d{8})-\d{6}-unverified\.zip")
DRAFT_SECONDS = 24 * 3600


def check(path: Path) -> Verdict:
    """Restore a backup into a scratch database and verify it there. The real one is not opened."""
    with backups.opened(path) as backup, schema.restored_in_scratch(backup):
        return verify()


def make() -> str:
    """Write, test and keep a backup, let older ones go, and return the file's name."""
    folder, started = settings.BACKUP_FOLDER, timezone.now()
    if not (folder and folder.is_dir()):  # not made here: it may be a share that is not mounted
        raise Refusal(f"There is no folder {folder}. Make or mount it.")
    _clear_drafts(folder)
    good = folder / f"labunc-{started:%Y%m%d-%H%M%S}.zip"
    untested = good.with_stem(f"{good.stem}-unverified")
    try:
        backups.write(untested)
        verdict = check(untested)
        note_verdict(verdict, started)  # the copy is the laboratory as it was at that moment
        if verdict.problems:
            raise Refusal(
                f"The backup was restored, but its records do not verify. It is kept as "
                f"{untested.name}, and no good backup is deleted until one verifies."
            )
        untested.replace(good)
    finally:
        for name in surplus((file.name for file in folder.iterdir()), good_too=good.exists()):
            (folder / name).unlink()
    return f"{good.name}, {filesizeformat(good.stat().st_size)}".replace("\xa0", " ")


def surplus(names: Iterable[str], *, good_too: bool) -> list[str]:
    """Choose the files that retention lets go.

    Of good backups it keeps the newest, and the last of each month. Of the others, which come
    hourly while something is wrong, it keeps the last of each day.
    """
    names = sorted(names)
    good = [match for name in names if (match := GOOD.fullmatch(name))] if good_too else []
    others = [match for name in names if (match := UNVERIFIED.fullmatch(name))]
    kept = {
        *_last([match[0] for match in good], settings.BACKUPS_KEPT),
        *_last({match["month"]: match[0] for match in good}.values(), settings.BACKUP_MONTHS_KEPT),
        *_last({match["day"]: match[0] for match in others}.values(), settings.BACKUPS_KEPT),
    }
    return [match[0] for match in good + others if match[0] not in kept]


def _last(names: Iterable[str], count: int) -> list[str]:
    return list(names)[::-1][:count]


def _clear_drafts(folder: Path) -> None:
    """Remove what a backup or its test left behind when the process was killed."""
    for place in {folder, settings.DATA_FOLDER}:
        for draft in place.glob(f"{backups.DRAFT}*"):
            with suppress(OSError):
                if draft.is_dir() and time.time() - draft.stat().st_mtime > DRAFT_SECONDS:
                    shutil.rmtree(draft)
