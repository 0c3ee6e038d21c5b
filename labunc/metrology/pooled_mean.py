"""A mean that gains from its n determinations: u² = shared² + max(own², s²)/n.

Shared errors are the same in every determination, and own errors average out. The observed s
holds the own errors already, so only what it shows beyond them is added. It is pooled over a run's
samples where they are alike; the pooling is labunc's own.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from labunc.metrology.determinations import (
    checked_results,
    document_of_mean,
    effects_of,
)
from labunc.metrology.distributions import f_tail
from labunc.metrology.document import Component, Document, Evidence, Input
from labunc.metrology.quantities import Term
from labunc.metrology.results import Result
from labunc.metrology.statement import figure, significant, with_unit
from labunc.metrology.stored_labels import is_stated
from labunc.metrology.type_a import mean, root_mean_square, standard_deviation

ALIKE_WITHIN = 5  # samples whose levels differ by less than this factor
MOST_POOLED = 15  # on either side of a sample's level
STANDS_OUT = 0.005  # the chance below which a sample scatters more than those like it
# With fewer, the excess keeps the dof of s: Satterthwaite would leave it next to none.
_FEW_DOF = 4


class Spread(NamedTuple):
    """A sample's determinations: their mean, observed variance and own variance."""

    mean: float
    variance: float
    own: float
    dof: int


class Excess(NamedTuple):
    """What one determination scatters beyond its own errors, from this many samples."""

    s: float
    dof: float
    samples: int = 1
    ensemble: str = ""  # names a pooled s, which has its dof only once in a difference of two means


def spread_of(results: Sequence[Result]) -> Spread:
    values = [result.value for result in results]
    own = sum(term.load**2 for _, term, averages in terms_of_one(results) if averages)
    return Spread(mean(values), standard_deviation(values) ** 2, own, len(values) - 1)


def pooled_excess(spreads: Sequence[Spread], pooled: Sequence[Spread]) -> list[Excess]:
    """For each sample, the scatter beyond its own errors that those like it among `pooled` show."""
    ordered = sorted((one for one in pooled if one.mean > 0), key=lambda one: one.mean)
    levels = [one.mean for one in ordered]
    found = []
    for spread in spreads:
        at = bisect_left(levels, spread.mean)
        near = ordered[max(at - MOST_POOLED, 0) : at + MOST_POOLED + 1]
        alike = [
            one
            for one in near
            if spread.mean / ALIKE_WITHIN < one.mean < spread.mean * ALIKE_WITHIN
        ]
        pool = _without_outliers(alike if spread in alike or spread.mean <= 0 else [*alike, spread])
        found.append(_excess(spread, pool if spread in pool else [spread]))
    return found


def pooled_mean_document(
    determinations: Sequence[Document | Result], excess: Excess, n: int | None = None
) -> Document:
    """The mean's budget. `n` tries another number of determinations."""
    results = checked_results(determinations)
    n, values = n or len(results), [result.value for result in results]
    terms = [
        (name, term._replace(load=term.load / math.sqrt(n)) if averages else term)
        for name, term, averages in terms_of_one(results)
    ]
    listed = with_unit("; ".join(figure(value) for value in values), results[0].unit)
    said = f"Determinations: {listed}. Their own errors are divided by √{n}. "
    if excess.s:
        pooled = f", pooled over {excess.samples} samples of this run" * (excess.samples > 1)
        said += f"They scatter beyond those by s = {significant(excess.s)}{pooled}."
    else:
        said += "Those explain their scatter."
    u, label = excess.s / math.sqrt(n), "beyond own errors"
    beyond = Component("t", u, dof=excess.dof, label=label, ensemble=excess.ensemble)
    scatter = Input(
        "mean",
        label=f"scatter of {n} determinations",
        value=mean(values),
        components=[beyond] if excess.s else [],
        evidence=[Evidence("working", said)],
    )
    return document_of_mean(results, scatter, terms)


def excess_in(scatter: Input, n: int) -> Excess:
    """Read the excess back from the first input of a mean of n determinations."""
    for part in scatter.components:
        return Excess(part.width * math.sqrt(n), part.dof or math.inf, ensemble=part.ensemble)
    return Excess(0.0, 1.0)


def terms_of_one(results: Sequence[Result]) -> Iterator[tuple[str, Term, bool]]:
    """Each effect on one determination: its input, its term, and whether it averages out."""
    inputs = {given.name: given for given in results[0].document.inputs}
    for name, term, sizes in effects_of(results, any_dof=True):
        given = inputs[name]
        # A figure that stands in for the line is the line's error, however often it is read.
        of_line = given.source == "calibration" and is_stated(term.label)
        if term.shared or given.per_sample or of_line:
            yield name, term._replace(load=mean(sizes)), False
        else:
            yield name, term._replace(load=root_mean_square(sizes)), True


def _relative_excess(pool: Sequence[Spread]) -> tuple[float, float]:
    """The h² of s² = own² + h²·mean², by weighted moments, and the sum of the weights."""
    squares = [((one.variance - one.own) / one.mean**2, one.own / one.mean**2) for one in pool]
    h2, total = max(mean([excess for excess, _ in squares]), 0.0), math.inf
    for _ in range(4):
        if not all(own + h2 > 1e-100 for _, own in squares):
            break
        weights = [one.dof / (own + h2) ** 2 for one, (_, own) in zip(pool, squares, strict=True)]
        total = sum(weights)
        h2 = max(
            sum(w * excess for w, (excess, _) in zip(weights, squares, strict=True)) / total, 0.0
        )
    return h2, total


def _without_outliers(alike: Sequence[Spread]) -> list[Spread]:
    pool = sorted(alike, key=lambda one: (one.variance - one.own) / one.mean**2)
    while len(pool) > 1:
        *others, widest = pool
        expected = widest.own + _relative_excess(others)[0] * widest.mean**2
        dof = sum(one.dof for one in others)
        if not widest.variance or (
            expected
            and f_tail(widest.variance / expected, widest.dof, dof) * len(pool) >= STANDS_OUT
        ):
            break
        pool.pop()
    return pool


def _excess(spread: Spread, pool: Sequence[Spread]) -> Excess:
    variance, dof = max(spread.variance - spread.own, 0.0), float(spread.dof)
    ensemble = ""
    if len(pool) > 1:
        h2, weights = _relative_excess(pool)
        variance, ensemble = h2 * spread.mean**2, f"determinations: h² = {h2:.6g}"
        most = sum(one.dof for one in pool)
        dof = min(weights * (h2 + spread.own / spread.mean**2) ** 2, most) if h2 else most
    if not variance:
        return Excess(0.0, dof, len(pool))
    return Excess(math.sqrt(variance), excess_dof(dof, variance, spread.own), len(pool), ensemble)


def excess_dof(dof: float, excess: float, known: float) -> float:
    """The dof of what a variance holds beyond a known part, so that the two have its `dof`."""
    return max(dof * (excess / (excess + known)) ** 2, min(dof, _FEW_DOF))
