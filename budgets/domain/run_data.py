"""All the records that a run's budgets rest on. Nothing here needs to have been saved, so a
preview or a what-if is `dataclasses.replace` on what `budgets.assembly.load` gives."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from budgets.domain.entries import Entries, look_up
from budgets.domain.fields import Level
from budgets.domain.lines import Fitting, RunLine
from budgets.domain.validation.controls import RunControls
from instruments.register import Register
from labunc.errors import Invalid
from labunc.metrology.document import Evidence

if TYPE_CHECKING:
    from budgets.assembly.method_records import MethodRecords
    from budgets.domain.definition import Analyte, Definition, Line
    from budgets.models import Determination, Run, Solution
    from budgets.models.run import Measured

Kept = TypeVar("Kept")


@dataclass(frozen=True)
class RunData:
    run: "Run"
    definition: "Definition"
    entries: Entries
    solutions: Sequence["Solution"]
    determinations: Sequence["Determination"]
    register: Register
    records: "MethodRecords"
    files: tuple[Evidence, ...] = ()
    _kept: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def once(self, key: Hashable, work: Callable[[], Kept]) -> Kept:
        """Work that many budgets share is done once, and so is its refusal."""
        if key not in self._kept:
            try:
                self._kept[key] = work()
            except Invalid as refusal:
                self._kept[key] = refusal
        kept = self._kept[key]
        if isinstance(kept, Invalid):
            raise kept.with_traceback(None)
        return kept

    def layers(self, determination: "Determination | None" = None) -> dict[Level, Entries]:
        return {
            Level.METHOD: self.definition.entries,
            Level.RUN: self.entries,
            Level.DETERMINATION: determination.entries if determination else {},
        }

    def line(self, line: "Line") -> RunLine:
        return self.once(
            ("line", line.name), lambda: RunLine(line, self._fitting(line), self.solutions)
        )

    def line_for(self, measured: "Measured", analyte: "Analyte") -> RunLine:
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

    @cached_property
    def controls(self) -> RunControls:
        return RunControls(self)

    def _fitting(self, line: "Line") -> Fitting:
        symbol, analyte = self.definition.calibration, self.definition.lines[line.name].name
        options = {
            option.name: found.value
            for option in fields(Fitting)
            if symbol and (found := look_up(self.layers(), symbol.name, option.name, analyte))
        }
        return Fitting(**options)
