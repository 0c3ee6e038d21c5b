"""Two samples, analyte by analyte. Nothing here writes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

from budgets.models import Budget, Run, Sample
from budgets.results.panels import NEWEST_RUNS, with_records
from labunc.errors import Invalid
from labunc.metrology import Difference
from labunc.metrology.comparison import differences, holm
from labunc.metrology.reading import DocumentReader
from labunc.metrology.statement import percent
from labunc.metrology.unit_checks import as_stored_by
from labunc.wording import all_of

PROBABILITY = 0.95
_BIASES = ("spike_recovery", "reference_recovery", "top_down")  # sources that a matrix can move

Both = tuple[Budget | None, Budget | None]


class _Candidate(NamedTuple):
    """The few fields of a result that choosing it needs, since a control sample has hundreds."""

    pk: int
    problem: str
    run: int
    method: int


@dataclass(frozen=True)
class Pair:
    """One analyte. It has either a difference, a − b, or the reason why it is `untested`."""

    analyte: str
    a: Budget | None
    b: Budget | None
    difference: Difference | None = None
    untested: str = ""
    p_adjusted: float | None = None  # for the number of analytes tested

    @property
    def differs(self) -> bool:
        """Whether the difference is significant once the number of analytes is allowed for."""
        return self.p_adjusted is not None and self.p_adjusted < 1 - PROBABILITY

    @property
    def verdict(self) -> str:
        if self.difference is None:
            return "not tested"
        if self.differs:
            return "significant"
        return "significant only on its own" if self.difference.significant else "not significant"


@dataclass(frozen=True)
class Comparison:
    a: Sample
    b: Sample
    pairs: tuple[Pair, ...]
    conclusion: str
    cautions: tuple[str, ...]

    @property
    def tested(self) -> list[Pair]:
        return [pair for pair in self.pairs if pair.difference]

    @property
    def runs(self) -> list[Run]:
        return list(dict.fromkeys(one.run for p in self.pairs for one in (p.a, p.b) if one))


def compare_samples(
    a: Sample, b: Sample, *, run_a: Run | None = None, run_b: Run | None = None
) -> Comparison:
    """Test the difference between two samples, analyte by analyte.

    Without runs, each analyte comes from the newest run that measured both samples; failing that,
    from the newest by one method; failing that, from the newest of each.
    """
    if a == b and (not run_a or not run_b or run_a == run_b):
        raise Invalid("Choose two different samples, or two different runs of this one.", "b")
    of_a, of_b = _results(a, run_a, "a"), _results(b, run_b, "b")
    chosen = _fetched({name: _closest(of_a.get(name), of_b.get(name)) for name in of_a | of_b})
    obstacles = {
        name: " ".join(filter(None, map(_obstacle, both, (a, b)))) for name, both in chosen.items()
    }
    found = _differences({name: both for name, both in chosen.items() if not obstacles[name]})
    pairs = [
        _pair(name, both, found[name])
        if name in found
        else Pair(name, *both, untested=obstacles[name])
        for name, both in chosen.items()
    ]
    pairs = adjusted_for_number(pairs)
    return Comparison(a, b, tuple(pairs), _conclusion(pairs), _cautions(a, b, pairs))


def adjusted_for_number(pairs: Sequence[Pair]) -> list[Pair]:
    """Give each tested pair its p-value, adjusted for the number of tests (Holm)."""
    adjusted = iter(holm([pair.difference.p_value for pair in pairs if pair.difference]))
    return [replace(p, p_adjusted=next(adjusted)) if p.difference else p for p in pairs]


def runs_of(sample: Sample) -> list[Run]:
    """The newest runs that measured a sample."""
    runs = Run.objects.filter(pk__in=sample.determinations.values("run"), retired=False)
    return list(runs.only("code", "date")[:NEWEST_RUNS])


def _results(sample: Sample, run: Run | None, side: str) -> dict[str, list[_Candidate]]:
    """A sample's results by analyte, the newest first."""
    if run and run.retired:
        raise Invalid(f"Run {run} has been retired. Choose another.", f"run_{side}")
    runs = [run] if run else runs_of(sample)
    budgets = Budget.objects.results().live().filter(sample=sample, run__in=runs)
    found = defaultdict(list)
    rows = budgets.values_list("analyte", "pk", "problem", "run", "version__method")
    for row in rows.order_by("-run__date", "-run_id", "pk"):
        found[row[0]].append(_Candidate(*row[1:]))
    if not found and run:
        raise Invalid(f"{sample} has no results in run {run}. Choose another run.", f"run_{side}")
    if not found:
        raise Invalid(f"{sample} has no results yet. Add it to a run first.", side)
    return found


