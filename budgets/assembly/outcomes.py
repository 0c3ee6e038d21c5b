"""Every budget that a run's records give, evaluated."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial

from budgets.assembly.analyte_sums import sum_of
from budgets.assembly.documents import Assembler
from budgets.domain.batch.duplicates import disagreement
from budgets.domain.batch.finding import BatchFinding
from budgets.domain.batch.verdict import verdict_of
from budgets.domain.causes import Incomplete, causes_in
from budgets.domain.definition import Analyte
from budgets.domain.dilution_choice import chosen_determinations
from budgets.domain.records import DeterminationData, SampleName
from budgets.domain.run_data import RunData
from budgets.models.budget import RESULT
from labunc.errors import Invalid
from labunc.metrology import Document, Reporting, Result, evaluate_many, mean_document
from labunc.metrology.pooled_mean import (
    Excess,
    Spread,
    pooled_excess,
    pooled_mean_document,
    spread_of,
)
from labunc.metrology.sums import total_document


@dataclass(frozen=True)
class Outcome:
    """A result, or what stands in its way. `determination` is RESULT for the one reported."""

    sample: SampleName
    analyte: str
    determination: int
    result: Result | Invalid
    rests_on: Sequence[DeterminationData] = ()
    disagreement: BatchFinding | None = None  # of a mean's determinations


@dataclass
class _Group:
    """The determinations of one analyte in one sample."""

    analyte: Analyte
    determinations: list[DeterminationData]
    singles: Sequence[Result | Invalid] = ()
    mean: Result | Invalid | None = None
    disagreement: BatchFinding | None = None

    @property
    def sample(self) -> SampleName:
        return self.determinations[0].sample

    @property
    def results(self) -> list[Result]:
        return [one for one in self.singles if isinstance(one, Result)]


def outcomes(
    data: RunData,
    *,
    samples: Collection[str] | None = None,
    analytes: Collection[str] | None = None,
) -> list[Outcome]:
    """Evaluate a run's budgets in its order. `samples` (by code) and `analytes` narrow the work."""
    sums = [one for one in data.definition.sums if analytes is None or one.name in analytes]
    needed = analytes and {*analytes, *(name for one in sums for name in one.analytes)}
    found = _of_analytes(data, samples, needed)
    by_sample: dict[SampleName, list[Outcome]] = defaultdict(list)
    for outcome in found:
        by_sample[outcome.sample].append(outcome)
    for sample, own in by_sample.items():
        parts = {one.analyte: one for one in own if one.determination == RESULT}
        results = {name: one.result for name, one in parts.items()}
        measured = [one for one in sums if not results.keys().isdisjoint(one.analytes)]
        documents = [sum_of(data, sample.code, one, results) for one in measured]
        for one, result in zip(measured, _evaluated(documents), strict=True):
            rows = (row for name in one.analytes if name in parts for row in parts[name].rests_on)
            own.append(Outcome(sample, one.name, RESULT, result, list(dict.fromkeys(rows))))
    return [
        o for own in by_sample.values() for o in own if analytes is None or o.analyte in analytes
    ]


def _of_analytes(
    data: RunData, samples: Collection[str] | None, analytes: Collection[str] | None
) -> list[Outcome]:
    groups = _with_singles(data, _groups(data, samples, analytes))
    several = [group for group in groups if len(group.determinations) > 1]
    scatter = {}
    for analyte in data.definition.analytes:
        if own := [group for group in several if group.analyte is analyte]:
            work = partial(_scatter, data, analyte, own)
            scatter[analyte.name] = data.once(("scatter", analyte.name), work)
    means = [_mean(data, g, scatter[g.analyte.name].get(g.sample.code)) for g in several]
    for group, mean in zip(several, _evaluated(means), strict=True):
        group.mean = mean

    found = []
    for group in groups:
        rows, name = group.determinations, group.analyte.name
        result = group.singles[0] if group.mean is None else group.mean
        found.append(Outcome(rows[0].sample, name, RESULT, result, rows, group.disagreement))
        if group.mean is not None:
            found += [
                Outcome(row.sample, name, row.number, single, [row])
                for row, single in zip(rows, group.singles, strict=True)
            ]
    return found


def _groups(
    data: RunData, samples: Collection[str] | None, analytes: Collection[str] | None
) -> list[_Group]:
    chosen = [
        (analyte, chosen_determinations(data, analyte))
        for analyte in data.definition.analytes
        if analytes is None or analyte.name in analytes
    ]
    return [
        _Group(analyte, by_sample[code])
        for code in dict.fromkeys(one.sample.code for one in data.determinations)
        if samples is None or code in samples
        for analyte, by_sample in chosen
        if code in by_sample
    ]


def _with_singles(data: RunData, groups: list[_Group]) -> list[_Group]:
    assembler = Assembler(data)
    documents = [_document(assembler, one, g.analyte) for g in groups for one in g.determinations]
    results = iter(_evaluated(documents))
    for group in groups:
        group.singles = [next(results) for _ in group.determinations]
    return groups


def _document(assembler: Assembler, row: DeterminationData, analyte: Analyte) -> Document | Invalid:
    try:
        return assembler.document(row, analyte)
    except Invalid as problem:
        return problem.with_traceback(None)


def _evaluated(documents: list[Document | Invalid]) -> list[Result | Invalid]:
    results = iter(evaluate_many([one for one in documents if isinstance(one, Document)]))
    return [next(results) if isinstance(one, Document) else one for one in documents]


def _scatter(
    data: RunData, analyte: Analyte, known: Sequence[_Group]
) -> dict[str, tuple[Spread, Excess]]:
    """For each of the run's samples with several determinations: how they scatter, alone and with
    like samples. `known` are evaluated already."""
    chosen, groups = chosen_determinations(data, analyte), {g.sample.code: g for g in known}
    codes = [code for code, rows in chosen.items() if len(rows) > 1]
    others = [_Group(analyte, chosen[code]) for code in codes if code not in groups]
    groups |= {group.sample.code: group for group in _with_singles(data, others)}
    sound = [code for code in codes if len(groups[code].results) == len(chosen[code])]
    spreads = [spread_of(groups[code].results) for code in sound]
    pooled = [
        spread
        for code, spread in zip(sound, spreads, strict=True)
        if all(map(data.learned.pools, chosen[code]))
    ]
    return dict(zip(sound, zip(spreads, pooled_excess(spreads, pooled), strict=True), strict=True))


def _mean(
    data: RunData, group: _Group, scatter: tuple[Spread, Excess] | None
) -> Document | Invalid:
    for row, result in zip(group.determinations, group.singles, strict=True):
        if isinstance(result, Invalid):
            return Incomplete(*causes_in(result), message=f"Determination {row.number}: {result}")
    assert scatter
    results, definition = group.results, data.definition
    try:
        if definition.total:
            return total_document(results, definition.total)
        pools = definition.pools_means
        mean = pooled_mean_document(results, scatter[1]) if pools else mean_document(results)
    except Invalid as problem:
        return problem
    rows, limits = group.determinations, definition.batch_limits
    group.disagreement = disagreement(limits, group.analyte.name, rows, results, *scatter)
    if group.disagreement is None:
        return mean
    verdict, reporting = verdict_of(data), mean.reporting or Reporting()
    held_back = reporting.held_back or verdict.holds_back(group.disagreement)
    return replace(
        mean,
        findings=(*mean.findings, verdict.for_document(group.disagreement)),
        reporting=replace(reporting, held_back=held_back),
    )
