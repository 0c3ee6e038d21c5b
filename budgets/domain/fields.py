"""What a source asks for. Forms, grid columns and the API's checks all follow from a Field."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from labunc.errors import Invalid
from labunc.storable_text import UNSTORABLE
from labunc.tables.numbers import parse_number, parse_numbers

OWN_UNIT = "[unit]"
MAX_TEXT = 2_000
MAX_NUMBERS = 1_000
MAX_ROWS = 200
# Far beyond any laboratory figure, yet products of such figures are still numbers.
MAX_MAGNITUDE = 1e30


class Level(StrEnum):
    """Where a figure is entered. One entered at a narrower level overrides a wider one."""

    METHOD = "method"
    RUN = "run"
    DETERMINATION = "determination"


class Kind(StrEnum):
    NUMBER = "number"
    NUMBERS = "numbers"
    TEXT = "text"
    CHOICE = "choice"
    ITEM = "item"  # an inventory code of the register
    TABLE = "table"


class Sign(StrEnum):
    ANY = "any"
    NOT_NEGATIVE = "zero or more"
    POSITIVE = "greater than zero"


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    kind: Kind = Kind.NUMBER
    level: Level = Level.METHOD
    per_analyte: bool = False
    unit: str = ""  # OWN_UNIT stands for the unit of the symbol
    default: Any = None
    study_default: Any = None  # in its place, where the studies' formulas are used
    sign: Sign = Sign.ANY
    choices: tuple[tuple[str, str], ...] = ()
    item_kind: str = ""
    columns: tuple["Field", ...] = ()
    required: bool = False  # of a table's column; a source itself says what it lacks
    advanced: bool = False  # forms fold it away
    set_up: bool = False  # a number that says how the work is done, so the next run takes it over
    help: str = ""
    label_alone: str = ""  # of a column whose label reads on from its neighbour's: "or ±"

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def clean(self, raw: object) -> Any:
        """The stored form of what was typed or sent; None for nothing."""
        if isinstance(raw, str):
            raw = raw.strip()
        if raw is None or raw in ("", [], ()):
            return None
        match self.kind:
            case Kind.NUMBER:
                return self._number(raw)
            case Kind.NUMBERS:
                return self._numbers(raw)
            case Kind.CHOICE:
                return self._choice(raw)
            case Kind.TABLE:
                return self._table(raw)
            case _:
                return clean_text(raw)

    def _number(self, raw: object) -> float:
        number = parse_number(raw) if isinstance(raw, str) else raw
        if isinstance(number, bool) or not isinstance(number, int | float):
            raise Invalid("A number is needed here.")
        if not abs(number) <= MAX_MAGNITUDE:
            raise Invalid(f"A number between ±{MAX_MAGNITUDE:g} is needed here.")
        if (self.sign is Sign.POSITIVE and number <= 0) or (
            self.sign is Sign.NOT_NEGATIVE and number < 0
        ):
            raise Invalid(f"{number:g} is not possible here: it must be {self.sign}.")
        return float(number) + 0.0  # PostgreSQL has no -0

    def _numbers(self, raw: object) -> list[float]:
        numbers = parse_numbers(raw) if isinstance(raw, str) else raw
        if not isinstance(numbers, list | tuple):
            numbers = [numbers]
        if len(numbers) > MAX_NUMBERS:
            raise Invalid(f"At most {MAX_NUMBERS:,} numbers fit here.")
        return [self._number(number) for number in numbers]

    def _choice(self, raw: object) -> str:
        for key, label in self.choices:
            if str(raw).casefold() in (key.casefold(), label.casefold()):
                return key
        keys = ", ".join(key for key, _ in self.choices)
        raise Invalid(f'"{raw}" is not one of: {keys}.')

    def _table(self, raw: object) -> list[dict[str, Any]]:
        if not isinstance(raw, list | tuple) or not all(isinstance(r, Mapping) for r in raw):
            raise Invalid("A list of rows is needed here.")
        if len(raw) > MAX_ROWS:
            raise Invalid(f"At most {MAX_ROWS} rows fit here.")
        return [self._row(row, index) for index, row in enumerate(raw)]

    def _row(self, row: Mapping[str, object], index: int) -> dict[str, Any]:
        try:
            return clean_record(self.columns, row)
        except Invalid as error:
            raise error.under(str(index), f"Row {index + 1}, ") from None


def clean_text(raw: object) -> str:
    if not isinstance(raw, str):
        raise Invalid("Text is needed here.")
    if len(raw) > MAX_TEXT:
        raise Invalid(f"At most {MAX_TEXT:,} characters fit here.")
    if UNSTORABLE.search(raw):
        raise Invalid("The text holds a character that cannot be stored. Type it again.")
    return raw.strip()


def clean_record(fields: tuple[Field, ...], raw: Mapping[str, object]) -> dict[str, Any]:
    """One row of named values, without the empty ones. An error's place is the field's name."""
    names = [field.name for field in fields]
    for key in raw:
        if key not in names:
            raise Invalid(f'"{key}" is not known. Known are: {", ".join(names)}.', str(key))
    record = {}
    for field in fields:
        try:
            value = field.clean(raw[field.name]) if field.name in raw else None
            if value is None and field.required:
                raise Invalid("This is needed.")
        except Invalid as error:
            raise Invalid(f'"{field.heading}": {error}', field.name, str(error)) from None
        if value is not None:
            record[field.name] = value
    return record
