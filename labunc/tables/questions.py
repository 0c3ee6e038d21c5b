"""Questions to the user about an ambiguous file, and their answers."""

from dataclasses import dataclass

from labunc.errors import Invalid


@dataclass(frozen=True)
class Choice:
    value: str
    label: str


@dataclass(frozen=True)
class Answers:
    """The user's answers about a file. They settle only what the file leaves open."""

    decimal: str | None = None  # "." or ","
    dates: str | None = None  # "day-first" or "month-first"
    encoding: str | None = None  # a code page, for a text file that is not Unicode


class Ambiguous(Invalid):
    """A value with two readings. Read again with `Answers(**{key: choice.value})`."""

    def __init__(
        self, message: str, place: str = "", *, key: str, question: str, choices: tuple[Choice, ...]
    ) -> None:
        super().__init__(message, place)
        self.key = key
        self.question = question
        self.choices = choices
