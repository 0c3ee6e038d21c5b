"""Noticing that someone else has saved a record of the register since its form was opened."""

from instruments.models import Certificate, CheckPlan, Item
from labunc.accounts import audit
from labunc.errors import Conflict


class SavedMeanwhile(Conflict):
    """Someone else has saved the record. `edition` is its present one."""

    def __init__(self, message: str, edition: int) -> None:
        super().__init__(message)
        self.edition = edition


def edition_of(record: Item | Certificate | CheckPlan) -> int:
    """The number of a record's last audit event. Take it before reading what to show."""
    return audit.events_of(record).values_list("number", flat=True).first() or 0


def require_edition(record: Item | Certificate | CheckPlan, edition: int | None) -> None:
    """Refuse if the record has changed since the `edition` that the user saw. None skips this."""
    last = audit.events_of(record).first() if edition is not None else None
    if last and last.number != edition:
        raise SavedMeanwhile(
            f"{last.user_name} saved {record} while you were editing it, so nothing of yours is "
            "saved yet. Its history shows what changed. Copy what should stay, and save again.",
            last.number,
        )
