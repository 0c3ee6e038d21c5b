"""Builds an Export from what a layout's reader finds."""

import math
import re
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field

from budgets.importers.cells import read_figure
from budgets.importers.export import Analyte, Blend, Export, Kind, Reading, Skipped, Solution
from budgets.importers.headings import element_of, folded, key, names_internal_standard
from budgets.importers.measurement_date import first_day
from budgets.importers.reading_builder import ReadingBuilder
from budgets.importers.solution_kinds import kind_of_type, settle_kinds
from labunc.errors import Invalid
from labunc.tables import Cell, Sheet, limits

MAX_SOLUTIONS, MAX_ANALYTES = 5_000, 1_000
_DILUTED = re.compile(
    r"(?<![\d:])1:\d+(?![\d:])|(?:\b|_)(?:dil(?:uted|ution)?|\d+ ?x)(?![a-z])", re.I
)


class Spellings(dict[str, str]):
    """Gives every spelling of an analyte as the first that was met: "Cu" and "CU." are one."""

    def __init__(self) -> None:
        self._first: dict[tuple[str, ...], str] = {}

    def __missing__(self, name: str) -> str:
        parts = re.findall(r"\d+(?:[.,]\d+)?|[^\W\d_]+|[+#*']", folded(name))
        self[name] = self._first.setdefault(tuple(parts), name)
        if len(self._first) > MAX_ANALYTES:
            raise Invalid(_too_many(MAX_ANALYTES, "analytes"))
        return self[name]


@dataclass
class SolutionBuilder:
    name: str
    place: str
    spellings: Spellings
    type: str = ""
    level: str = ""
    kind: Kind | None = None  # where the layout knows it by other means than the type
    factors: dict[str, float | None] = field(default_factory=dict)  # by analyte; "" is for all
    rejected: bool = False
    includes_portion: bool = False
    blend: Blend = field(default_factory=Blend)
    figures: dict[str, ReadingBuilder] = field(default_factory=dict)

    def of(self, analyte: str) -> ReadingBuilder:
        analyte = self.spellings[analyte]
        if analyte not in self.figures:
            self.figures[analyte] = ReadingBuilder()
        return self.figures[analyte]

    def solution(self, kind: Kind, readings: dict[str, Reading]) -> Solution:
        factors = {reading.dilution for reading in readings.values()}
        return Solution(
            name=self.name,
            kind=kind,
            place=self.place,
            readings=readings,
            type=self.type,
            level=self.level,
            blend=self.blend,
            dilution=factors.pop() if len(factors) == 1 else None,
            rejected=self.rejected,
            includes_portion=self.includes_portion,
        )

    def note_portion(self, sheet: Sheet, row: int, column: int) -> None:
        """Note whether the instrument's factor includes a sample mass or volume."""
        self.includes_portion |= read_figure(sheet, row, column)[0] not in (None, 1)

    def dilute(self, factor: float | None, place: str, analyte: str = "") -> None:
        """Record the factor that a row states, for one analyte or for all."""
        analyte = self.spellings[analyte] if analyte else ""
        known = self.factors.get(analyte)
        if known and factor and not math.isclose(known, factor):
            raise Invalid(
                f'{place}: "{self.name}" has the dilution factors {known:g} and {factor:g} for one '
                "reading. Give each dilution a name of its own.",
                place,
            )
        self.factors[analyte] = known or factor

    @property
    def has_factor_once(self) -> bool:
        """Whether only the first of its rows states a dilution, as merged cells do."""
        first, *others = self.factors.values() or [None]
        return first not in (None, 1) and bool(others) and not any(others)

    def readings(self, internal_standards: set[str]) -> dict[str, Reading]:
        stated = [factor for factor in self.factors.values() if factor]
        is_shared = self.has_factor_once or set(stated) == {1}
        shared = stated[0] if is_shared else self.factors.get("")
        factors = {name: self.factors.get(name) or shared for name in self.figures}
        # An internal standard's row often states no factor, which is no difference.
        own = {factor for name, factor in factors.items() if name not in internal_standards}
        if len(own) == 1:
            factors = dict.fromkeys(factors, own.pop())
        return {
            name: found.reading(name, factors[name], name in internal_standards)
            for name, found in self.figures.items()
        }


