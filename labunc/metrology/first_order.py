"""Documents in, results out: budgets that share a model are worked out together as arrays."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from labunc.errors import Invalid
from labunc.metrology import findings
from labunc.metrology.compiler import compile_model
from labunc.metrology.coverage import k_for
from labunc.metrology.document import Document, Finding
from labunc.metrology.judgement import judged
from labunc.metrology.layout import Layout, layout_of
from labunc.metrology.model import FloatArray, Model
from labunc.metrology.propagation import Batch, Propagation, propagate, total
from labunc.metrology.quantities import Quantity, quantity_of
from labunc.metrology.results import Covariance, Result
from labunc.metrology.second_order import second_order
from labunc.metrology.statement import statement
from labunc.metrology.unit_checks import EarlyDocument, unit_findings, unit_refusal

# The second-order check holds inputs² figures for each budget; this many fit the cache.
_FIGURES_AT_ONCE = 60_000


@dataclass(frozen=True)
class Plan:
    """What all documents with the same equation, units and pattern of sources have in common."""

    model: Model
    layout: Layout
    findings: tuple[Finding, ...]


@dataclass(frozen=True)
class Propagated:
    """One budget's result, with the arrays behind it."""

    result: Result
    quantities: Sequence[Quantity]
    batch: Batch


def evaluate_many(documents: Sequence[Document]) -> list[Result | Invalid]:
    """Each document's result, in order. One that is refused does not stop the others."""
    outcomes: dict[int, Result | Invalid] = {}
    plans: dict[object, list[int]] = {}
    groups: dict[Plan, list[int]] = defaultdict(list)
    quantities: dict[int, list[Quantity]] = {}
    for index, document in enumerate(documents):
        try:
            own = quantities[index] = [quantity_of(given) for given in document.inputs]
            key = (
                type(document),
                document.equation,
                document.unit,
                document.correlations,
                tuple(one.dofs for one in own) if document.correlations else (),
                *[one.pattern for one in own],
            )
            if (members := plans.get(key)) is None:
                members = plans[key] = groups[_plan(document, own)]
            members.append(index)
        except Invalid as refusal:
            outcomes[index] = refusal
    for plan, members in groups.items():
        size = max(8, _FIGURES_AT_ONCE // (1 + len(plan.model.names) ** 2))
        for start in range(0, len(members), size):
            chunk = members[start : start + size]
            batch = _batch(plan, [quantities[index] for index in chunk])
            results = _results(plan, [documents[index] for index in chunk], batch)
            outcomes.update(zip(chunk, results, strict=True))
    return [outcomes[index] for index in range(len(documents))]


def results_of(budgets: Sequence[Document | Result]) -> list[Result]:
    """Evaluates those that are still documents, and raises the first refusal."""
    fresh = iter(evaluate_many([one for one in budgets if isinstance(one, Document)]))
    results = []
    for budget in budgets:
        outcome = next(fresh) if isinstance(budget, Document) else budget
        if isinstance(outcome, Invalid):
            raise outcome
        results.append(outcome)
    return results


def work_out(document: Document) -> Propagated:
    """Evaluate one budget, by the same steps as many."""
    quantities = [quantity_of(given) for given in document.inputs]
    plan = _plan(document, quantities)
    batch = _batch(plan, [quantities])
    (result,) = _results(plan, [document], batch)
    if isinstance(result, Invalid):
        raise result
    return Propagated(result, quantities, batch)


def _plan(document: Document, quantities: Sequence[Quantity]) -> Plan:
    names = tuple(given.name for given in document.inputs)
    units = tuple(given.unit for given in document.inputs)
    early = isinstance(document, EarlyDocument)
    model = compile_model(document.equation, names, units, document.unit, early)
    return Plan(
        model,
        layout_of(names, quantities, document.correlations),
        (*findings.double_counting(document.inputs), *findings.repeated_conversion(model)),
    )


def _batch(plan: Plan, budgets: Sequence[Sequence[Quantity]]) -> Batch:
    def columns(figures: Iterator[float] | list[float]) -> FloatArray:
        flat = np.fromiter(figures, float)
        return np.ascontiguousarray(flat.reshape(len(budgets), len(flat) // len(budgets)).T)

    every = list(chain.from_iterable(budgets))
    return Batch(
        plan.model,
        plan.layout,
        values=columns([one.value for one in every]),
        u=columns([one.u for one in every]),
        loads=columns(chain.from_iterable([one.loads for one in every])),
        dofs=columns(chain.from_iterable([one.dofs for one in every])),
    )


def _results(plan: Plan, documents: Sequence[Document], batch: Batch) -> Iterator[Result | Invalid]:
    first = propagate(batch)
    names, unit = plan.model.names, plan.model.unit
    with np.errstate(all="ignore"):
        squares = np.square(first.signed)
        per_variance = np.where(first.u > 1e-150, 100 / np.square(first.u), 0.0)
        percents = (squares * per_variance).T.tolist()
        independent = total(squares)
        covariance = np.square(first.u) - independent
        covariances = np.stack([covariance, covariance * per_variance], axis=1).tolist()
    contributions = np.abs(first.signed).T.tolist()
    sensitivities = (first.sensitivities + 0.0).T.tolist()  # no -0
    curved = _nonlinear(batch, first, np.sqrt(independent))
    headlines = zip(
        documents, first.value.tolist(), first.u.tolist(), first.dof.tolist(), strict=True
    )
    for column, (document, value, u, dof) in enumerate(headlines):
        if refusal := unit_refusal(plan.model, document) or first.refusals.get(column):
            yield refusal
            continue
        k = k_for(document.coverage, dof)
        found = _findings(plan, document, dof) + curved.get(column, [])
        slopes = dict(zip(names, sensitivities[column], strict=True))
        result = Result(
            value=value,
            unit=unit,
            u=u,
            dof=dof,
            k=k,
            U=k * u,
            statement=statement(value, k * u, unit),
            findings=tuple(dict.fromkeys(found)) if len(found) > 1 else tuple(found),
            conformity=None,
            percents=dict(zip(names, percents[column], strict=True)),
            contributions=dict(zip(names, contributions[column], strict=True)),
            sensitivities=slopes,
            covariance=Covariance(*covariances[column]) if plan.layout.is_coupled else None,
            document=document,
        )
        try:
            yield judged(result)
        except Invalid as refusal:
            yield refusal


def _nonlinear(batch: Batch, first: Propagation, scale: FloatArray) -> dict[int, list[Finding]]:
    if not batch.u.any():
        return {}
    second, model = second_order(batch, first), batch.model
    columns = np.flatnonzero(findings.is_nonlinear(first.value, first.u, second.u, scale))
    return {
        int(at): [
            findings.nonlinear(
                first.u[at], second.u[at], model.unit, model.names[second.culprit[at]]
            )
        ]
        for at in columns
        if at not in first.refusals
    }


def _findings(plan: Plan, document: Document, dof: float) -> list[Finding]:
    found = [*document.findings, *plan.findings, *unit_findings(plan.model, document)]
    day = document.date
    for given in document.inputs:
        quantity = quantity_of(given)
        found += quantity.findings
        if day and not quantity.certified[0] <= day <= quantity.certified[1]:
            found += findings.expired_certificates(given, day)
    for row in plan.model.unused:
        if quantity_of(document.inputs[row]).u:
            found.append(findings.unused_input(plan.model.names[row]))
    if plan.layout.correlations and (pairs := _pairs_with_finite_dof(plan, document)):
        found.append(findings.correlated_dof(pairs, dof))
    if low := findings.low_dof(document, dof):
        found.append(low)
    return found


def _pairs_with_finite_dof(plan: Plan, document: Document) -> list[tuple[str, str]]:
    quantities = [quantity_of(given) for given in document.inputs]
    matters = [bool(one.u) and row not in plan.model.unused for row, one in enumerate(quantities)]
    finite = [math.isfinite(one.dof) for one in quantities]
    return [
        (plan.model.names[a], plan.model.names[b])
        for a, b, _ in plan.layout.correlations
        if matters[a] and matters[b] and (finite[a] or finite[b])
    ]
