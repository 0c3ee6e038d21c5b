"""Sums and ratios of results, and totals of items, with shared sources counted as shared."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from labunc.errors import Invalid
from labunc.metrology.determinations import JUDGED_AGAIN, checked_results, document_of_mean
from labunc.metrology.document import Component, Document, Evidence, Input, Reporting
from labunc.metrology.judgement import BELOW_LOQ
from labunc.metrology.pooled_mean import terms_of_one
from labunc.metrology.quantities import quantity_of
from labunc.metrology.results import Result
from labunc.metrology.statement import figure, significant, with_unit

TOTAL = "total"  # the source of a total's first input
AS_FOUND = "found"
# What a part below its LOQ counts as, and the fraction of the LOQ that this is.
BELOW_LOQ_RULES = {
    AS_FOUND: ("as found, with its uncertainty", None),
    "zero": ("as zero (lower bound)", 0.0),
    "half": ("as half its LOQ (medium bound)", 0.5),
    "loq": ("as its LOQ (upper bound)", 1.0),
}


class Part(NamedTuple):
    name: str
    result: Result
    factor: float = 1.0


def sum_document(
    parts: Sequence[Part],
    over: Sequence[Part] = (),
    *,
    below_loq: str = AS_FOUND,
    common: Collection[str] = (),
    key: str = "",
) -> Document:
    """Σ factor·part, or that over a second such sum, for results of one sample.

    `common` names the inputs, such as the mass, that are one and the same in all the parts.
    `key` names the sample, so that their errors are its alone.
    """
    every = {part.name: part for part in (*parts, *over)}
    results = checked_results([part.result for part in every.values()])
    if over and all(part.result.below_loq for part in over):
        raise Invalid(
            f"{', '.join(p.name for p in over)} is below the LOQ, so there is no ratio to it."
        )
    symbols = {name: f"x_{number}" for number, name in enumerate(every, start=1)}
    unit = "" if over else results[0].unit
    inputs = [
        _substituted(symbols[name], name, part.result, below_loq)
        or as_input(symbols[name], name, part.result, common, key)
        for name, part in every.items()
    ]
    top, bottom = (
        " + ".join(
            f"{part.factor:.15g} * " * (part.factor != 1) + symbols[part.name] for part in side
        )
        for side in (parts, over)
    )
    loq = _limit(parts, below_loq)
    if loq is not None and over:
        loq /= math.fsum(part.factor * part.result.value for part in over)
    findings = [
        replace(finding, input=symbols[name], message=f"{name}: {finding.message}")
        for name, part in every.items()
        for finding in part.result.findings
        if finding.code not in (*JUDGED_AGAIN, BELOW_LOQ)
    ]
    first = results[0].document
    return Document(
        equation=f"y = ({top}) / ({bottom})" if over else f"y = {top}",
        inputs=inputs,
        unit=unit,
        coverage=first.coverage,
        date=first.date,
        findings=findings[:1000],
        bounds=None if over or any(part.factor < 0 for part in parts) else first.bounds,
        reporting=Reporting(loq, held_back=any(result.held_back for result in results)),
    )


def total_document(items: Sequence[Document | Result], below_loq: str = AS_FOUND) -> Document:
    """The sum of items that were measured alike. A shared error adds up, and own errors add in
    quadrature."""
    results = checked_results(items)
    if any(result.document.correlations for result in results):
        raise Invalid(
            "A total cannot take over correlations. Model their cause as a shared source."
        )
    stand_ins = [_substituted("x", "", result, below_loq) for result in results]
    found = [result for result, other in zip(results, stand_ins, strict=True) if other is None]
    low = [other for other in stand_ins if other is not None]
    n = len(found)
    terms = [
        (name, term._replace(load=term.load * (math.sqrt(n) if is_own else n)))
        for name, term, is_own in (terms_of_one(found) if found else ())
    ]
    values = [*(result.value for result in found), *(one.value or 0.0 for one in low)]
    listed = with_unit("; ".join(figure(result.value) for result in results), results[0].unit)
    evidence = [Evidence("working", f"The sum of {len(results)} items: {listed}"[:5000])]
    if any(result.below_loq for result in results):
        evidence.append(
            Evidence("note", f"Items below the LOQ count {BELOW_LOQ_RULES[below_loq][0]}.")
        )
    total = Input(
        "total",
        label=f"total of {len(results)} items",
        value=math.fsum(values),
        components=[part for one in low for part in one.components],
        evidence=evidence,
    )
    document = document_of_mean(results, total, terms, TOTAL)
    return replace(
        document,
        findings=[one for one in document.findings if one.code != BELOW_LOQ],
        bounds=document.bounds and replace(document.bounds, lower=0.0, upper=None),
        reporting=Reporting(
            _limit([Part("", result) for result in results], below_loq),
            held_back=any(result.held_back for result in results),
        ),
    )


def as_input(name: str, label: str, result: Result, common: Collection[str], key: str) -> Input:
    """A result as an input of another budget, with all its components and its evidence.

    The errors of its `common` inputs are given keys, so that they are one wherever it is used.
    """
    if result.document.correlations:
        raise Invalid(f"The budget of {label} has correlations, which another cannot take over.")
    evidence = (one for given in result.document.inputs for one in given.evidence)
    return Input(
        name,
        label=label,
        unit=result.unit,
        value=result.value,
        components=list(_components(result, common, key)),
        # Its certificates have been judged by the day of its own measurement.
        evidence=[
            replace(one, valid_from=None, valid_until=None) for one in dict.fromkeys(evidence)
        ][:900],
    )


def _components(result: Result, common: Collection[str], key: str) -> Iterator[Component]:
    for given in result.document.inputs:
        seen: Counter[str] = Counter()
        for term in quantity_of(given).terms if result.contributions[given.name] else ():
            place = f"{given.name}, {term.group}, {term.label}"
            seen[place] += 1
            own = f"{key}: {place} ({seen[place]})" if given.name in common else None
            yield replace(
                term.component(result.sensitivities[given.name]),
                shared=term.shared or own,
                group=given.label or given.name,
            )


def _substituted(name: str, label: str, result: Result, rule: str) -> Input | None:
    """A low part by the rule. Its u is the RMS error if the truth lies anywhere below the LOQ."""
    words, fraction = BELOW_LOQ_RULES[rule]
    if fraction is None or not result.below_loq:
        return None
    if not result.loq:
        raise Invalid(
            f"{label or 'An item'} is below an LOQ that is not known. Enter it in the method."
        )
    u = result.loq * math.sqrt(1 / 12 + (fraction - 0.5) ** 2)
    limit = with_unit(significant(result.loq), result.unit)
    return Input(
        name,
        label=label,
        unit=result.unit,
        value=fraction * result.loq,
        components=[Component(standard=u, label="anywhere below the LOQ")],
        evidence=[Evidence("note", f"It is below its LOQ of {limit}, and counts {words}.")],
    )


def _limit(parts: Sequence[Part], rule: str) -> float | None:
    """A sum is below its LOQ only if every part is; an upper bound is reported as a figure."""
    if rule == "loq" or not all(part.result.below_loq and part.result.loq for part in parts):
        return None
    return math.fsum(abs(part.factor) * (part.result.loq or 0.0) for part in parts)
