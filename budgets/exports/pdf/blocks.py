"""What a report is made of. These reach report.typ as JSON, so no text is ever read as markup."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

from labunc.web.symbols import split_symbol

Tone = Literal["plain", "good", "warn", "bad"]


@dataclass(frozen=True)
class Styled:
    style: Literal["bold", "italic", "muted", "sub", "sup", "small", "hash", "good", "warn", "bad"]
    body: "Text"


@dataclass(frozen=True)
class Swatch:
    colour: str


@dataclass(frozen=True)
class Segment:
    """One coloured part of a bar. `length` is a fraction of the bar's room."""

    length: float
    colour: str
    label: str = ""
    ink: str = "#fff"


@dataclass(frozen=True)
class Bar:
    segments: Sequence[Segment]
    after: str = ""


Text = str | Styled | Swatch | Bar | Sequence["Text"]


def bold(*body: Text) -> Styled:
    return Styled("bold", body)


def muted(*body: Text) -> Styled:
    return Styled("muted", body)


def symbol(name: str) -> Text:
    parts = split_symbol(name)
    base = Styled("italic", parts.base) if parts.italic else parts.base
    return [base, Styled("sub", parts.subscript)] if parts.subscript else base


def titled(name: str, label: str) -> Text:
    """A quantity as tables name it: Sample mass, m."""
    return [label, ", ", symbol(name)] if label not in ("", name) else symbol(name)


def joined(parts: Sequence[Text], separator: str) -> Text:
    return [piece for part in parts if part for piece in (separator, part)][1:]


@dataclass(frozen=True)
class Heading:
    text: Text
    level: int = 1
    number: str = ""
    new_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    """A paragraph of text.

    A `note` is set small. One that `leads` stays on the page of what follows it.
    """

    text: Text
    note: bool = False
    leads: bool = False


@dataclass(frozen=True)
class Notice:
    text: Text
    tone: Tone = "plain"


@dataclass(frozen=True)
class Statement:
    text: Text
    remark: Text
    figures: Sequence[tuple[Text, Text]] = ()
    tone: Tone = "plain"


@dataclass(frozen=True)
class Facts:
    """Names and values, in so many pairs of columns. Those without a value are left out."""

    pairs: Sequence[tuple[Text, Text]]
    across: int = 1


@dataclass(frozen=True)
class Steps:
    items: Sequence[Text]


@dataclass(frozen=True)
class Legend:
    items: Sequence[Text]


@dataclass(frozen=True)
class Column:
    """A table's column.

    `share` is its part of the free width; with none, it is as wide as its text.
    """

    heading: Text
    number: bool = False
    share: float = 0


@dataclass(frozen=True)
class ReportRow:
    """A table's row.

    A short row's last cell spans the remaining columns. A `part` belongs to the row above.
    """

    cells: Sequence[Text]
    kind: Literal["plain", "part", "group", "total"] = "plain"
    indent: int = 0


@dataclass(frozen=True)
class Table:
    """A table. One that is kept `together` moves to the next page rather than break."""

    columns: Sequence[Column]
    rows: Sequence[ReportRow]
    small: bool = False
    together: bool = False


@dataclass(frozen=True)
class Drawing:
    svg: str
    description: str


@dataclass(frozen=True)
class Formula:
    """An equation: each line as nested lists, which `equation.formula` makes, and as typed."""

    lines: Sequence[tuple[Any, str]]


@dataclass(frozen=True)
class Closing:
    """Blocks that stay on one page, and a line that marks the end after them."""

    blocks: Sequence["Block"]
    text: str


@dataclass(frozen=True)
class Beside:
    left: Sequence["Block"]
    right: Sequence["Block"]


Block = (
    Heading
    | Paragraph
    | Notice
    | Statement
    | Facts
    | Steps
    | Legend
    | Table
    | Drawing
    | Formula
    | Beside
    | Closing
)


@dataclass(frozen=True)
class Letterhead:
    name: str = ""
    address: str = ""
    logo: bytes = b""


@dataclass(frozen=True)
class Report:
    """A whole report.

    `marks`, such as DRAFT, stand on every page. `digest` is the SHA-256 of what it rests on.
    """

    kind: str
    title: str
    number: str
    digest: str
    time: datetime
    blocks: Sequence[Block]
    marks: Sequence[str] = ()
    attachments: Mapping[str, bytes] = field(default_factory=dict)
