"""A method as data: what is measured, by which equation, and how each symbol is known."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from budgets.domain.batch_limits import BatchLimits
from budgets.domain.entries import entry_key, split_key
from budgets.domain.fields import OWN_UNIT, Field, Level
from budgets.domain.source_type import LABUNC, Formulas, SourceType
from labunc.errors import Invalid
from labunc.metrology.document import Correlation, Coverage, Limits
from labunc.metrology.sums import AS_FOUND

MEAN_FORMULAS = Formulas(
    "Own errors average out: u² = shared² + max(own², s²)/n",
    "As in the thesis: u² = Σuᵢ²/n + s²/n, which never gains from n",
)
_USUAL_LIMITS = BatchLimits()


@dataclass(frozen=True)
class Line:
    """An isotope, wavelength or peak. Readings are filed under its name.

    `low`, `high` and `standards` are concentrations in the unit of the calibration symbol.
    """

    name: str
    low: float | None = None
    high: float | None = None
    standards: tuple[float, ...] = ()


@dataclass(frozen=True)
class Analyte:
    """What is measured. Of several lines, the first whose range reaches the sample is used."""

    name: str
    lines: tuple[Line, ...]
    limits: Limits | None = None


@dataclass(frozen=True)
class AnalyteSum:
    """A result that follows from a sample's analytes: the sum of `parts`, each times its factor,
    or the ratio of that to the sum of those `over`. `below_loq` says what a low part counts as."""

    name: str
    parts: Mapping[str, float]
    over: Mapping[str, float] = field(default_factory=dict)
    below_loq: str = AS_FOUND
    limits: Limits | None = None

    @property
    def analytes(self) -> list[str]:
        return list({**self.parts, **self.over})


@dataclass(frozen=True)
class Symbol:
    """An input of the equation. `levels` and `per_analyte` move its source's fields, by name."""

    name: str
    source: str
    label: str = ""
    unit: str = ""
    levels: Mapping[str, Level] = field(default_factory=dict)
    per_analyte: Mapping[str, bool] = field(default_factory=dict)
    formula: str = ""  # LABUNC or STUDY; none follows the method's `formulas`
    kind: SourceType = field(kw_only=True, compare=False)  # what `source` names
    as_in_study: bool = field(default=True, kw_only=True, compare=False)  # what that comes to

    @property
    def title(self) -> str:
        return self.label or self.kind.label

    @property
    def formula_name(self) -> str:
        """Empty where the source has only one."""
        names = self.kind.formulas
        return (names.study if self.as_in_study else names.labunc) if names else ""

    @property
    def input_unit(self) -> str:
        return self.unit if self.kind.unit is None else self.kind.unit

    @cached_property
    def fields(self) -> dict[str, Field]:
        return {
            asked.name: replace(
                self._with_unit(asked),
                default=self._default(asked),
                level=self.levels.get(asked.name, asked.level),
                per_analyte=self.per_analyte.get(asked.name, asked.per_analyte),
            )
            for asked in self.kind.all_fields
        }

    def _default(self, asked: Field) -> Any:
        differs = self.as_in_study and asked.study_default is not None
        return asked.study_default if differs else asked.default

    def _with_unit(self, asked: Field) -> Field:
        return replace(
            asked,
            unit=asked.unit.replace(OWN_UNIT, self.input_unit),
            columns=tuple(self._with_unit(column) for column in asked.columns),
        )


@dataclass(frozen=True)
class Question:
    """One field of one symbol, for one analyte or for all: a form field or a grid column."""

    symbol: Symbol
    field: Field
    analyte: str = ""

    @property
    def key(self) -> str:
        return entry_key(self.symbol.name, self.field.name, self.analyte)

    def __str__(self) -> str:
        return f'{self.symbol.name}, "{self.field.heading}"' + (
            f" of {self.analyte}" if self.analyte else ""
        )


