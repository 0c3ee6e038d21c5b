"""The findings of a batch with the decisions on them, gravest first and gathered by code."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from budgets.assembly import outcomes
from budgets.assembly.assessment import StoredFinding, _stored
from budgets.domain.batch.finding import Remedy
from budgets.domain.batch.verdict import verdict_of
from budgets.domain.run_data import RunData
from budgets.models import BatchDecision, Run, RunAssessment
from budgets.runs.result_summaries import ResultKey, ResultSummary
from labunc.metrology.findings import finding_title

_SENTENCE_END = re.compile(
    r'(?<=\.) (?=[A-Z0-9])(?=[^"]*(?:"[^"]*"[^"]*)*$)'
)  # not within a name's quotes


class Standing(StrEnum):
    """In the order in which they are shown."""

    OPEN = "open"  # it holds results back until someone decides
    NOTICE = "notice"  # it holds nothing back
    ACCEPTED = "accepted"
    RELEASED = "released"  # by the reviewer, who signed all its results with a reason


@dataclass(frozen=True)
class RunFinding:
    key: str
    code: str
    message: str
    analyte: str | None
    line: str
    solutions: Sequence[str]
    results: Sequence[ResultSummary]  # those with figures
    awaits_figures: bool  # it touches results that have none yet
    holds: bool
    remedies: Sequence[str]
    size: float
    decision: BatchDecision | None

    @property
    def title(self) -> str:
        return finding_title(self.code)

    @property
    def standing(self) -> Standing:
        if self.decision:
            return Standing.ACCEPTED
        if not (self.holds and self.results):
            return Standing.NOTICE
        return Standing.OPEN if self.unreleased else Standing.RELEASED

    @cached_property
    def unreleased(self) -> list[ResultSummary]:
        """Its results, apart from those that were signed with it."""
        return [
            one for one in self.results if not (one.is_signed and self.code in one.finding_codes)
        ]

    @property
    def can_leave_out(self) -> bool:
        return Remedy.LEAVE_OUT in self.remedies


@dataclass(frozen=True)
class FindingGroup:
    """Findings of one code that stand alike; if they are accepted, for one reason."""

    findings: Sequence[RunFinding]

    @property
    def first(self) -> RunFinding:
        return self.findings[0]

    @property
    def name(self) -> str:
        """Names the group in a form and in an address."""
        first = self.first
        return f"{first.code}-{first.decision.pk if first.decision else first.standing}"

    @cached_property
    def results(self) -> list[ResultSummary]:
        """Those that it touches; while it is open, those that wait for a decision."""
        lists = (f.unreleased if f.standing is Standing.OPEN else f.results for f in self.findings)
        return sorted({one.pk: one for own in lists for one in own}.values())

    @property
    def will_hold(self) -> bool:
        """Whether it holds results back as soon as they have figures."""
        return any(one.holds and one.awaits_figures for one in self.findings)

    @property
    def remedies(self) -> list[str]:
        return list(dict.fromkeys(remedy for one in self.findings for remedy in one.remedies))

    @cached_property
    def common(self) -> list[str]:
        """The sentences that all the messages have after their first, to be shown once."""
        said = Counter(s for one in self.findings for s in dict.fromkeys(_sentences(one)[1:]))
        return [sentence for sentence, count in said.items() if count == len(self.findings)]

    @property
    def rows(self) -> list[tuple[RunFinding, str, str]]:
        """Each finding with its first sentence, and the others that are its own."""
        return [
            (one, first, " ".join(sentence for sentence in rest if sentence not in self.common))
            for one in self.findings
            for first, *rest in [_sentences(one)]
        ]


def stored_findings(run: Run) -> list[StoredFinding] | None:
    """None for a run that has not been saved since labunc began to judge batches."""
    return RunAssessment.objects.filter(run=run).values_list("findings", flat=True).first()


def worked_out_findings(data: RunData) -> list[StoredFinding]:
    """What saving the run would store."""
    counts = Counter(one.sample.code for one in data.determinations)
    means = outcomes(data, samples=[code for code, count in counts.items() if count > 1])
    found = [*verdict_of(data).findings, *filter(None, (one.disagreement for one in means))]
    return [_stored(finding) for finding in found]


def with_decisions(
    run: Run, stored: Iterable[StoredFinding], results: Mapping[ResultKey, ResultSummary]
) -> list[RunFinding]:
    decisions = {one.key: one for one in run.decisions.filter(withdrawn=False)}
    sums = run.version.definition.sums

    def touched(finding: StoredFinding) -> list[ResultSummary]:
        """With the sums and ratios that rest on them."""
        keys = dict.fromkeys(
            (sample, name)
            for sample, analyte in finding["results"]
            for name in (analyte, *(one.name for one in sums if analyte in one.analytes))
        )
        return [one for key in keys if (one := results.get(key))]

    return [
        RunFinding(
            key=one["key"],
            code=one["code"],
            message=one["message"],
            analyte=one["analyte"],
            line=one["line"],
            solutions=one["solutions"],
            results=[result for result in own if not result.problem],
            awaits_figures=any(result.problem and not result.is_signed for result in own),
            holds=one["holds"],
            remedies=one["remedies"],
            size=one["size"],
            decision=decisions.get(one["key"]),
        )
        for one in stored
        for own in [touched(one)]
    ]


def grouped(findings: Iterable[RunFinding]) -> list[FindingGroup]:
    """The gravest group is the one that holds back most; within it, the largest deviation."""
    alike = defaultdict(list)
    for one in sorted(findings, key=lambda one: -one.size):
        why = (one.decision.user_name, one.decision.reason) if one.decision else None
        alike[one.standing, one.code, why].append(one)
    return sorted(
        map(FindingGroup, alike.values()),
        key=lambda group: (list(Standing).index(group.first.standing), -len(group.results)),
    )


def _sentences(finding: RunFinding) -> list[str]:
    return _SENTENCE_END.split(finding.message)
