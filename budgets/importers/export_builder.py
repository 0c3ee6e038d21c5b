"""Builds an Export from what a layout's reader finds."""

import math
import re
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from statistics import fmean

from budgets.importers.cells import read_figure, read_word
from budgets.importers.columns import RELATIVE, REPLICATE_OF, RESULTS, Role
from budgets.importers.export import Analyte, Export, Kind, Reading, Skipped, Solution
from budgets.importers.headings import element_of, folded, names_internal_standard
from budgets.importers.solution_kinds import kind_of_type, settle_kinds
from labunc.errors import Invalid
from labunc.tables import Sheet, limits

MAX_SOLUTIONS, MAX_ANALYTES = 5_000, 1_000
MAX_FIGURE = 1e100  # squares of anything less stay finite


@dataclass(slots=True)
class ReadingBuilder:
    values: dict[Role, list[float]] = field(default_factory=dict)
    units: dict[Role, str] = field(default_factory=dict)
    flags: list[str] = field(default_factory=list)

    def take(self, role: Role, sheet: Sheet, row: int, column: int, unit: str = "") -> None:
        if role is Role.FLAG:
            value, flag = None, read_word(sheet, row, column)
        else:
            value, flag = read_figure(sheet, row, column, role in RELATIVE)
        if value is not None:
            if abs(value) > MAX_FIGURE or 0 < abs(value) < 1 / MAX_FIGURE:
                place = sheet.place(row, column)
                raise Invalid(f"{place}: {value:g} cannot be a reading. Check its exponent.", place)
            self.values.setdefault(role, []).append(value)
        if unit:
            self.units[role] = unit
        # "N/A" for an RSD or a nominal says nothing against the result.
        if flag and flag not in self.flags and (role in RESULTS or role is Role.FLAG):
            self.flags.append(flag)

    def one(self, role: Role) -> float | None:
        if role in self.values:
            return self.values[role][0]
        replicates = self.values.get(REPLICATE_OF.get(role, role))
        return fmean(replicates) if replicates else None

    def unit(self, role: Role) -> str:
        return self.units.get(role) or self.units.get(REPLICATE_OF.get(role, role), "")

    def reading(self, analyte: str, dilution: float) -> Reading:
        signal, concentration = self.one(Role.SIGNAL), self.one(Role.CONCENTRATION)
        unit = self.unit(Role.CONCENTRATION) or self.unit(Role.MEASURED)
        measured, replicates = self.one(Role.MEASURED), self.values.get(Role.MEASURED_REPLICATE)
        if concentration is None and dilution == 1 and not self.unit(Role.CONCENTRATION):
            concentration = measured
        if concentration is not None and Role.MEASURED not in self.values:
            # The reported mean respects replicates that were left out. They still show whether
            # the dilution is in it.
            undiluted = concentration / dilution
            is_as_measured = measured and abs(measured - concentration) < abs(measured - undiluted)
            measured = concentration if is_as_measured else undiluted
        if replicates is None:
            replicates = [c / dilution for c in self.values.get(Role.CONCENTRATION_REPLICATE, ())]
        signals = self.values.get(Role.SIGNAL_REPLICATE, [])
        rsd = self._rsd(Role.SIGNAL_RSD, Role.SIGNAL_SD, signal)
        if signal is None:
            rsd = self._rsd(Role.CONCENTRATION_RSD, Role.CONCENTRATION_SD, concentration)
        measured_unit = self.unit(Role.MEASURED) or unit
        return Reading(
            analyte=analyte,
            signal=signal,
            concentration=concentration,
            unit=unit or self.unit(Role.NOMINAL),
            measured=measured,
            measured_unit=measured_unit,
            nominal=self.one(Role.NOMINAL),
            nominal_unit=self.unit(Role.NOMINAL) or measured_unit,
            signal_replicates=tuple(signals),
            measured_replicates=tuple(replicates),
            replicate_count=max(int(self.one(Role.COUNT) or len(signals or replicates)), 0) or None,
            rsd_percent=rsd,
            flag=" ".join(self.flags),
        )

    def _rsd(self, relative: Role, absolute: Role, mean: float | None) -> float | None:
        """Work out the RSD, from the SD if there is one: RSDs are printed with fewer digits."""
        s, rsd = self.one(absolute), self.one(relative)
        if s and mean:
            return abs(100 * s / mean)
        return None if rsd is None else abs(rsd)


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
    kind: Kind | None = None  # where the layout knows it by other means than the type
    dilution: float | None = None
    rejected: bool = False
    includes_portion: bool = False
    figures: dict[str, ReadingBuilder] = field(default_factory=dict)

    def of(self, analyte: str) -> ReadingBuilder:
        analyte = self.spellings[analyte]
        if analyte not in self.figures:
            self.figures[analyte] = ReadingBuilder()
        return self.figures[analyte]

    def solution(self, kind: Kind, readings: dict[str, Reading]) -> Solution:
        return Solution(
            name=self.name,
            kind=kind,
            place=self.place,
            readings=readings,
            type=self.type,
            dilution=self.dilution,
            rejected=self.rejected,
            includes_portion=self.includes_portion,
        )

    def note_portion(self, sheet: Sheet, row: int, column: int) -> None:
        """Note whether the instrument's factor includes a sample mass or volume."""
        self.includes_portion |= read_figure(sheet, row, column)[0] not in (None, 1)

    def dilute(self, sheet: Sheet, row: int, column: int, power: int = 1) -> None:
        """Record a factor that the instrument has applied to its concentrations."""
        factor, flag = read_figure(sheet, row, column)
        if factor is None and flag.upper() in ("", "N/A"):
            return
        if factor is None or not 1e-12 < factor < 1e12:
            place = sheet.place(row, column)
            raise Invalid(f"{place}: a dilution factor must be a number above zero.", place)
        self.dilution = (self.dilution or 1) * math.pow(factor, power)


