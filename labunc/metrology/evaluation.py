"""One document's whole budget: the table, the tree and the cross-checks."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from labunc.metrology.agreement import agreement
from labunc.metrology.document import Document, Input
from labunc.metrology.equation import parse_equation
from labunc.metrology.findings import contradicts, not_confirmed
from labunc.metrology.first_order import work_out
from labunc.metrology.kragten import kragten
from labunc.metrology.power_law import power_law
from labunc.metrology.quantities import quantity_of
from labunc.metrology.reading import read_document
from labunc.metrology.results import Branch, ComponentResult, Evaluation, InputResult, Result
from labunc.metrology.stored_labels import FITTED_LINE
from labunc.metrology.tree import tree_of


def evaluate(
    document: Document | Mapping[str, Any] | str | bytes,
    monte_carlo: bool = False,
    trials: int | None = None,
    seed: int | None = None,
    most_trials: int | None = None,
) -> Evaluation:
    """The budget of a document. Giving `trials` or `seed` asks for Monte Carlo too.

    Without `trials` it goes on until its figures settle, but not beyond `most_trials`.
    """
    if not isinstance(document, Document):
        document = read_document(document)
    worked = work_out(document)
    result, batch, model = worked.result, worked.batch, worked.batch.model
    inputs = tuple(_input_result(given, result) for given in document.inputs)

    values, u = batch.values[:, 0], batch.u[:, 0]
    correlation = batch.layout.correlation_matrices(batch.loads, batch.u)[0]
    by_shifts = kragten(model, values, u, correlation, result.value)
    by_powers = power_law(model, values, u, correlation, result.value)
    simulation, findings = None, result.findings
    if monte_carlo or trials is not None or seed is not None:
        from labunc.metrology.monte_carlo import simulate  # it would slow every start

        simulation = simulate(worked, trials, seed, most_trials)
        if contradicts(simulation, result):
            simulation = replace(simulation, contradicts_first_order=True)
            if all(one.code != "nonlinear" for one in findings):
                findings += (not_confirmed(simulation, result.unit),)

    equation, labels = parse_equation(document.equation), dict(document.labels)
    slots = model.slots(values)
    return Evaluation(
        **vars(replace(result, findings=findings)),
        measurand=equation.measurand,
        inputs=inputs,
        branches=tuple(
            Branch(name, labels.get(name, ""), float(slots[slot]), unit)
            for name, (slot, unit) in model.lines.items()
        ),
        tree=tree_of(equation, inputs, labels, result.u),
        kragten=by_shifts,
        power_law=by_powers,
        monte_carlo=simulation,
        agreement=agreement(result, by_shifts, by_powers, simulation),
    )


def _input_result(given: Input, result: Result) -> InputResult:
    quantity = quantity_of(given)
    contribution, percent = result.contributions[given.name], result.percents[given.name]
    # The variables of one fitted line mean nothing apart, and make one row.
    rows = defaultdict(list)
    for index, term in enumerate(quantity.terms):
        alike = term.ensemble and term.label and (term.ensemble, term.group, term.label)
        rows[alike or index].append(index)
    variances = quantity.variances
    components = []
    for members in rows.values():
        term = quantity.terms[members[0]]
        u = math.hypot(*(quantity.loads[index] for index in members))
        variance = sum(variances[index] for index in members)
        part = math.sqrt(variance) / quantity.u if quantity.u else 0.0
        components.append(
            ComponentResult(
                label=term.label,
                group=term.group,
                distribution=term.distribution,
                type=term.type,
                width=u * term.divisor,
                divisor=term.divisor,
                u=u,
                dof=term.dof,
                shared=None if term.label == FITTED_LINE else term.shared,
                contribution=contribution * part,
                percent=percent * part * part,
            )
        )
    return InputResult(
        name=given.name,
        label=given.label,
        unit=given.unit,
        source=given.source,
        value=quantity.value,
        u=quantity.u,
        dof=quantity.dof,
        sensitivity=result.sensitivities[given.name],
        contribution=contribution,
        percent=percent,
        components=tuple(components),
        input=given,
    )
