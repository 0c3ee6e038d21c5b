"""What is asked of a record's own fields before it is saved."""

from collections.abc import Iterable, Sequence

from django.core.exceptions import ValidationError
from django.db import models

from labunc.errors import Invalid


def require_editable(names: Iterable[str], editable: Sequence[str]) -> None:
    for name in names:
        if name not in editable:
            raise Invalid(f'"{name}" cannot be changed. These can: {", ".join(editable)}.', name)


def field_problems(record: models.Model, names: Iterable[str]) -> dict[str, str]:
    """Trim these fields, and say what is wrong with each."""
    problems = {}
    for field in record._meta.fields:
        if field.name not in names:
            continue
        value = getattr(record, field.name)
        label = str(field.verbose_name)
        if isinstance(value, str):
            value = " ".join(value.split())
            if any(c < " " or "\ud800" <= c <= "\udfff" for c in value):
                problems[field.name] = f"The {label} holds a control character. Type it again."
                continue
        try:
            setattr(record, field.name, field.clean(value, record))
        except ValidationError as error:
            said = "This is needed." if value in (None, "") else " ".join(error.messages)
            problems[field.name] = f"{label.capitalize()}: {said}"
    return problems