class ExportBuilder:
    def __init__(self, layout: str) -> None:
        self.layout = layout
        self.rows: dict[Hashable, SolutionBuilder] = {}
        self.spellings = Spellings()
        self.sheets: list[Sheet] = []  # those that were read
        self.internal_standards: set[str] = set()
        self.skipped: list[Skipped] = []
        self.warnings: list[str] = []
        self.net_signals: bool | None = False
        self.corrected_signals = False
        self.standards_show_nominals = False  # rather than back-calculated concentrations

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
        internal = {self.spellings[name] for name in self.internal_standards}
        analytes = tuple(
            Analyte(n, element_of(n), n in internal or names_internal_standard(n)) for n in names
        )
        readings = [
            {name: found.reading(name, row.dilution or 1) for name, found in row.figures.items()}
            for row in rows
        ]
        if not any(r.has_figure or r.flag for found in readings for r in found.values()):
            raise Invalid(
                f"The file looks like this layout: {self.layout}. But it holds no signals or "
                "concentrations. Export it again with its results."
            )
        stated = [row.kind or kind_of_type(row.type, row.name) for row in rows]
        solutions = [
            row.solution(kind or Kind.SAMPLE, found)
            for row, kind, found in zip(rows, stated, readings, strict=True)
        ]
        solutions, guesses = settle_kinds(solutions, stated, self.standards_show_nominals)
        return Export(
            layout=self.layout,
            analytes=analytes,
            solutions=tuple(solutions),
            skipped=tuple(self.skipped),
            warnings=(*self.warnings, *guesses, *_warnings(solutions, analytes)),
            net_signals=self.net_signals,
            corrected_signals=self.corrected_signals,
        )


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
    if rejected := sum(solution.rejected for solution in solutions):
        warnings.append(f"Solutions rejected at the instrument: {rejected}.")
    return warnings
