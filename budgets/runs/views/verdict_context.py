"""What the verdict's page shows of findings, results and dilutions."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.urls import reverse

from budgets.domain.records import DeterminationData
from budgets.domain.run_data import RunData
from budgets.results.dilutions import Portions, factors_taken
from budgets.runs.forms.verdict import TypedDecision
from budgets.runs.result_summaries import ResultKey, ResultSummary
from budgets.runs.verdict.causes import duplicates_of
from budgets.runs.verdict.findings import FindingGroup, RunFinding
from budgets.runs.verdict.run_verdict import RunVerdict
from labunc.metrology.statement import figure, significant, with_unit
from labunc.wording import first_of, some_of

MOST_LINKS = 8


@dataclass(frozen=True)
class ShownFinding:
    finding: RunFinding
    first: str  # its first sentence
    rest: str
    ticked: bool
    duplicates: Sequence[tuple[int | None, str, bool]]  # id, label, and whether it is chosen


@dataclass(frozen=True)
class ShownGroup:
    group: FindingGroup
    rows: Sequence[ShownFinding]
    affected: str
    reason: str
    refusal: str


@dataclass(frozen=True)
class SampleLinks:
    """Some results of one sample: the first few as analyte and address, and how many more."""

    sample: str
    note: str
    links: Sequence[tuple[str, str]]
    more: int


def verdict_context(
    verdict: RunVerdict, choices: Mapping[ResultKey, Portions], typed: TypedDecision, refusal: str
) -> dict[str, Any]:
    groups = [_group(verdict, one, typed, refusal) for one in verdict.groups]
    names = {one.group.name for one in groups}
    failing, lines = verdict.sequence.failing_lines(), verdict.sequence.lines
    return {
        "verdict": verdict,
        "open_groups": [one for one in groups if one.group.first.standing == "open"],
        "other_groups": [one for one in groups if one.group.first.standing != "open"],
        # Then what passed stands under the chart, not under the findings.
        "has_much_to_say": len(groups) + bool(verdict.above_range) + bool(verdict.remarks) > 1,
        "refusal": refusal,
        # Typed for findings that have gone meanwhile.
        "stray_reasons": [text for name, text in typed.reasons.items() if name not in names],
        "above_range": _by_sample((one, "") for one in verdict.above_range),
        "in_doubt": affected(verdict.approved_in_doubt),
        "remarks": [(one, affected(one.results)) for one in verdict.remarks],
        "dilutions": _dilutions(verdict.results, choices),
        "left_out": [(one.reason, first_of(one.names, 12)) for one in verdict.left_out],
        "passed": [one for one in verdict.tallies if one.checked],
        "absent": [one.title for one in verdict.tallies if one.unchecked == "none"],
        "unchecked": [one for one in verdict.tallies if one.unchecked not in ("", "none")],
        "chart_lines": {line.name: line.name in failing for line in lines}.items(),
    }


def affected(results: Sequence[ResultSummary]) -> str:
    """Such as "Cu, Zn in S1, S2 and 40 more"."""
    analytes, samples = (one.analyte for one in results), (one.sample for one in results)
    return f"{some_of(analytes)} in {some_of(samples)}" if results else ""


def _group(
    verdict: RunVerdict, group: FindingGroup, typed: TypedDecision, refusal: str
) -> ShownGroup:
    ticked = set(typed.ticks.get(group.name, ()))
    rows = [
        ShownFinding(
            finding,
            first,
            rest,
            finding.key in ticked,
            [
                (one.pk, _label(verdict.data, one, finding), typed.wrong.get(finding.key) == one.pk)
                for one in duplicates_of(verdict.data, finding)
            ],
        )
        for finding, first, rest in group.rows
    ]
    own_refusal = refusal if group.name == typed.group else ""
    return ShownGroup(
        group, rows, affected(group.results), typed.reasons.get(group.name, ""), own_refusal
    )


def _label(data: RunData, determination: DeterminationData, finding: RunFinding) -> str:
    label, symbol = f"Determination {determination.number}", data.definition.calibration
    if symbol is None:
        return label
    analyte = next(one for one in data.definition.analytes if one.name == finding.analyte)
    line = data.line_for(determination, analyte)
    found = line.found(determination.reading(line.line.name))
    return (
        label if found is None else f"{label}, read as {with_unit(significant(found), symbol.unit)}"
    )


def _dilutions(
    results: Iterable[ResultSummary], choices: Mapping[ResultKey, Portions]
) -> list[SampleLinks]:
    return _by_sample(
        (
            (one, ", ".join(map(figure, factors_taken(choices[one.key]))))
            for one in results
            if one.key in choices and not one.outdated
        ),
        anchor="#dilutions",
    )


def _by_sample(noted: Iterable[tuple[ResultSummary, str]], anchor: str = "") -> list[SampleLinks]:
    alike = defaultdict(list)
    for result, note in noted:
        alike[result.sample, note].append(result)
    return [
        SampleLinks(
            sample,
            note,
            [
                (one.analyte, reverse("budgets:budget", args=[one.pk]) + anchor)
                for one in own[:MOST_LINKS]
            ],
            max(len(own) - MOST_LINKS, 0),
        )
        for (sample, note), own in alike.items()
    ]
