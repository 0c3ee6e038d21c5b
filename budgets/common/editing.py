"""What the services that edit records have in common."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import models

from budgets.domain.fields import Kind, clean_text
from budgets.models import MethodVersion, Run, Study
from labunc.accounts import audit
from labunc.accounts.models import User
from labunc.errors import Conflict, Invalid, within

Edited = TypeVar("Edited", Run, MethodVersion, Study)
# How the work is set up, as against what is measured: a new run takes these over from the last.
SET_UP_KINDS = (Kind.ITEM, Kind.CHOICE, Kind.TABLE)


def load_for_editing(user: User, record: Edited, edition: int | None) -> Edited:
    """Reload a record for this user to save, and raise Conflict if someone saved it since.

    `edition` is the one that the user saw; None takes whatever is there.
    """
    stored: Edited = type(record)._default_manager.get(pk=record.pk)
    if edition is not None and edition != stored.edition:
        last = audit.events_of(stored).first()
        who = last.user_name if last else "Someone"
        raise Conflict(
            f"{who} saved {stored} while you were editing it. Nothing of yours was saved, and "
            "nothing of theirs overwritten. Look at it is now, and enter your changes again."
        )
    stored.edition += 1
    stored.authors = sorted({*stored.authors, user.pk})
    return stored


def assign(record: models.Model, changes: Mapping[str, Any], allowed: Iterable[str]) -> None:
    """Set fields and check them, uniqueness too. A problem's place is the field's name."""
    allowed = tuple(allowed)
    for name, value in changes.items():
        if name not in allowed:
            raise Invalid(f'"{name}" cannot be set. These can: {", ".join(allowed)}.', name)
        with within(name):
            setattr(record, name, clean_text(value) if isinstance(value, str) else value)
    others = [field.name for field in record._meta.fields if field.name not in allowed]
    try:
        record.full_clean(exclude=others)
    except ValidationError as error:
        raise Invalid.at(
            {name: " ".join(said) for name, said in error.message_dict.items()}
        ) from None
