"""How much of each kind of check a batch passed, and what it had no means to check."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from budgets.domain.batch.batch import Batch
from budgets.domain.batch.rules import spike_failed
from budgets.domain.dilution_choice import Dilution, chosen_determinations, dilutions_of
from budgets.domain.lines import RunLine
from budgets.domain.quantification import limit_of
from budgets.domain.readings import SolutionKind
from budgets.domain.run_data import RunData
from budgets.runs.result_summaries import ResultSummary
from budgets.runs.verdict.findings import RunFinding
from budgets.runs.verdict.sequence import Judged, RunSequence
from labunc.errors import Invalid
from labunc.metrology.calibration.least_squares import POWERS
from labunc.metrology.statement import figure
from labunc.wording import some_of

CALIBRATION_CHECKS = "calibration_checks"
FEWEST_FOR_DRIFT = 3


@dataclass(frozen=True)
class Tally:
    """`checked` counts `what`. `unchecked` says where, or why, the check could not be made."""

    key: str
    title: str
    criterion: str
    what: str
    checked: int
    failed: int
    unchecked: str

    @property
    def passed(self) -> int:
        return self.checked - self.failed


class Tallies:
    def __init__(
        self,
        sequence: RunSequence,
        findings: Sequence[RunFinding],
        results: Sequence[ResultSummary],
    ) -> None:
        self.sequence, self.findings, self.results = sequence, findings, results
        self.data, self.limits = sequence.data, sequence.batch.limits
        self.lines = [line for line in sequence.lines if line.samples]
        self.failures = Counter(one.code for one in findings)

    def __iter__(self) -> Iterator[Tally]:
        if not self.data.definition.calibration:
            yield self._duplicates()
            return
        yield from (self._standards(), self._checks(), self._drift())
        yield from self._blanks()
        yield from (self._internal_standards(), self._scatter(), self._duplicates())
        yield from (self._dilutions(), self._spikes())

    def _standards(self) -> Tally:
        spare = [(line, count) for line in self.lines if (count := _standards_read_back(line.line))]
        off = [one for one in self.findings if one.code in ("standard-off", "no-response")]
        failed = len({(one.line, name) for one in off for name in one.solutions})
        return Tally(
            "standards",
            "Standards",
            f"read back within {figure(self.limits.standard)} %, or their noise",
            "readings",
            max(sum(count for _, count in spare), failed),
            failed,
            self._lacking({line.name for line, _ in spare}, "too few with signals to read back"),
        )

    def _checks(self) -> Tally:
        return self._of_readings(
            CALIBRATION_CHECKS,
            "Calibration checks (ICV, CCV)",
            f"{figure(self.limits.check_low)} to {figure(self.limits.check_high)} %",
            self.sequence.checks,
            "none within the range that has a nominal value or a second reading"
            if self._has(SolutionKind.CONTROL)
            else "none",
        )

    def _drift(self) -> Tally:
        sound = Counter(
            one.line.line
            for one in self.sequence.checks
            if one.solution.sequence is not None and not one.failed
        )
        lines = [line.line.name for line, count in sound.items() if count >= FEWEST_FOR_DRIFT]
        why = "fewer than three passed checks in a known order"
        failed = self.failures["drift"]
        return Tally(
            "drift", "Drift", "none beyond the checks' noise", "lines",
            max(len(lines), failed), failed, self._lacking(set(lines), why),
        )  # fmt: skip

    def _blanks(self) -> Iterator[Tally]:
        kinds = {
            SolutionKind.CHECK_BLANK: ("check_blanks", "Check blanks (ICB, CCB)"),
            SolutionKind.BLANK: ("procedural_blanks", "Procedural blanks"),
        }
        if self.data.definition.symbol_of("blank"):
            del kinds[SolutionKind.BLANK]  # subtracted, and so part of every budget
        for kind, names in kinds.items():
            why = "no reading, or no LOQ to hold it against" if self._has(kind) else "none"
            yield self._of_readings(*names, "below the LOQ", self.sequence.blanks[kind], why)

    def _internal_standards(self) -> Tally:
        judged, limits = self.sequence.internal_standards, self.limits
        return Tally(
            "internal_standards",
            "Internal standard",
            f"{figure(limits.internal_standard_low)} to {figure(limits.internal_standard_high)} %",
            "solutions",
            len({one.solution for one in judged}),
            len({one.solution for one in judged if one.failed}),
            self._lacking({one.line.name for one in judged}, "none"),
        )

    def _scatter(self) -> Tally:
        lines = [
            line.name
            for line in self.lines
            for one in line.samples
            if (own := line.line.replicates(one.reading)) and own.n > 1
        ]
        return Tally(
            "scatter", "Samples' replicates", "scatter as the run's do", "readings",
            len(lines), self.failures["scatter"], self._lacking(set(lines), "none"),
        )  # fmt: skip

    def _duplicates(self) -> Tally:
        with_figures = {(one.sample, one.analyte) for one in self.results if not one.problem}
        count = sum(
            len(own) > 1 and (code, analyte.name) in with_figures
            for analyte in self.data.definition.analytes
            for code, own in chosen_determinations(self.data, analyte).items()
        )
        return self._of_agreement("duplicates", count, "none")

    def _dilutions(self) -> Tally:
        portions = [
            [_is_quantified(self.data, one) for one in dilutions]
            for analyte in self.data.definition.analytes
            for dilutions in dilutions_of(self.data, analyte)
        ]
        count = sum(taken and any(others) for taken, *others in portions)
        return self._of_agreement(
            "dilutions", count, "no two within the range" if portions else "none"
        )

    def _spikes(self) -> Tally:
        # The rule passes over spikes that are lost in their sample. Under limits that nothing
        # meets, it reports each one that it judges.
        strict, limits = Batch(self.data), self.limits
        low, high = 100 - 1e-9, 100 + 1e-9
        strict.limits = replace(
            limits, spike_low=low, spike_high=high, blank_spike_low=low, blank_spike_high=high
        )
        count = sum(1 for _ in spike_failed.findings(strict))
        why = "none with a known amount added that stands out from its sample"
        return Tally(
            "spikes",
            "Spikes (LFM, LFB)",
            f"{figure(limits.spike_low)} to {figure(limits.spike_high)} %; blanks "
            f"{figure(limits.blank_spike_low)} to {figure(limits.blank_spike_high)} %",
            "readings",
            count,
            self.failures["spike-failed"],
            "" if count else why if self._has(SolutionKind.SPIKE) else "none",
        )

    def _of_readings(
        self, key: str, title: str, criterion: str, judged: Sequence[Judged], why: str
    ) -> Tally:
        failed = sum(one.failed for one in judged)
        lacking = self._lacking({one.line.name for one in judged}, why)
        return Tally(key, title, criterion, "readings", len(judged), failed, lacking)

    def _of_agreement(self, key: str, count: int, why: str) -> Tally:
        failed = self.failures[f"{key}-disagree"]
        criterion = f"agree within {figure(self.limits.agreement)} %, or their uncertainty"
        checked = max(count, failed)
        return Tally(
            key, key.capitalize(), criterion, "results", checked, failed, "" if checked else why
        )

    def _has(self, kind: str) -> bool:
        return any(one.kind == kind and not one.left_out for one in self.data.solutions)

    def _lacking(self, checked: set[str], why: str) -> str:
        if not checked:
            return why
        others = [line.name for line in self.lines if line.name not in checked]
        return f"not on {some_of(others)}" if others else ""


def _standards_read_back(line: RunLine) -> int:
    """How many are held against the curve: none, if there are only just enough to fix it."""
    try:
        fit, standards = line.fit, line.standards
    except Invalid:
        return 0
    return len(standards) if len(set(fit.x)) > len(POWERS[fit.model]) else 0


def _is_quantified(data: RunData, dilution: Dilution) -> bool:
    limit = limit_of(data, dilution.line)
    return dilution.is_within_range and (dilution.found or 0) > (limit.loq if limit else 0)
