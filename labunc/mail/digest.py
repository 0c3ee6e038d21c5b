"""What a person's digest says. A feature adds its part in its app's `ready`:

    add_section("Checks falling due", Action.ENTER, lambda person: [Line("Balance 2", "/…/")])

Mail leaves the building. A line holds no result and nothing that can name a sample or a case,
such as a run's code or a reviewer's comment: its link leads there, behind the login.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from labunc.accounts.models import Laboratory, User
from labunc.accounts.roles import Action, may

MOST_LINES = 20  # of a section


class Line(NamedTuple):
    text: str
    path: str  # of the page that deals with it


@dataclass(frozen=True)
class Section:
    heading: str
    action: Action
    lines_for: Callable[[User], Iterable[Line]]


_sections: list[Section] = []


def add_section(heading: str, action: Action, lines_for: Callable[[User], Iterable[Line]]) -> None:
    """Add lines to the digests of those who may do `action`. Equal headings share one list."""
    _sections.append(Section(heading, action, lines_for))


def text_for(person: User, site: str, first: Iterable[Section] = ()) -> str:
    """Write the digest, or "" if nothing waits. `site` is labunc's address."""
    found: dict[str, list[Line]] = {}
    for section in (*first, *_sections):
        if may(person, section.action):
            lines = islice(section.lines_for(person), MOST_LINES + 1)
            found.setdefault(section.heading, []).extend(lines)
    parts = [_listed(heading, lines, site) for heading, lines in found.items() if lines]
    if not parts:
        return ""
    opening = _one_line(f"For {person}, from {Laboratory.current().name or 'labunc'}")
    closing = "To stop these mails, ask a QA manager to take your address off your account."
    return "\n\n".join([opening, *parts, closing]) + "\n"


def _listed(heading: str, lines: list[Line], site: str) -> str:
    shown = [f"- {_one_line(line.text)}\n  {site}{line.path}" for line in lines[:MOST_LINES]]
    more = [f"- And more.\n  {site}/"] if len(lines) > MOST_LINES else []
    return "\n".join([heading, "=" * len(heading), *shown, *more])


def _one_line(text: str) -> str:
    return " ".join(text.split())
