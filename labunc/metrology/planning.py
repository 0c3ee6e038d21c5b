"""Inputs as they would be if the measurement were made otherwise. Each observed s is kept."""

import math
from collections import defaultdict
from dataclasses import replace

from labunc.errors import Invalid
from labunc.metrology import stored_labels
from labunc.metrology.calibration import Calibration
from labunc.metrology.document import Document, Input
from labunc.metrology.first_order import results_of
from labunc.metrology.quantities import Term, quantity_of


def replicates_of(given: Input) -> int | None:
    """The number of readings that the input averages, if that is known."""
    if line := given.calibration:
        return _readings_on(line) if line.fit.s and line.reads_a_sample else None
    return next((round(term.dof) + 1 for term in quantity_of(given).terms if _is_mean(term)), None)


def with_replicates(given: Input, n: int) -> Input:
    if given.calibration:
        return _read_at(given, given.calibration, quantity_of(given).value, n)
    terms = [
        term._replace(load=term.load * math.sqrt((term.dof + 1) / n), dof=n - 1)
        if _is_mean(term)
        else term
        for term in quantity_of(given).terms
    ]
    return _of_terms(given, terms)


def parts_of(given: Input) -> dict[str, float]:
    """The standard uncertainty of each group of components or, with only one, of each component."""
    quantity, variances = quantity_of(given), defaultdict[str, float](float)
    for part, variance in zip(_parts(given), quantity.variances, strict=True):
        variances[part] += variance
    return {part: math.sqrt(variance) for part, variance in variances.items() if variance}


def scaled(given: Input, factor: float, part: str | None = None) -> Input:
    """Multiply an input's uncertainty, or that of one part, by `factor`."""
    terms = [
        term._replace(load=term.load * factor) if part in (None, own) else term
        for term, own in zip(quantity_of(given).terms, _parts(given), strict=True)
    ]
    return _of_terms(given, terms)


def carried_to(given: Input, value: float) -> Input:
    """Move an input to another value, with the same relative uncertainty."""
    own = quantity_of(given).value
    return given if own == value else replace(scaled(given, value / own), value=value)


def with_input(document: Document, changed: Input) -> Document:
    inputs = [changed if given.name == changed.name else given for given in document.inputs]
    return replace(document, inputs=inputs)


def solved_for(document: Document, name: str, result: float) -> Document:
    """Move one input to where the equation gives `result`, by Newton's method."""
    for _ in range(30):
        (found,) = results_of([document])
        if abs(found.value - result) <= 1e-12 * max(abs(result), found.u):
            return document
        slope = found.sensitivities[name]
        if not slope or math.isnan(slope):
            break
        given = next(given for given in document.inputs if given.name == name)
        value = quantity_of(given).value + (result - found.value) / slope
        if (line := given.calibration) and line.reads_a_sample:
            given = _read_at(given, line, value, _readings_on(line))
        else:
            given = replace(scaled(given, 1.0) if given.value is None else given, value=value)
        document = with_input(document, given)
    raise Invalid(f"No value of {name} gives the same result after this change. Try a smaller one.")


def _read_at(given: Input, line: Calibration, concentration: float, replicates: int) -> Input:
    weight = line.signal_weight
    if weight and concentration != (was := quantity_of(given).value):
        weight *= line.fit.weight_at(concentration) / line.fit.weight_at(was)
    moved = replace(
        line, signals=(), concentration=concentration, replicates=replicates, signal_weight=weight
    )
    return replace(given, calibration=moved)


def _readings_on(line: Calibration) -> int:
    return len(line.signals) or line.replicates or 1


def _is_mean(term: Term) -> bool:
    return math.isfinite(term.dof) and stored_labels.is_mean(term.label)


def _parts(given: Input) -> list[str]:
    terms = quantity_of(given).terms
    grouped = len({term.group for term in terms}) > 1
    return [(term.group if grouped else "") or term.label or "unnamed" for term in terms]


def _of_terms(given: Input, terms: list[Term]) -> Input:
    return replace(
        given,
        value=quantity_of(given).value,
        readings=None,
        calibration=None,
        formula=None,
        components=[term.component() for term in terms],
    )
