"""Checks a plan, and adds its notes, points to confirm and problems to mend."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from math import inf

from budgets.domain.readings import SolutionKind
from budgets.domain.run_data import RunData
from budgets.importing.plan.import_plan import (
    ALL_SERIES,
    EACH_SERIES,
    REPLACE,
    SAMPLE,
    NominalSource,
    Plan,
)
from labunc.metrology.statement import figure, with_unit
from labunc.wording import some_of

UNCALIBRATED, ADDITIONS = "uncalibrated", "additions"  # habits
_FAR_PERCENT = 10
_CARRY_OVER = 0.2  # of the lowest standard's signal, as is usual in bioanalysis


class PlanChecks:
    def __init__(self, data: RunData, accepted: Collection[str] = ()) -> None:
        self.data, self.accepted = data, accepted
        self.habits: dict[str, str] = {}
        self.notes: dict[str, None] = {}
        self.doubts: dict[str, None] = {}
        self.problems: list[str] = []
        self.undecided: list[str] = []  # lines that several of the file's analytes would fit

    def note(self, text: str) -> None:
        if text:
            self.notes[text] = None

    def doubt(self, text: str, habit: str = "") -> None:
        """Ask the user to confirm. A `habit` of this kind of file is confirmed only once."""
        (self.notes if habit in self.accepted else self.doubts)[text] = None
        if habit:
            self.habits[habit] = text

    def added_to(self, plan: Plan) -> Plan:
        self._lines(plan)
        self._calibrations(plan)
        self._differences(plan)
        self._signals(plan)
        self._bare_blanks(plan)
        self._additions(plan)
        self._samples(plan)
        self._dilutions(plan)
        self._diluted_blanks(plan)
        return replace(
            plan,
            notes=(*plan.export.warnings, *self.notes),
            doubts=tuple(self.doubts),
            problems=tuple(self.problems),
            habits=self.habits,
        )

    def _lines(self, plan: Plan) -> None:
        if plan.export.holds_ratios:
            self.problems.append("The file holds isotope ratios, and this method takes none.")
        elif not self.data.definition.calibration:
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
        if (symbol := self.data.definition.calibration) and not (symbol.unit or symbol.as_in_study):
            self.doubt("The file gives no unit, so the results have none.", "no unit")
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
        def from_(source: NominalSource) -> str:
            return some_of(m.line.name for m in plan.matched if m.nominals_from is source)

        if named := from_(NominalSource.NAMES):
            self.doubt(
                f"The nominal concentrations of {named} are suggested by the standards' "
                'names. A standard named "10 ppb" may hold 10.26.',
                "nominals from names",
            )
        if again := from_(NominalSource.LAST_IMPORT):
            self.note(f"The standards of {again} are taken to hold what they did last time.")
        if failed := some_of(c.match.line.name for c in plan.comparisons if c.problem):
            self.doubt(f"{failed} cannot be calibrated yet.", f"{UNCALIBRATED} {failed}")
        if plan.series_count > 1 and plan.series == EACH_SERIES:
            self.note(
                f"The file holds {plan.series_count} calibrations. Each serves the solutions "
                "after it."
            )
        elif plan.series_count > 1:
            taken = (
                "All their standards are fitted as one."
                if plan.series == ALL_SERIES
                else f"Number {plan.series} is taken, with the solutions that follow it. "
                'To keep the others, choose "Each for the solutions after it".'
            )
            self.doubt(f"The file holds {plan.series_count} calibrations. {taken}")

    def _differences(self, plan: Plan) -> None:
        symbol = self.data.definition.calibration
        # Where a dilution is the cause, that is said instead.
        compared = [c for c in plan.comparisons if not c.multiplied]
        if symbol and symbol.as_in_study:
            apart = [c for c in compared if (c.difference or 0) > _FAR_PERCENT]
        else:  # labunc's weights are meant to differ from the instrument's at low levels
            apart = [c for c in compared if (c.typical_difference or 0) > _FAR_PERCENT]
        if apart:
            advice = "Check the nominals and the blank."
            if any(c.suggestion for c in apart):
                advice = "It fitted the standards another way: look at both before you choose."
            self.doubt(
                f"Our concentrations of {some_of(c.match.line.name for c in apart)} differ from "
                f"the instrument's by more than {_FAR_PERCENT} %. {advice}"
            )

    def _signals(self, plan: Plan) -> None:
        as_net = [
            match.line.name for match in plan.matched if match.fitting.blank == "origin_point"
        ]
        if plan.export.net_signals is None and any(c.standards for c in plan.comparisons):
            self.doubt(
                "If the signals are net of the blank, the blank's own is not. "
                'Then choose "Signals are net" for the calibration blank.',
                "net signals",
            )
        elif as_net and not plan.export.net_signals:
            self.doubt(
                f"The fit of {some_of(as_net)} takes the signals as net of the blank, "
                "and the file does not say that they are.",
                "net signals",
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

    def _bare_blanks(self, plan: Plan) -> None:
        names: dict[str, None] = {}
        high: dict[str, None] = {}
        for match in plan.matched:
            holding = (row for row in plan.standards if match.nominals.get(row.index))
            lowest = min(filter(None, (row.signal(match.column) for row in holding)), default=inf)
            for row in (plan.rows[index] for index in sorted(match.bare_blanks)):
                names[row.name] = None
                if row.signal(match.column) > _CARRY_OVER * lowest:
                    high[f"{match.line.name} in {row.name}"] = None
        if names:
            self.note(f"{some_of(names)}: blanks without the internal standard are left out.")
        if high:
            self.doubt(
                f"The signal of {some_of(high)} is over {100 * _CARRY_OVER:g} % of the lowest "
                "standard's. Without an internal standard no rule judges it: look for carry-over."
            )

    def _additions(self, plan: Plan) -> None:
        rows = [row for row in plan.rows if not row.left_out]
        samples = [row for row in rows if row.kind == SAMPLE]
        if stray := some_of(
            r.name for r in samples if any(one.added for one in r.source.readings.values())
        ):
            self.doubt(f"Something was added to {stray}, and the results will include it.")
        if not (matches := [match for match in plan.matched if match.is_addition]):
            return
        spikes = [row for row in rows if row.kind == SolutionKind.SPIKE]
        codes = {row.name for row in samples}
        if orphans := some_of(row.name for row in spikes if row.spike_of not in codes):
            self.problems.append(
                f'To which sample was {orphans} added? Name it under "Spike of" in the table of '
                "solutions, or leave the row out."
            )
        factors = {(row.name, row.source.dilution or 1) for row in samples}
        if unlike := some_of(
            row.name
            for row in spikes
            if row.spike_of in codes and (row.spike_of, row.source.dilution or 1) not in factors
        ):
            self.doubt(f"{unlike} must be diluted as its sample is, and the file says otherwise.")
        pairs = ((row, match) for row in spikes for match in matches)
        if first := next(((r, m) for r, m in pairs if m.expected.get(r.index)), None):
            (row, match), symbol = first, self.data.definition.calibration
            amount = with_unit(figure(match.expected[row.index]), symbol.unit if symbol else "")
            self.doubt(
                f'"{row.name}" is taken as {row.spike_of or "a sample"} with {amount} of '
                f"{match.line.name} added, in the solution as measured; and so the others. "
                "An addition must not have diluted the sample.",
                ADDITIONS,
            )

    def _samples(self, plan: Plan) -> None:
        samples = [row for row in plan.rows if row.kind == SAMPLE and not row.left_out]
        names = Counter((row.name, row.dilution or 1) for row in samples)
        if repeated := dict.fromkeys(name for (name, _), count in names.items() if count > 1):
            self.note(
                f"Rows of one name become determinations of one sample, and are averaged: "
                f"{some_of(repeated)}. Rename them if they are different samples."
            )
        unjudged = [
            row.name
            for row in plan.checks
            if row.kind == SolutionKind.SPIKE
            and not any(match.expected.get(row.index) for match in plan.matched)
        ]
        if unjudged:
            self.note(
                f"The file does not say what was added to {some_of(dict.fromkeys(unjudged))}, so "
                "no recovery is judged. Enter it with the checks, or in a table of standards."
            )

    def _dilutions(self, plan: Plan) -> None:
        samples = [row for row in plan.rows if row.kind == SAMPLE and not row.left_out]
        diluted = some_of(
            row.name
            for row in samples
            if {row.dilution, *(row.own_dilution(m.column) for m in plan.matched)} - {None, 1}
        )
        if named := [row for row in samples if row.is_diluted_by_name]:
            self.doubt(
                f'Dilutions are read from names: "{named[0].source.name}" is the sample '
                f'"{named[0].name}", diluted {named[0].dilution:g} times.',
                "dilutions from names",
            )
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
                "applied. Enter masses, volumes and dilutions with the samples.",
                "factors hold portions",
            )
        multiplied = {index for one in plan.comparisons for index in one.multiplied}
        hidden = [row.name for row in samples if row.index in multiplied and not row.dilution]
        if hidden:
            self.doubt(
                f"The instrument's figures for {some_of(hidden)} are a multiple of ours: it has "
                "applied a factor that the file does not show. Enter their dilutions."
            )

    def _diluted_blanks(self, plan: Plan) -> None:
        """Only samples keep a dilution factor, so too little of such a blank is subtracted."""
        blanks = (row for row in plan.rows if row.kind == SolutionKind.BLANK and not row.left_out)
        diluted = some_of(
            row.name
            for row in blanks
            if row.source.dilution not in (None, 1) and not row.source.includes_portion
        )
        if diluted:
            say = self.doubt if self.data.definition.symbol_of("blank") else self.note
            say(
                f"The dilution factors of the procedural blanks {diluted} are not applied. A "
                "method that subtracts the blank takes them as undiluted, and subtracts too little."
            )
