"""All the records that a run's budgets rest on.

None need be saved, so a preview or a what-if is `dataclasses.replace` on what `load` gives.
"""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from budgets.domain.definition import Analyte, Definition, Line, Symbol
from budgets.domain.entries import Entries, look_up
from budgets.domain.fields import Level
from budgets.domain.level_line import LevelLine
from budgets.domain.line_noise import LineNoise
from budgets.domain.lines import Fitting, RunLine
from budgets.domain.preparation import Preparation, prepared
from budgets.domain.readings import SolutionKind
from budgets.domain.records import DeterminationData, Learned, Measurement, RunDetails, SolutionData
from budgets.domain.validation.series import MethodHistory
from instruments.register import Register
from labunc.errors import Invalid
from labunc.metrology.calibration.level_fit import BY_NOISE
from labunc.metrology.calibration.prediction import ADDITION
from labunc.metrology.document import Evidence

Shared = TypeVar("Shared")
_NOT_YET: Any = object()


@dataclass(frozen=True)
class RunData:
    run: RunDetails
    definition: Definition
    entries: Entries
    solutions: Sequence[SolutionData]
    determinations: Sequence[DeterminationData]
    register: Register
    records: MethodHistory
    files: tuple[Evidence, ...] = ()
    learned: Learned = field(default_factory=Learned)
    decisions: Mapping[str, str] = field(default_factory=dict)  # by the key of a batch's finding
    _shared: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def once(self, key: Hashable, work: Callable[[], Shared]) -> Shared:
        """Do work that many budgets share once, and remember its result or refusal."""
        shared = self._shared.get(key, _NOT_YET)
        if shared is _NOT_YET:
            try:
                shared = work()
            except Invalid as refusal:
                shared = refusal
            self._shared[key] = shared
        if isinstance(shared, Invalid):
            raise shared.with_traceback(None)
        return shared

    def layers(self, determination: DeterminationData | None = None) -> dict[Level, Entries]:
        return {
            Level.METHOD: self.definition.entries,
            Level.RUN: self.entries,
            Level.DETERMINATION: determination.entries if determination else {},
        }

    def entry(
        self, symbol: Symbol, name: str, analyte: str, of: DeterminationData | None = None
    ) -> Any:
        """A field's entry, else its default."""
        return self.entries_of(symbol, analyte, of)[name]

    def entries_of(
        self, symbol: Symbol, analyte: str, of: DeterminationData | None = None
    ) -> Mapping[str, Any]:
        """The entry, else the default, of each of a symbol's fields."""
        own = of if of and symbol.name in of.symbols else None

        def looked_up() -> dict[str, Any]:
            layers = self.layers(own)
            return {
                name: found.value if found else asked.default
                for name, asked in symbol.fields.items()
                for found in [look_up(layers, symbol.name, name, analyte)]
            }

        return self.once(("entries", symbol.name, analyte, own), looked_up)

    def line(self, line: Line, series: int = 1) -> RunLine:
        """The line as it serves the solutions after this calibration of the run."""

        def fitted() -> RunLine:
            number = _serving(series, self.calibrations(line))
            return self._fitted(line, number) if number == series else self.line(line, number)

        return self.once(("line", line.name, series), fitted)

    def calibrations(self, line: Line) -> dict[int, RunLine]:
        """By number, each of the run's calibrations that has standards on this line."""
        return self.once(("calibrations", line.name), lambda: self._calibrations(line))

    def noise(self, line: Line) -> LineNoise:
        return self.once(("noise", line.name), lambda: self._noise(line))

    def preparation(self, line: Line) -> Preparation:
        """How the line's standards were made. Raises Invalid if the entries do not say."""
        return self.once(("preparation", line.name), lambda: self._preparation(line))

    def line_for(self, measured: Measurement, analyte: Analyte) -> RunLine:
        """The first line whose working range reaches the sample; else the last that read it."""
        chosen = self.line(analyte.lines[0], measured.series)
        if len(analyte.lines) == 1:
            return chosen
        usable = None
        for line in analyte.lines:
            reading = measured.reading(line.name)
            if reading is None or reading.left_out:
                continue
            chosen = self.line(line, measured.series)
            try:
                concentration = chosen.concentration(reading)
            except Invalid:
                continue
            if line.high is None or concentration <= line.high:
                return chosen
            usable = chosen
        return usable or chosen

    def _fitted(self, line: Line, number: int) -> RunLine:
        plain, symbol = self.calibrations(line)[number], self.definition.calibration
        if symbol is None or symbol.as_in_study:
            return plain
        with suppress(Invalid):  # whoever reads from the line is told what is wrong with it
            if (noise := self.noise(line)).shows_scatter and number in noise.off:
                return LevelLine(plain, noise.noise, noise.left_out(number))
        return plain

    def _calibrations(self, line: Line) -> dict[int, RunLine]:
        numbers = sorted({one.series for one, _ in self._standards(line)}) or [1]
        fitting, preparation = self._fitting(line), None
        with suppress(Invalid):  # the standards' own source says what is missing
            preparation = self.preparation(line)
        return {
            number: RunLine(
                line,
                fitting,
                [one for one in self.solutions if _is_of(one, number, numbers)],
                preparation,
            )
            for number in numbers
        }

    def _standards(
        self, line: Line, kind: str = SolutionKind.STANDARD
    ) -> list[tuple[SolutionData, float]]:
        return [
            (one, reading.nominal)
            for one in self.solutions
            if one.kind == kind and (reading := one.reading_in_use(line.name)) and reading.nominal
        ]

    def _noise(self, line: Line) -> LineNoise:
        series = self.calibrations(line)
        samples = [
            (_serving(one.series, series), reading)
            for one in self.determinations
            if self.learned.pools(one) and (reading := one.reading_in_use(line.name))
        ]
        earlier = self.learned.repeats.get(line.name, ())
        symbol, weighting = self.definition.calibration, self._fitting(line).weighting
        keeps = bool(symbol and not symbol.as_in_study and weighting != BY_NOISE)
        return LineNoise(series, samples, earlier, self.definition.batch_limits, keeps)

    def _preparation(self, line: Line) -> Preparation:
        symbol, analyte = self.definition.symbol_of("standards"), self._analyte(line)
        if symbol is None or symbol.as_in_study:
            return Preparation()
        nominals = {one.name: nominal for one, nominal in self._standards(line)}
        if self._fitting(line).model == ADDITION:
            nominals = {one.name: x for one, x in self._standards(line, SolutionKind.SPIKE)}
        return prepared(
            lambda name: self.entry(symbol, name, analyte), self.register, analyte, nominals
        )

    def _fitting(self, line: Line) -> Fitting:
        symbol, analyte = self.definition.calibration, self._analyte(line)
        if symbol is None:
            return Fitting()
        return Fitting(
            **{one.name: self.entry(symbol, one.name, analyte) for one in fields(Fitting)}
        )

    def _analyte(self, line: Line) -> str:
        return self.definition.lines[line.name].name


def _serving(series: int, numbers: Collection[int]) -> int:
    """The last calibration up to this one that has standards on the line, else the first."""
    return max((number for number in numbers if number <= series), default=min(numbers))


def _is_of(solution: SolutionData, number: int, numbers: Collection[int]) -> bool:
    """A calibration blank serves its own standards alone, not those of other analytes."""
    if solution.kind == SolutionKind.CALIBRATION_BLANK and solution.series > min(numbers):
        return solution.series == number
    return _serving(solution.series, numbers) == number
