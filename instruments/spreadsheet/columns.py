"""The columns of each kind's sheet, and the headings that they answer to."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache

from instruments.figures import FIGURES
from instruments.figures.declaration import Figure
from instruments.kinds import ItemKind


@dataclass(frozen=True)
class SheetColumn:
    name: str
    heading: str
    reads: str = "text"  # text, number, date or yes
    aliases: tuple[str, ...] = ()
    figure: Figure | None = None
    table: str = ""  # the figure that holds rows, if this is one of its columns
    help: str = ""


KIND = SheetColumn("kind", "Kind")
CODE = SheetColumn("code", "Code", aliases=("inventory code", "inventory number", "ID"))
ITEM = (
    CODE,
    SheetColumn("name", "Name", aliases=("description", "item")),
    SheetColumn("make", "Make and model", aliases=("manufacturer", "model")),
    SheetColumn(
        "serial", "Serial or lot", aliases=("serial or lot number", "serial number", "lot")
    ),
)
IS_SET = SheetColumn("is_set", "Set", "yes", help="Yes, if each use may take another like piece.")
CERTIFICATE = (
    SheetColumn("issuer", "Issuer", aliases=("issued by",)),
    SheetColumn("number", "Certificate number", aliases=("certificate", "certificate no")),
    SheetColumn("valid_from", "Valid from", "date"),
    SheetColumn("valid_until", "Valid until", "date", ("valid to", "expiry", "expiry date")),
)


def spelling(heading: str) -> str:
    """A heading without its case, spaces and punctuation. Its unit stays, and has to agree."""
    text = unicodedata.normalize("NFKC", heading).casefold().replace("+/-", "±")
    return re.sub(r"[\W_]", "", text) or "±" * ("±" in text)


@cache
def columns_of(kind: str) -> tuple[SheetColumn, ...]:
    columns = [*ITEM, *([IS_SET] if kind == ItemKind.GLASSWARE else []), *CERTIFICATE]
    for name, figure in FIGURES[kind].declared().items():
        if figure.rows:
            columns += [_column(*inner, table=name) for inner in figure.rows.declared().items()]
        else:
            columns.append(_column(name, figure))
    return tuple(columns)


@cache
def by_spelling(kind: str) -> dict[str, SheetColumn]:
    return {
        spelling(text): column
        for column in (KIND, *columns_of(kind))
        for text in (*column.aliases, column.name, column.heading)
    }


def _column(name: str, figure: Figure, table: str = "") -> SheetColumn:
    reads = "text" if figure.text or figure.choices else "number"
    return SheetColumn(name, figure.heading, reads, (figure.label,), figure, table, figure.help)
