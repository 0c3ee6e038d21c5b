"""All the records that a run's budgets rest on.

None need be saved, so a preview or a what-if is `dataclasses.replace` on what `load` gives.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from budgets.domain.definition import Analyte, Definition, Line
from budgets.domain.entries import Entries, look_up
from budgets.domain.fields import Level
from budgets.domain.lines import Fitting, RunLine
from budgets.domain.records import DeterminationData, Measurement, RunDetails, SolutionData
from budgets.domain.validation.series import MethodHistory
from instruments.register import Register
from labunc.errors import Invalid
from labunc.metrology.document import Evidence

Shared = TypeVar("Shared")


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
    _shared: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def once(self, key: Hashable, work: Callable[[], Shared]) -> Shared:
        """Do work that many budgets share once, and remember its result or refusal."""
        if key not in self._shared:
            try:
                self._shared[key] = work()
            except Invalid as refusal:
                self._shared[key] = refusal
        shared = self._shared[key]
        if isinstance(shared, Invalid):
            raise shared.with_traceback(None)
        return shared

    def layers(self, determination: DeterminationData | None = None) -> dict[Level, Entries]:
        return {
            Level.METHOD: self.definition.entries,
            Level.RUN: self.entries,
            Level.DETERMINATION: determination.entries if determination else {},
        }

    def line(self, line: Line) -> RunLine:
        return self.once(
            ("line", line.name), lambda: RunLine(line, self._fitting(line), self.solutions)
        )

    def line_for(self, measured: Measurement, analyte: Analyte) -> RunLine:
        """The first line whose working range reaches the sample; else the last that read it."""
        chosen = self.line(analyte.lines[0])
        if len(analyte.lines) == 1:
            return chosen
        usable = None
        for line in analyte.lines:
            reading = measured.reading(line.name)
            if reading is None or reading.left_out:
                continue
            chosen = self.line(line)
            try:
                concentration = chosen.concentration(reading)
            except Invalid:
                continue
            if line.high is None or concentration <= line.high:
                return chosen
            usable = chosen
        return usable or chosen

    def _fitting(self, line: Line) -> Fitting:
        symbol, analyte = self.definition.calibration, self.definition.lines[line.name].name
        options = {
            option.name: found.value
            for option in fields(Fitting)
            if symbol and (found := look_up(self.layers(), symbol.name, option.name, analyte))
        }
        return Fitting(**options)
