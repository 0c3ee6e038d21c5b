"""The difference between two results, in which the sources that they share cancel."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from labunc.errors import Invalid
from labunc.metrology.coverage import k_for, whole_dof
from labunc.metrology.distributions import t_cdf
from labunc.metrology.document import Correlation, Coverage, Document, Input
from labunc.metrology.first_order import evaluate_many, results_of
from labunc.metrology.quantities import quantity_of
from labunc.metrology.results import Result
from labunc.metrology.units import convert


@dataclass(frozen=True)
class Cancelled:
    """The effects on one input that both results hold, as standard uncertainties of a − b."""

    name: str
    label: str
    source: str
    effects: tuple[str, ...]
    in_a: float
    in_b: float
    left: float  # a relative error cancels only as far as the two results are equal


@dataclass(frozen=True)
class Difference:
    """a − b, in the unit of a."""

    value: float
    unit: str
    u: float
    dof: float
    k: float
    U: float
    statement: str
    significant: bool  # |value| > U
    p_value: float  # two-sided: how often equal samples would differ by as much
    u_independent: float  # what u would be if the two shared nothing
    correlation: float  # between the two results
    document: Document  # the difference's own budget, for `evaluate`
    cancelled: tuple[Cancelled, ...]  # the largest first
    level: float  # the mean size of the two results

    @property
    def U_independent(self) -> float:
        """The U of the difference, at the same k, if nothing were shared."""
        return self.k * self.u_independent

    def in_percent(self, amount: float) -> float:
        return 100 * amount / self.level if self.level else 0.0


def difference(a: Document | Result, b: Document | Result, probability: float = 0.95) -> Difference:
    """Work out a − b with its uncertainty.

    Components with one `shared` key, and readings from one calibration line, are common to both.
    All else is taken as independent, even where its figures are equal.
    """
    one, other = results_of([a, b])
    (result,) = results_of([_subtraction(one, other, probability)])
    return _judged(one, other, result)


def differences(
    pairs: Sequence[tuple[Document, Document]], probability: float = 0.95
) -> list[Difference | Invalid]:
    """The `difference` of each pair, worked out together. A refusal does not stop the others."""
    sides = evaluate_many([document for pair in pairs for document in pair])
    outcomes: dict[int, Difference | Invalid] = {}
    waiting = []
    for index, (one, other) in enumerate(zip(sides[::2], sides[1::2], strict=True)):
        if isinstance(one, Invalid):
            outcomes[index] = one
        elif isinstance(other, Invalid):
            outcomes[index] = other
        else:
            try:
                waiting.append((index, one, other, _subtraction(one, other, probability)))
            except Invalid as refusal:
                outcomes[index] = refusal
    results = evaluate_many([document for *_, document in waiting])
    for (index, a, b, _), result in zip(waiting, results, strict=True):
        outcomes[index] = result if isinstance(result, Invalid) else _judged(a, b, result)
    return [outcomes[index] for index in range(len(pairs))]


def _subtraction(one: Result, other: Result, probability: float) -> Document:
    factor = convert(1.0, other.unit, one.unit, difference=True)
    inputs = [
        Input("a", label="first result", value=one.value),
        Input("b", label="second result", value=convert(other.value, other.unit, one.unit)),
        *_corrections(one, "_a", 1.0),
        *_corrections(other, "_b", -factor),
    ]
    return Document(
        equation=" + ".join(["d = a - b", *(given.name for given in inputs[2:])]),
        inputs=inputs,
        unit=one.unit,
        correlations=(*_correlations(one, "_a"), *_correlations(other, "_b")),
        coverage=Coverage(probability=probability),
    )


def _judged(one: Result, other: Result, result: Result) -> Difference:
    factor = convert(1.0, other.unit, one.unit, difference=True)
    # Few replicates may scatter too little by chance. Other sources then make up most of u, and
    # would lend it degrees of freedom that the portions' scatter does not have.
    sides = (*one.document.inputs, *other.document.inputs)
    dof = min([result.dof, *(given.precision_dof for given in sides if given.precision_dof)])
    if whole_dof(dof) < whole_dof(result.dof):
        coverage = Coverage(k=k_for(result.document.coverage, dof))
        (result,) = results_of([replace(result.document, coverage=coverage)])
    inputs = result.document.inputs
    u_a, u_b = one.u, factor * other.u
    r = round((u_a**2 + u_b**2 - result.u**2) / (2 * u_a * u_b), 12) + 0.0 if u_a * u_b else 0.0
    t = abs(result.value) / result.u if result.u else (math.inf if result.value else 0.0)
    return Difference(
        value=result.value,
        unit=result.unit,
        u=result.u,
        dof=dof,
        k=result.k,
        U=result.U,
        statement=result.statement,
        significant=abs(result.value) > result.U,
        p_value=2 * t_cdf(-t, whole_dof(dof)),
        u_independent=math.hypot(u_a, u_b),
        correlation=max(-1.0, min(1.0, r)),
        document=result.document,
        cancelled=_cancelled(inputs[2:]),
        level=sum(abs(given.value or 0.0) for given in inputs[:2]) / 2,
    )


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's adjusted p-values. If those below α are called significant, the chance of any false
    call is at most α, however the tests depend on each other."""
    adjusted, highest = [0.0] * len(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, (len(p_values) - rank) * p_values[index])
        adjusted[index] = min(highest, 1.0)
    return adjusted


def _cancelled(corrections: Sequence[Input]) -> tuple[Cancelled, ...]:
    """List the effects that cancel. One that several inputs hold is booked to the first of them."""
    loads: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    owned: dict[int, dict[str, str]] = defaultdict(dict)
    for index, given in enumerate(corrections):
        for part in given.components:
            if not part.shared:
                continue
            if part.shared not in loads:
                owned[index][part.shared] = ", ".join(filter(None, (part.group, part.label)))
            loads[part.shared][given.name[-1]] += part.sensitivity * part.u()
    found = []
    for index, effects in owned.items():
        both = {key: loads[key] for key in effects if loads[key]["a"] and loads[key]["b"]}
        if both:
            given = corrections[index]
            found.append(
                Cancelled(
                    name=given.name.removesuffix("_a"),
                    label=given.label,
                    source=given.source,
                    effects=tuple(dict.fromkeys(effects[key] for key in both)),
                    in_a=math.hypot(*(load["a"] for load in both.values())),
                    in_b=math.hypot(*(load["b"] for load in both.values())),
                    left=math.hypot(*(load["a"] + load["b"] for load in both.values())),
                )
            )
    return tuple(sorted(found, key=lambda one: -one.in_a))


def _corrections(result: Result, suffix: str, factor: float) -> Iterator[Input]:
    """Each uncertain input as a correction of zero to the difference."""
    for given in result.document.inputs:
        if result.contributions[given.name]:
            slope = factor * result.sensitivities[given.name]
            yield Input(
                given.name + suffix,
                label=given.label,
                value=0.0,
                components=[term.component(slope) for term in quantity_of(given).terms],
                source=given.source,
            )


def _correlations(result: Result, suffix: str) -> Iterator[Correlation]:
    for one in result.document.correlations:
        if product := result.effect_of(one.a) * result.effect_of(one.b):
            r = one.r if product > 0 else -one.r
            yield replace(one, a=one.a + suffix, b=one.b + suffix, r=r)