class ExportBuilder:
    def __init__(self, layout: str) -> None:
        self.layout = layout
        self.rows: dict[Hashable, SolutionBuilder] = {}
        self.spellings = Spellings()
        self.sheets: list[Sheet] = []  # those that were read
        self.internal_standards: set[str] = set()
        self.internal_standard_of: dict[str, str] = {}  # by analyte
        self.dates: list[Cell] = []  # of measurement
        self.skipped: list[Skipped] = []
        self.unread: list[str] = []  # the columns of numbers that `read_table` skipped
        self.warnings: list[str] = []
        self.net_signals: bool | None = False
        self.corrected_signals = False
        self.standards_show_nominals = False  # rather than back-calculated concentrations
        self.types_have_a_default = True  # so "Sample" may only mean that nobody chose a type
        self.holds_ratios = False
        self.has_compounds = False  # so "N-ethylaniline" is no line of nitrogen

    def row(self, identity: Hashable, name: str, place: str) -> SolutionBuilder:
        if identity not in self.rows:
            if len(self.rows) >= MAX_SOLUTIONS:
                raise Invalid(_too_many(MAX_SOLUTIONS, "solutions"))
            self.rows[identity] = SolutionBuilder(name, place, self.spellings)
        return self.rows[identity]

    def skip(self, place: str, reason: str) -> None:
        self.skipped.append(Skipped(place, reason))

    def export(self) -> Export:
        rows = list(self.rows.values())
        names = dict.fromkeys(analyte for row in rows for analyte in row.figures)
        limits.check_cells(len(names) * len(rows))
        analytes = self._analytes(list(names))
        internal = {analyte.name for analyte in analytes if analyte.is_internal_standard}
        readings = [row.readings(internal) for row in rows]
        if not any(r.has_figure or r.flag for found in readings for r in found.values()):
            raise Invalid(
                f"The file looks like this layout: {self.layout}. But it holds no signals or "
                "concentrations. Export it again with its results."
            )
        stated = [
            row.kind or kind_of_type(row.type, row.name, self.types_have_a_default) for row in rows
        ]
        solutions = [
            row.solution(kind or Kind.SAMPLE, found)
            for row, kind, found in zip(rows, stated, readings, strict=True)
        ]
        solutions, guesses = settle_kinds(
            solutions, stated, self.standards_show_nominals, self.types_have_a_default
        )
        date, doubts = first_day(self.dates, self.sheets)
        if once := [row.name for row in rows if row.has_factor_once]:
            doubts.append(
                f'"{once[0]}" has a dilution factor in its first row only. It was taken for all '
                "its rows: write 1 in those that were not diluted."
            )
        return Export(
            layout=self.layout,
            analytes=analytes,
            solutions=tuple(solutions),
            skipped=tuple(dict.fromkeys(self.skipped)),
            warnings=(*self.warnings, *guesses, *_warnings(solutions, analytes), *doubts),
            net_signals=self.net_signals,
            corrected_signals=self.corrected_signals,
            date=date,
            holds_ratios=self.holds_ratios,
        )

    def _analytes(self, names: list[str]) -> tuple[Analyte, ...]:
        pairs = self.internal_standard_of.items()
        spelt = {self.spellings[name]: self.spellings[own] for name, own in pairs}
        own = {name: other for name, other in spelt.items() if other in names and other != name}
        internal = {*own.values(), *(self.spellings[name] for name in self.internal_standards)}
        internal |= set(filter(names_internal_standard, names))
        elements = {n: element_of(n) for n in names if not self.has_compounds or len(key(n)) <= 2}
        return tuple(Analyte(n, elements.get(n, ""), n in internal, own.get(n, "")) for n in names)


def _too_many(limit: int, things: str) -> str:
    return f"The file holds more than the limit of {limit} {things}. Export fewer at a time."


def _warnings(solutions: list[Solution], analytes: tuple[Analyte, ...]) -> list[str]:
    measured = {analyte.name for analyte in analytes if not analyte.is_internal_standard}
    readings = [r for s in solutions for r in s.readings.values() if r.analyte in measured]
    warnings = []
    if all(reading.signal is None for reading in readings):
        warnings.append("The file holds no signals, so the instrument's concentrations are used.")
    if flags := Counter(reading.flag for reading in readings if reading.flag):
        listed = ", ".join(f'"{flag}" ({count})' for flag, count in flags.most_common(6))
        warnings.append(f"Flags are kept as flags, and never read as zero: {listed}.")
    undiluted = (s for s in solutions if s.kind is Kind.SAMPLE and s.dilution in (None, 1))
    named = (s for s in undiluted if _DILUTED.search(s.name[:200]))
    if diluted := [
        s.name for s in named if all(r.dilution in (None, 1) for r in s.readings.values())
    ]:
        warnings.append(
            f'Names such as "{diluted[0]}" speak of a dilution, but the file gives them no factor.'
        )
    if rejected := sum(solution.rejected for solution in solutions):
        warnings.append(f"Solutions rejected at the instrument: {rejected}.")
    return warnings
