"""How a certificate's figures are declared. Forms, the import and the checks all follow from it."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from labunc.errors import Invalid, within
from labunc.tables.numbers import parse_number

MAX_ROWS = 200
MAX_TEXT = 100
# Far beyond any certificate, and close enough that squares and ratios are still numbers.
SMALLEST, LARGEST = 1e-30, 1e30
_NOTHING: tuple[object, ...] = (None, "", [], ())


@dataclass(frozen=True)
class Figure:
    """One entry of a certificate: a number, unless it has `choices`, `rows` or is `text`."""

    label: str
    unit: str = ""
    help: str = ""
    choices: tuple[tuple[str, str], ...] = ()
    rows: "type[Figures] | None" = None
    text: bool = False
    whole: bool = False
    zero: bool = False  # numbers are greater than zero, unless this lets zero in
    worked_out: bool = False  # may be left empty where other figures give it

    def field(self, default: Any = dataclasses.MISSING) -> Any:
        """The dataclass field; without a default the figure is required."""
        return dataclasses.field(default=default, metadata={"figure": self})

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def read(self, raw: object) -> Any:
        if self.rows:
            return _read_rows(self.rows, raw)
        if self.choices:
            for key, label in self.choices:
                if str(raw).strip().casefold() in (key.casefold(), label.casefold()):
                    return key
            raise Invalid(f"Choose one of: {', '.join(key for key, _ in self.choices)}.")
        if not self.text:
            return self._number(raw)
        if not isinstance(raw, str) or len(raw) > MAX_TEXT or not raw.strip().isprintable():
            raise Invalid(f"One line of at most {MAX_TEXT} characters is needed here.")
        return raw.strip()

    def _number(self, raw: object) -> float:
        number = parse_number(raw) if isinstance(raw, str) else raw
        if isinstance(number, bool) or not isinstance(number, int | float):
            raise Invalid(f"{self.label} must be a number.")
        if number < 0 or (number == 0 and not self.zero):
            least = "zero or more" if self.zero else "greater than zero"
            raise Invalid(f"{self.label} must be {least}.")
        if number and not SMALLEST <= number <= LARGEST:
            raise Invalid(f"{self.label} must lie between {SMALLEST:g} and {LARGEST:g}.")
        if self.whole and (number != int(number) or number < 2):
            raise Invalid(f"{self.label} must be a whole number, 2 or more.")
        return int(number) if self.whole else float(number)


@dataclass(frozen=True, kw_only=True)
class Figures:
    """The figures of a certificate, or one row of them. JSON keys are the field names."""

    @classmethod
    def declared(cls) -> dict[str, Figure]:
        return {field.name: field.metadata["figure"] for field in dataclasses.fields(cls)}

    @classmethod
    def required(cls) -> set[str]:
        return {f.name for f in dataclasses.fields(cls) if f.default is dataclasses.MISSING}

    @classmethod
    def read(cls, raw: object) -> Self:
        """Check what was typed, sent or stored. Places are `name` or `name.ROW.column`."""
        if not isinstance(raw, Mapping):
            raise Invalid("Figures are given by name, as an object.")
        declared, values = cls.declared(), {}
        problems = {
            str(name): f'"{name}" is not known. Known are: {", ".join(declared)}.'
            for name in raw
            if name not in declared
        }
        for name, figure in declared.items():
            if raw.get(name) not in _NOTHING:
                try:
                    with within(name):
                        values[name] = figure.read(raw[name])
                except Invalid as error:
                    problems |= error.problems
        values, required = cls.completed(values), cls.required()
        for name, figure in declared.items():
            if name in required and name not in values and raw.get(name) in _NOTHING:
                problems[name] = f"{figure.label} is needed."
        if problems:
            raise Invalid.at(problems)
        return cls(**values)

    @classmethod
    def completed(cls, values: dict[str, Any]) -> dict[str, Any]:
        """Add the figures that are `worked_out` from the others."""
        return values

    def as_json(self) -> dict[str, Any]:
        given = {name: getattr(self, name) for name in self.declared()}
        return {
            name: [row.as_json() for row in value] if isinstance(value, tuple) else value
            for name, value in given.items()
            if value not in (None, "", ())
        }


def _read_rows(row_type: type[Figures], raw: object) -> tuple[Figures, ...]:
    if not isinstance(raw, list | tuple) or len(raw) > MAX_ROWS:
        raise Invalid(f"A list of at most {MAX_ROWS} rows is needed here.")
    rows = []
    problems: dict[str, str] = {}
    for index, row in enumerate(raw):
        try:
            with within(str(index)):
                rows.append(row_type.read(row))
        except Invalid as error:
            problems |= error.problems
    if problems:
        raise Invalid.at(problems)
    return tuple(rows)


def check_coverage_factor(k: float | None, place: str = "k") -> None:
    if k is not None and not 1 <= k <= 20:
        raise Invalid(f"k = {k:g} is not a coverage factor. Certificates mostly give k = 2.", place)