def _closest(
    of_a: Sequence[_Candidate] | None, of_b: Sequence[_Candidate] | None
) -> tuple[int | None, int | None]:
    if not of_a or not of_b:
        return of_a[0].pk if of_a else None, of_b[0].pk if of_b else None
    one, other = max(
        product(of_a, of_b),
        key=lambda both: (
            not (both[0].problem or both[1].problem),
            both[0].run == both[1].run,
            both[0].method == both[1].method,
        ),
    )
    return one.pk, other.pk


def _fetched(chosen: dict[str, tuple[int | None, int | None]]) -> dict[str, Both]:
    budgets = with_records(Budget.objects.all()).defer(None).defer("shares")  # with documents
    found = budgets.in_bulk([pk for both in chosen.values() for pk in both if pk])
    return {name: (found.get(a), found.get(b)) for name, (a, b) in chosen.items()}


def _differences(testable: dict[str, Both]) -> dict[str, Difference | Invalid]:
    reader = DocumentReader()
    documents = [
        as_stored_by(one.engine_version, reader.read(one.document))
        for both in testable.values()
        for one in both
        if one
    ]
    pairs = list(zip(documents[::2], documents[1::2], strict=True))
    return dict(zip(testable, differences(pairs, PROBABILITY), strict=True))


def _pair(analyte: str, both: Both, found: Difference | Invalid) -> Pair:
    if isinstance(found, Invalid):
        return Pair(analyte, *both, untested=f"The two cannot be subtracted. {found}")
    if not found.u:
        return Pair(analyte, *both, untested="No uncertainty is left to judge the difference by.")
    return Pair(analyte, *both, found)


def _obstacle(budget: Budget | None, sample: Sample) -> str:
    if budget is None:
        return f"Not measured in {sample}."
    if budget.problem:
        return f"Withdrawn for {sample}." if budget.is_signed else f"No figures yet for {sample}."
    return f"Below the LOQ in {sample}." if budget.below_loq else ""


def _conclusion(pairs: Sequence[Pair]) -> str:
    tested = [pair for pair in pairs if pair.difference]
    if not tested:
        return "No analyte has a quantified result in both samples, so nothing can be concluded."
    level, count = percent(100 * PROBABILITY, 0), len(tested)
    differing = [pair for pair in tested if pair.differs]
    doubtful = [p for p in tested if p.difference and p.difference.significant and not p.differs]
    among = f"of the {count} analytes tested"
    basis = f"at {level} confidence" + (f", allowing for the {count} tests" if count > 1 else "")
    if differing:
        which = _names(differing) + (f" ({len(differing)} {among})" if count > 1 else "")
        said = [f"The portions measured differ significantly in {which}, {basis}."]
    else:
        which = f"any {among}" if count > 1 else _names(tested)
        said = [f"No significant difference was found in {which}, {basis}."]
    if doubtful:
        said.append(
            f"{_names(doubtful)} would count as different if tested alone, but among {count} "
            "tests chance can give as much."
        )
    if untested := [pair for pair in pairs if not pair.difference]:
        said.append(f"{_names(untested)} could not be tested.")
    said.append(
        "Whether that means different origins depends on how much one material varies in itself."
        if differing
        else "That does not show a common origin: unrelated materials can agree as closely."
    )
    return " ".join(said)


def _cautions(a: Sample, b: Sample, pairs: Sequence[Pair]) -> tuple[str, ...]:
    noted = defaultdict(list)
    for pair in pairs:
        if not (pair.a and pair.b and pair.difference):
            continue
        one, other = pair.a, pair.b
        methods = one.version.method_id != other.version.method_id
        matrices = len({s.matrix.casefold() for s in (a, b) if s.matrix}) > 1
        recovery = any(part.source in _BIASES for part in pair.difference.cancelled)
        checks = {
            "Measured by different methods, so a bias between the methods would pass for a "
            "difference between the samples": methods,
            "Measured in different runs, so the test holds only if the budgets cover the "
            "variation between runs": not methods and one.run_id != other.run_id,
            "One recovery or bias is taken to hold for both samples, although their matrices "
            "differ": matrices and recovery,
            f"The second result is converted to {one.unit}": one.unit != other.unit,
            "There are findings, which the budgets explain": one.findings or other.findings,
            "The records have changed since approval": one.outdated or other.outdated,
            "Not yet approved": not (one.is_signed and other.is_signed),
            "Rests on simulated data": one.simulated or other.simulated,
        }
        for caution in filter(checks.get, checks):
            noted[caution].append(pair)
    every = [pair for pair in pairs if pair.difference]
    return tuple(
        f"{caution}." if which == every else f"{caution}: {_names(which)}."
        for caution, which in noted.items()
    )


def _names(pairs: Sequence[Pair]) -> str:
    return all_of(pair.analyte for pair in pairs)
