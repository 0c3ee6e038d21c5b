"""The budget of a mean or a total, set out by the equation of its determinations.

Its document is a sum: the mean, plus a zero for each input that carries that input's uncertainty.
That is how it is computed, but not how anyone thinks of it. Here each term is an input again.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from labunc.metrology.agreement import agreement
from labunc.metrology.determinations import SOURCE as MEAN_SOURCE
from labunc.metrology.document import Document
from labunc.metrology.equation import parse_equation
from labunc.metrology.results import ComponentResult, Evaluation, InputResult, Kragten, PowerLaw
from labunc.metrology.sums import TOTAL
from labunc.metrology.tree import tree_of
from labunc.metrology.type_a import mean, root_mean_square

MEAN = "mean"


@dataclass(frozen=True)
class CombinedEvaluation(Evaluation):
    """The result, the contributions and the shares are the document's own, unchanged."""

    equation: str  # that of one determination
    working: tuple[str, ...]  # what was combined, where no input is left to say so


def combination_of(document: Document) -> str:
    """Say whether a document is that of a `MEAN` or of a `TOTAL`. Any other gives ""."""
    return {MEAN_SOURCE: MEAN, TOTAL: TOTAL}.get(document.inputs[0].source, "")


def by_own_equation(whole: Evaluation, singles: Sequence[Evaluation]) -> Evaluation:
    """Set out a mean or total in the terms of its determinations. Any other budget stays as is."""
    kind = combination_of(whole.document)
    if not (kind and singles):
        return whole
    first, *terms = whole.inputs
    count = len(singles) if kind == TOTAL else 1
    inputs = [_as_input(term, singles, count) for term in terms]
    if first.components:
        inputs.append(replace(first, label=first.label.capitalize()))
    document = singles[0].document
    kragten = Kragten(_by_way(whole, singles, [one.kragten.u for one in singles]), ())
    power_law = PowerLaw(
        _by_way(whole, singles, [one.power_law.u for one in singles]),
        all(one.power_law.applies for one in singles),
    )
    branches = [
        replace(alike[0], value=mean([one.value for one in alike]))
        for alike in zip(*(single.branches for single in singles), strict=True)
    ]
    changes: dict[str, Any] = {
        "inputs": tuple(inputs),
        "branches": tuple(branches),
        "tree": tree_of(parse_equation(document.equation), inputs, dict(document.labels), whole.u),
        "kragten": kragten,
        "power_law": power_law,
        "agreement": agreement(whole, kragten, power_law, whole.monte_carlo),
    }
    working = () if first.components else tuple(one.text for one in first.input.evidence)
    return CombinedEvaluation(**vars(whole) | changes, equation=document.equation, working=working)


def _as_input(term: InputResult, singles: Sequence[Evaluation], count: int) -> InputResult:
    """Give a term the input's mean value, and the u that yields its contribution."""
    alike = [one for single in singles for one in single.inputs if one.name == term.name]
    slopes = [one.sensitivity for one in alike]
    size = count * root_mean_square(slopes)
    if not size > 0:  # the result does not depend on it
        return replace(alike[0], contribution=0.0, percent=0.0)
    return replace(
        term,
        unit=alike[0].unit,
        value=mean([one.value for one in alike]),
        u=term.u / size,
        sensitivity=math.copysign(size, math.fsum(slopes)),
        components=tuple(
            replace(part, width=part.width / size, u=part.u / size)
            for part in _rejoined(term, alike[0])
        ),
    )


def _rejoined(term: InputResult, single: InputResult) -> Iterator[ComponentResult]:
    """Join the pieces of one component, which the sum keeps apart where their dof differ."""
    once = Counter((part.group, part.label) for part in single.components)
    pieces: dict[object, list[ComponentResult]] = defaultdict(list)
    for index, part in enumerate(term.components):
        key = part.group, part.label
        pieces[key if once[key] == 1 else index].append(part)
    for first, *more in pieces.values():
        parts = [first, *more]
        u = math.hypot(*(part.u for part in parts))
        if not (more and u):
            yield first
            continue
        spread = math.fsum((part.u / u) ** 4 / part.dof for part in parts)  # Welch-Satterthwaite
        yield replace(
            first,
            width=u * first.divisor,
            u=u,
            dof=1 / spread if spread else math.inf,
            shared=first.shared if all(part.shared == first.shared for part in more) else None,
            contribution=math.hypot(*(part.contribution for part in parts)),
            percent=math.fsum(part.percent for part in parts),
        )


def _by_way(
    whole: Evaluation, singles: Sequence[Evaluation], by_way: Sequence[float | None]
) -> float | None:
    """The u that another way to combine gives: it scales all but the determinations' scatter.

    For the thesis's mean that is √(Σuᵢ²/n + s²/n) again, with each uᵢ by that way.
    """
    known = [u for u in by_way if u is not None]
    if len(known) < len(singles):
        return None
    by_derivatives = root_mean_square([one.u for one in singles])
    ratio = root_mean_square(known) / by_derivatives if by_derivatives else 1.0
    scatter = whole.inputs[0].contribution
    return math.hypot(scatter, ratio * math.sqrt(max(whole.u**2 - scatter**2, 0.0)))
