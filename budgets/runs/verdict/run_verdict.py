"""The verdict on one run: its headline, findings and tallies, and what they mean for results."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from operator import itemgetter

from budgets.assembly import load
from budgets.domain.batch.batch import Batch
from budgets.domain.readings import SolutionKind
from budgets.domain.records import SolutionData
from budgets.domain.run_data import RunData
from budgets.models import Run
from budgets.runs.result_summaries import ResultSummary, result_summaries
from budgets.runs.verdict.findings import (
    FindingGroup,
    RunFinding,
    Standing,
    grouped,
    stored_findings,
    with_decisions,
    worked_out_findings,
)
from budgets.runs.verdict.sequence import BLANKS, RunSequence
from budgets.runs.verdict.tallies import CALIBRATION_CHECKS, Tallies, Tally
from labunc.metrology.findings import finding_title
from labunc.metrology.judgement import BELOW_LOQ
from labunc.wording import all_of

EXTRAPOLATION, IMPOSSIBLE = "extrapolation", "impossible"
# It is about what has been entered, and says nothing against the measurement.
_OF_ENTRIES = "source-missing"


class Status(StrEnum):
    HELD_BACK = "held_back"
    ATTENTION = "attention"  # nothing is held back, but there is something to read
    UNCHECKED = "unchecked"  # nothing failed, but there was no calibration check to fail
    SOUND = "sound"
    EMPTY = "empty"


@dataclass(frozen=True)
class Remark:
    """The results that have a finding of their own, by its code."""

    code: str
    results: Sequence[ResultSummary]

    @property
    def title(self) -> str:
        return finding_title(self.code)


@dataclass(frozen=True)
class LeftOut:
    """What was left out for one reason: whole solutions, and readings as "CCV 3 on Cu"."""

    reason: str
    names: Sequence[str]


class RunVerdict:
    """Each part is worked out when it is first asked for."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self._stored = [] if run.retired else stored_findings(run)
        self._results = result_summaries(run)

    @property
    def is_stored(self) -> bool:
        """False until a run of an earlier release is saved: its budgets lack these findings."""
        return self._stored is not None or not self._results

    @cached_property
    def data(self) -> RunData:
        return load(self.run)

    @cached_property
    def findings(self) -> list[RunFinding]:
        stored = (self._stored or []) if self.is_stored else worked_out_findings(self.data)
        return with_decisions(self.run, stored, {one.key: one for one in self._results})

    @cached_property
    def groups(self) -> list[FindingGroup]:
        return grouped(self.findings)

    @cached_property
    def results(self) -> list[ResultSummary]:
        """The stored results, held back also where the run's next save would hold them back."""
        if self.is_stored:
            return self._results
        held = {one.pk for one in self._in_doubt if not one.is_signed}
        return [one._replace(held_back=True) if one.pk in held else one for one in self._results]

    @cached_property
    def held_back(self) -> list[ResultSummary]:
        return [one for one in self.results if one.held_back]

    @cached_property
    def approved_in_doubt(self) -> list[ResultSummary]:
        """Signed results never change, so a finding that came later cannot hold them back."""
        return [one for one in self._in_doubt if one.is_signed]

    @cached_property
    def without_figures(self) -> list[ResultSummary]:
        return [one for one in self.results if one.problem and not one.is_signed]

    @cached_property
    def above_range(self) -> list[ResultSummary]:
        return [one for one, _ in self._above_range]

    @property
    def farthest_above_range(self) -> tuple[ResultSummary, float] | None:
        """The result, and its reading as a multiple of the top of the range."""
        return max(self._above_range, key=itemgetter(1), default=None)

    @cached_property
    def _above_range(self) -> list[tuple[ResultSummary, float]]:
        outside = [one for one in self.results if EXTRAPOLATION in one.finding_codes]
        multiples = defaultdict(list)
        for line in self.sequence.lines if outside else ():
            own = line.line
            top = own.line.high or max(own.nominals or own.line.standards, default=None)
            for one in line.samples:
                if top and one.found > top:
                    multiples[one.determination.sample.pk, line.analyte].append(one.found / top)
        # Of several dilutions, the least says how near the range the sample has come.
        return [(one, min(multiples[one.key])) for one in outside if one.key in multiples]

    @cached_property
    def remarks(self) -> list[Remark]:
        """What results raise by themselves, other than lying below the LOQ or above the range."""
        said = {BELOW_LOQ, *(one.code for one in self.findings)}
        above, by_code = {one.pk for one in self.above_range}, defaultdict(list)
        for one in self.results:
            for code in one.finding_codes:
                if code not in said and not (code == EXTRAPOLATION and one.pk in above):
                    by_code[code].append(one)
        remarks = [Remark(code, results) for code, results in by_code.items()]
        return sorted(remarks, key=lambda one: (one.code != IMPOSSIBLE, -len(one.results)))

    @property
    def counts(self) -> dict[str, int]:
        """`below_loq` and `above_range` are among the usable."""
        usable = [one for one in self.results if one.usable]
        return {
            "results": len(self.results),
            "usable": len(usable),
            "held_back": len(self.held_back),
            "without_figures": len(self.without_figures),
            "below_loq": sum(one.below_loq for one in usable),
            "above_range": sum(one.usable for one in self.above_range),
        }

    @cached_property
    def sequence(self) -> RunSequence:
        return RunSequence(Batch(self.data), self.findings)

    @cached_property
    def tallies(self) -> list[Tally]:
        return list(Tallies(self.sequence, self.findings, self.results)) if self.results else []

    @cached_property
    def left_out(self) -> list[LeftOut]:
        """Leaving out a failed check ends its finding, so the verdict must go on showing it."""
        names = defaultdict(list)
        for one in (*self.data.solutions, *self.data.determinations):
            if one.left_out:
                names[one.left_out].append(one.name)
                continue
            for line, reading in one.readings.items():
                if reason := reading.get("left_out"):
                    names[reason].append(f"{one.name} on {line}")
        return [LeftOut(reason, own) for reason, own in names.items()]

    @cached_property
    def status(self) -> Status:
        if not self.results:
            return Status.EMPTY
        if self.held_back or self.approved_in_doubt:
            return Status.HELD_BACK
        if self._to_read:
            return Status.ATTENTION
        checked = any(one.key == CALIBRATION_CHECKS and one.checked for one in self.tallies)
        return Status.SOUND if checked else Status.UNCHECKED

    @property
    def headline(self) -> str:
        if self.status is Status.EMPTY:
            return "There are no results to judge"
        if held := len(self.held_back):
            total = len(self.results)
            if held == total:
                return (
                    f"All {total:,} results are held back"
                    if total > 1
                    else "Its result is held back"
                )
            return f"{held:,} of {total:,} results {'is' if held == 1 else 'are'} held back"
        if self.approved_in_doubt:
            return (
                _counted(self.approved_in_doubt, "approved result is", "approved results are")
                + " in doubt"
            )
        if len(self.without_figures) == len(self.results):
            return "No result has figures yet"
        if self.status is Status.ATTENTION:
            return f"Nothing is held back, but {all_of(self._to_read)}"
        if self.status is Status.SOUND:
            return "The batch is sound"
        lacks = ", but no calibration check vouches for it" * bool(self.data.definition.calibration)
        return f"Nothing failed{lacks}"

    @cached_property
    def _in_doubt(self) -> list[ResultSummary]:
        undecided = [one for one in self.findings if one.standing is Standing.OPEN]
        return FindingGroup(undecided).results

    @property
    def _checks_left_out(self) -> list[SolutionData]:
        """Checks and blanks, in whole or on a line. They may have failed."""
        return [
            one
            for one in self.data.solutions
            if one.kind in (SolutionKind.CONTROL, SolutionKind.SPIKE, *BLANKS)
            and (one.left_out or any(reading.get("left_out") for reading in one.readings.values()))
        ]

    @cached_property
    def _to_read(self) -> list[str]:
        """What keeps a batch with nothing held back from being called sound."""
        findings = [one for one in self.findings if one.code != _OF_ENTRIES]
        notices = [one for one in findings if one.standing is Standing.NOTICE]
        accepted = [one for one in findings if one.standing is not Standing.NOTICE]
        impossible = [one for one in self.results if IMPOSSIBLE in one.finding_codes]
        parts = (
            (self.without_figures, "result has no figures", "results have no figures"),
            (impossible, "result is impossible", "results are impossible"),
            (self.above_range, "result lies above the range", "results lie above the range"),
            (notices, "finding needs a look", "findings need a look"),
            (accepted, "finding was accepted", "findings were accepted"),
            (self._checks_left_out, "check was left out", "checks were left out"),
        )
        return [_counted(*part) for part in parts if part[0]]


def _counted(things: Sequence[object], one: str, several: str) -> str:
    return f"{len(things):,} {one if len(things) == 1 else several}"
