"""The ways labunc says no. Pages, API and commands show each of them without a traceback."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

__all__ = ["Busy", "Conflict", "Forbidden", "Invalid", "Refusal"]


class Refusal(Exception):
    """Something the user can mend. The message names the place, the cause and the way out."""


class Invalid(Refusal, ValueError):
    """Bad input. `place` is the field, cell or document key that it belongs to, if any."""

    def __init__(self, message: str, place: str = "") -> None:
        super().__init__(message)
        self.place = place
        self.problems = {place: message}

    @classmethod
    def at(cls, problems: Mapping[str, str]) -> "Invalid":
        """Several problems at once, by place, so that a form can mark them all."""
        error = cls(" ".join(problems.values()), next(iter(problems)))
        error.problems = dict(problems)
        return error


class Forbidden(Refusal):
    """The user's role, or the rule against approving one's own work, does not allow this."""


class Conflict(Refusal):
    """The record is no longer as the user saw it, or its state does not allow the change."""


class Busy(Refusal):
    """Nothing is wrong with the request, but the server has no room for it now."""


@contextmanager
def within(place: str, where: str = "") -> Iterator[None]:
    """Put what is refused inside under a wider place: `unit` becomes `symbols.2.unit`.

    `where` goes before each message, for readers who see no marked field.
    """
    try:
        yield
    except Invalid as error:
        raise Invalid.at(
            {
                ".".join(filter(None, (place, inner))): f"{where}: {text}" if where else text
                for inner, text in error.problems.items()
            }
        ) from None
