"""When recurring work is due, and when it is overdue. Times of day are the laboratory's."""

from collections.abc import Sequence
from datetime import UTC, datetime, time, timedelta

from django.utils import timezone

from labunc.jobs.models import Routine

RETRY_AFTER = timedelta(hours=1)
GRACE = timedelta(hours=3)


def last_slot(times: Sequence[time], now: datetime) -> datetime:
    """The latest moment, up to `now`, at which one of these times of day came round."""
    today, zone = timezone.localdate(now), timezone.get_current_timezone()
    slots = [
        datetime.combine(day, at, zone).astimezone(UTC)
        for day in (today - timedelta(2), today - timedelta(1), today)
        for at in times
    ]
    return max(slot for slot in slots if slot <= now)


def is_due(routine: Routine, times: Sequence[time], now: datetime) -> bool:
    """Whether to start it. A time that passed while the computer was off is made up for, once."""
    if routine.asked or routine.started is None:
        return True
    if routine.started < last_slot(times, now):
        return True
    # Also after an attempt that never ended, but not at once: it may have ended the process.
    return routine.succeeded != routine.started and now - routine.started >= RETRY_AFTER


def is_overdue(routine: Routine, times: Sequence[time], now: datetime) -> bool:
    since = routine.succeeded or routine.created
    return since < last_slot(times, now - GRACE) or (not routine.succeeded and now - since > GRACE)
