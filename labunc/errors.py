"""The exceptions for refused input. Pages, API and commands show them without a traceback."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

__all__ = ["Busy", "Conflict", "Forbidden", "Invalid", "Refusal"]


class Refusal(Exception):
    """Something the user can mend. The message names the place, the cause and the way out."""


class Invalid(Refusal, ValueError):
    """Bad input. `place` is the field, cell or document key that it belongs to, if any.

    `bare` is the message without the words that name the place, for showing at that place.
    """

    def __init__(self, message: str, place: str = "", bare: str = "") -> None:
        super().__init__(message)
        self.place = place
        self.problems = {place: message}
        self.bare = {place: bare or message}

    @classmethod
    def at(cls, problems: Mapping[str, str], bare: Mapping[str, str] | None = None) -> "Invalid":
        """Make one error of several problems, by place, so that a form can mark them all."""
        error = cls(" ".join(problems.values()), next(iter(problems)))
        error.problems, error.bare = dict(problems), dict(bare or problems)
        return error

    def under(self, place: str, prefix: str = "") -> "Invalid":
        """Return the same problems under a wider place, with `prefix` before each message."""
        wider = {inner: ".".join(filter(None, (place, inner))) for inner in self.problems}
        return Invalid.at(
            {wider[inner]: prefix + text for inner, text in self.problems.items()},
            {wider[inner]: self.bare.get(inner, text) for inner, text in self.problems.items()},
        )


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
        raise error.under(place, f"{where}: " if where else "") from None
