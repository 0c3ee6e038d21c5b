"""Checks a plan, and adds its notes, points to confirm and problems to mend."""

from collections import Counter
from dataclasses import replace

from budgets.domain.run_data import RunData
from budgets.importing.plan.import_plan import (
    ALL_SERIES,
    REPLACE,
    SAMPLE,
    Comparison,
    NominalSource,
    Plan,
    PlannedRow,
)
from labunc.wording import some_of

_FAR_PERCENT = 10
_WHOLE_FACTOR = 1.5  # no choice of fit moves a figure within the standards by this much


class PlanChecks:
    def __init__(self, data: RunData) -> None:
        self.data = data
        self.notes: dict[str, None] = {}
        self.doubts: dict[str, None] = {}
        self.problems: list[str] = []
        self.undecided: list[str] = []  # lines that several of the file's analytes would fit

    def note(self, text: str) -> None:
        if text:
            self.notes[text] = None

    def doubt(self, text: str) -> None:
        self.doubts[text] = None

    def added_to(self, plan: Plan) -> Plan:
        self._lines(plan)
        self._calibrations(plan)
        self._samples(plan)
        self._dilutions(plan)
        return replace(
            plan,
            notes=(*plan.export.warnings, *self.notes),
            doubts=tuple(self.doubts),
            problems=tuple(self.problems),
        )

    def _lines(self, plan: Plan) -> None:
        if not self.data.definition.calibration:
            self.problems.append(
                "No symbol of this method is read from an instrument. Give one the source "
                '"Calibration", or enter the figures with the samples.'
            )
        elif not plan.matched:
            self.problems.append(
                "No analyte of the file was matched to a line of the method. "
                'Choose them under "Lines".'
            )
        elif unmatched := [match.line.name for match in plan.matches if not match.column]:
            self.note(f"The file gives nothing for {some_of(unmatched)}.")
        if self.undecided:
            self.doubt(
                f"The file has several isotopes, lines or modes for {some_of(self.undecided)}. "
                "The first is taken, and your choice is kept for this method's next import."
            )
        if plan.earlier:
            self.doubt(
                "The run already has readings on these lines. "
                + (
                    "They are replaced; masses and other entries stay."
                    if plan.earlier == REPLACE
                    else "They stay, and the standards of both make one calibration."
                )
            )

    def _calibrations(self, plan: Plan) -> None:
        if named := [
            match.line.name for match in plan.matched if match.nominals_from is NominalSource.NAMES
        ]:
            self.doubt(
                f"The nominal concentrations of {some_of(named)} are suggested by the standards' "
                'names. A standard named "10 ppb" may hold 10.26.'
            )
        if failed := [c.match.line.name for c in plan.comparisons if c.problem]:
            self.doubt(f"{some_of(failed)} cannot be calibrated yet: see the comparison.")
        apart = [c for c in plan.comparisons if (c.difference or 0) > _FAR_PERCENT]
        # Where a dilution is the cause, that is said instead.
        if apart := [c for c in apart if not any(_is_multiplied(row, c) for row in plan.rows)]:
            mend = any(c.suggestion for c in apart)
            self.doubt(
                f"Our concentrations of {some_of(c.match.line.name for c in apart)} differ from "
                f"the instrument's by more than {_FAR_PERCENT} %: see the comparison."
                + (' "Use the suggested fits" there takes the instrument\'s fit.' if mend else "")
            )
        if plan.series_count > 1:
            taken = (
                "All their standards are fitted as one."
                if plan.series == ALL_SERIES
                else f"Number {plan.series} is taken, with the solutions that follow it. "
                "Import the file into another run for the others."
            )
            self.doubt(f"The file holds {plan.series_count} calibrations. {taken}")
        as_net = [
            match.line.name for match in plan.matched if match.fitting.blank == "origin_point"
        ]
        if plan.export.net_signals is None and any(c.standards for c in plan.comparisons):
            self.doubt(
                "If the signals are net of the blank, the blank's own is not. "
                'Then choose "Signals are net" for the calibration blank.'
            )
        elif as_net and not plan.export.net_signals:
            self.doubt(
                f"The fit of {some_of(as_net)} takes the signals as net of the blank, "
                "and the file does not say that they are."
            )
        if plan.export.corrected_signals and any(match.internal_standard for match in plan.matched):
            self.doubt("The file's signals may be divided by an internal standard already.")
        unapplied = [
            match.line.name
            for match in plan.matched
            if self.data.line(match.line).by_internal_standard and not match.internal_standard
        ]
        if unapplied and not plan.export.corrected_signals:
            self.doubt(f"{some_of(unapplied)} should have an internal standard, and has none here.")

    def _samples(self, plan: Plan) -> None:
        names = Counter(row.name for row in plan.rows if row.kind == SAMPLE and not row.left_out)
        if repeated := [name for name, count in names.items() if count > 1]:
            self.note(
                f"Rows of one name become determinations of one sample, and are averaged: "
                f"{some_of(repeated)}. Rename them if they are different samples."
            )

    def _dilutions(self, plan: Plan) -> None:
        samples = [row for row in plan.rows if row.kind == SAMPLE and not row.left_out]
        diluted = some_of(row.name for row in samples if row.dilution not in (None, 1))
        symbols = [s.name for s in self.data.definition.symbols if s.source == "dilution"]
        if diluted and symbols:
            self.note(
                f"Dilution factors go to {symbols[0]}, and are applied once: concentrations are "
                "stored as measured. A factor must not hold the sample's mass or volume."
            )
        elif diluted:
            self.doubt(
                f"The method has no dilution, so the factors of {diluted} are not applied. "
                "Their results will be those of the solutions as measured."
            )
        if weighed := some_of(
            r.name for r in samples if r.source.includes_portion and not r.dilution
        ):
            self.doubt(
                f"The instrument's factors for {weighed} hold masses or volumes, and are not "
                "applied. Enter masses, volumes and dilutions with the samples."
            )
        hidden = [
            row.name
            for comparison in plan.comparisons
            for row in samples
            if not row.dilution and _is_multiplied(row, comparison)
        ]
        if hidden:
            self.doubt(
                f"The instrument's figures for {some_of(hidden)} are a multiple of ours: it has "
                "applied a factor that the file does not show. Enter their dilutions."
            )


def _is_multiplied(row: PlannedRow, comparison: Comparison) -> bool:
    match, ours = comparison.match, comparison.ours.get(row.index)
    lowest = min(filter(None, match.nominals.values()), default=0)
    if ours is None or ours < lowest or not comparison.suggestion:
        return False
    return (match.measured(row.source.readings[match.column]) or 0) > _WHOLE_FACTOR * ours