@dataclass(frozen=True)
class Definition:
    equation: str
    symbols: tuple[Symbol, ...]
    analytes: tuple[Analyte, ...]
    unit: str = ""
    measurand: str = ""
    steps: tuple[str, ...] = ()
    reference: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)  # of the equation's own names
    coverage: Coverage = field(default_factory=Coverage)
    correlations: tuple[Correlation, ...] = ()
    entries: Mapping[str, Any] = field(default_factory=dict)
    formulas: str = ""  # LABUNC or STUDY, for the sources that do not say; none is STUDY
    mean_formula: str = ""  # the same for the mean of determinations; none follows `formulas`
    batch: BatchLimits | None = None
    sums: tuple[AnalyteSum, ...] = ()
    # A sample's determinations are its items, and their total is reported. The value is one of
    # BELOW_LOQ_RULES; with none, they are replicates and their mean is reported.
    total: str = ""

    @property
    def pools_means(self) -> bool:
        return (self.mean_formula or self.formulas) == LABUNC

    @property
    def has_study_formulas(self) -> bool:
        of_sources = any(symbol.as_in_study and symbol.kind.formulas for symbol in self.symbols)
        return of_sources or not self.pools_means

    @property
    def batch_limits(self) -> BatchLimits:
        return self.batch or _USUAL_LIMITS

    def symbol_of(self, source: str) -> Symbol | None:
        """The first symbol with this source."""
        return next((symbol for symbol in self.symbols if symbol.source == source), None)

    @cached_property
    def lines(self) -> dict[str, Analyte]:
        """Each line's name, with the analyte that it measures."""
        return {line.name: analyte for analyte in self.analytes for line in analyte.lines}

    @cached_property
    def calibration(self) -> Symbol | None:
        """The symbol that is read from the run's standards. A method has at most one."""
        return self.symbol_of("calibration")

    @property
    def covers_calibration(self) -> bool:
        return any(symbol.kind.covers_calibration for symbol in self.symbols)

    def reads(self, kind: str) -> bool:
        """Whether its budgets may rest on validation studies of this kind."""
        return any(kind in symbol.kind.reads for symbol in self.symbols)

    def questions(self, level: Level) -> list[Question]:
        """What is asked at a level, in the order of the symbols."""
        names = [analyte.name for analyte in self.analytes]
        return [
            Question(symbol, asked, analyte)
            for symbol in self.symbols
            for asked in symbol.fields.values()
            if asked.level is level
            for analyte in (names if asked.per_analyte else [""])
        ]

    def question(self, key: str) -> Question:
        """Find the field that an entry's key names, at whatever level it is entered."""
        if key not in self._questions:
            self._questions[key] = self._question(*split_key(key))
        return self._questions[key]

    def knows(self, key: str) -> bool:
        try:
            self.question(key)
        except Invalid:
            return False
        return True

    def clean_entries(self, raw: Mapping[str, Any]) -> dict[str, Any]:
        """Check entries and drop the empty ones. A problem's place is its key."""
        entries, problems, bare = {}, {}, {}
        for key, typed in raw.items():
            question = None
            try:
                question = self.question(key)
                entries[question.key] = question.field.clean(typed)
            except Invalid as error:
                place = f"{key}.{error.place}" if error.place else key
                problems[place] = f"{question}: {error}" if question else str(error)
                bare[place] = error.bare[error.place]
        if problems:
            raise Invalid.at(problems, bare)
        return {key: value for key, value in entries.items() if value is not None}

    @cached_property
    def _questions(self) -> dict[str, Question]:
        return {}

    def _question(self, name: str, field_name: str, analyte: str) -> Question:
        symbols = {symbol.name: symbol for symbol in self.symbols}
        if name not in symbols:
            raise Invalid(f'The method has no symbol "{name}". It has: {", ".join(symbols)}.')
        fields = symbols[name].fields
        if field_name not in fields:
            raise Invalid(f'{name} has no field "{field_name}". It has: {", ".join(fields)}.')
        if analyte and analyte not in self.lines_of:
            raise Invalid(f'The method has no analyte "{analyte}".')
        return Question(symbols[name], fields[field_name], analyte)

    @cached_property
    def lines_of(self) -> dict[str, tuple[Line, ...]]:
        return {analyte.name: analyte.lines for analyte in self.analytes}
