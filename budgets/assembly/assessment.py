"""Storing what a run shows as a whole, and what it learns from its method's earlier runs."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypedDict

from django.db.models import Exists, Max, OuterRef

from budgets.domain.batch.finding import BatchFinding
from budgets.domain.batch.verdict import verdict_of
from budgets.domain.earlier_scatter import learns, variances_of
from budgets.domain.records import DeterminationData, Learned
from budgets.domain.run_data import RunData
from budgets.models import Budget, Run, RunAssessment, State
from budgets.models.review import EDITABLE
from labunc.errors import Invalid
from labunc.metrology.calibration.noise import Repeats, merged

MOST_EARLIER_RUNS = 20
_OF_LINE = ("check-failed", "standard-off", "no-response")


class StoredFinding(TypedDict):
    """A BatchFinding, with the results that it touches as pairs of sample id and analyte."""

    key: str
    code: str
    message: str
    analyte: str | None
    line: str
    solutions: list[str]
    results: list[tuple[int, str]]
    holds: bool
    remedies: list[str]
    size: float


def learned_by(run: Run) -> Learned:
    """What the run takes from earlier approved runs: as it was once a result went into review."""
    symbol = run.version.definition.calibration
    if run.budgets.exclude(state__in=EDITABLE).exists():
        return last_learned_by(run)
    if not learns(run.version.definition):
        return Learned()
    approved = Budget.objects.filter(run=OuterRef("run"), state=State.APPROVED)
    earlier = (
        RunAssessment.objects.filter(Exists(approved), unit=symbol.unit if symbol else "")
        .filter(run__version__method=run.version.method_id, run__date__lte=run.date, run__lt=run.pk)
        .filter(run__simulated=run.simulated)
        .exclude(repeats={}, variances={})
        .order_by("-run__date", "-run_id")
        .values_list("run", "run__code", "repeats", "variances")[:MOST_EARLIER_RUNS]
    )
    return learned_from(earlier)


def learned_from(
    earlier: Iterable[tuple[int, str, Mapping[str, Any], Mapping[str, Any]]],
) -> Learned:
    """Gather what earlier runs showed. Each is its id, its code, its repeats and its variances."""
    runs = []
    by_line: dict[str, list[Repeats]] = defaultdict(list)
    by_source: dict[str, list[tuple[int, float, float]]] = defaultdict(list)
    for pk, code, repeats, variances in earlier:
        runs.append((pk, code))
        for key, (variance, dof) in variances.items():
            by_source[key].append((pk, float(variance), float(dof)))
        for line, rows in repeats.items():
            by_line[line] += [Repeats(*map(float, row)) for row in rows]
    pooled = {line: merged(rows) for line, rows in by_line.items()}
    return Learned(runs, pooled, variances=dict(by_source))


def last_learned_by(run: Run) -> Learned:
    """What the run had taken from earlier runs when its figures were last stored."""
    stored = RunAssessment.objects.filter(run=run).values_list("learned", flat=True).first()
    return _read(stored or {})


def store_assessment(run: Run, data: RunData | None, of_means: Sequence[BatchFinding]) -> None:
    """A retired run has no `data`."""
    if data is None:
        RunAssessment.objects.filter(run=run).delete()
        return
    findings = [*verdict_of(data).findings, *of_means]
    learned, symbol = data.learned, data.definition.calibration
    last = learned.last_pooled or run.determinations.aggregate(last=Max("pk"))["last"]
    RunAssessment.objects.update_or_create(
        run=run,
        defaults={
            "findings": [_stored(finding) for finding in findings],
            "unit": symbol.unit if symbol else "",
            "repeats": for_later_runs(data),
            "variances": variances_of(data),
            "learned": vars(learned) | {"last_pooled": last},
            "readings": readings_hash(data),
        },
    )


def stored_findings(
    assessment: RunAssessment, rows: Sequence[DeterminationData]
) -> list[BatchFinding]:
    """The batch's findings as they touch these rows, each of which is its sample's only one."""
    by_sample = {row.sample.pk: row for row in rows}
    return [
        BatchFinding(
            one["code"],
            one["message"],
            touches=[(by_sample[pk], name) for pk, name in one["results"] if pk in by_sample],
            holds=one["holds"],
            stored_key=one["key"],
        )
        for one in assessment.findings
    ]


def readings_hash(data: RunData) -> str:
    """A hash of all in the determinations that the batch is judged by."""
    dilution = data.definition.symbol_of("dilution")
    rows = [
        [one.pk, one.sample.code, one.name, one.left_out, one.sequence, one.series, one.readings]
        + [
            entry
            for key, entry in one.entries.items()
            if dilution and key.startswith(f"{dilution.name}.")
        ]
        for one in data.determinations
    ]
    return hashlib.sha256(json.dumps(rows, sort_keys=True).encode()).hexdigest()


def for_later_runs(data: RunData) -> dict[str, list[Repeats]]:
    """Also under the studies' formulas, so that the method's next version starts with a history.
    A line with a failed check or standard is no evidence of the usual scatter."""
    failed = {one.line for one in verdict_of(data).findings if one.holds and one.code in _OF_LINE}
    repeats = {}
    for analyte in data.definition.analytes if data.definition.calibration else ():
        for line in analyte.lines:
            with suppress(Invalid):
                if line.name not in failed and (noise := data.noise(line)).shows_scatter:
                    repeats[line.name] = merged(noise.for_later_runs())
    return repeats


def _read(stored: Mapping[str, Any]) -> Learned:
    repeats = stored.get("repeats", {})
    return Learned(
        [(pk, code) for pk, code in stored.get("runs", ())],
        {line: [Repeats(*map(float, row)) for row in rows] for line, rows in repeats.items()},
        stored.get("last_pooled"),
        {
            key: [(pk, float(variance), float(dof)) for pk, variance, dof in rows]
            for key, rows in stored.get("variances", {}).items()
        },
    )


def _stored(finding: BatchFinding) -> StoredFinding:
    return {
        "key": finding.key,
        "code": finding.code,
        "message": finding.message,
        "analyte": finding.analyte,
        "line": finding.line,
        "solutions": list(finding.solutions),
        "results": list(dict.fromkeys((one.sample.pk, name) for one, name in finding.touches)),
        "holds": finding.holds,
        "remedies": [str(remedy) for remedy in finding.remedies],
        "size": finding.size,
    }
