"""An input worked out: its value, and the signed terms that make up its uncertainty."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from labunc.errors import Invalid
from labunc.metrology import molar_mass
from labunc.metrology.calibration import Prediction
from labunc.metrology.calibration.findings import calibration_findings
from labunc.metrology.document import DIVISORS, Component, Finding, Input
from labunc.metrology.findings import input_findings
from labunc.metrology.stored_labels import FITTED_LINE, MEAN_OF_READINGS
from labunc.metrology.type_a import mean_of, satterthwaite
from labunc.metrology.units import convert


class Term(NamedTuple):
    """`load` times a random variable of unit size, which `shared` names if others hold it too."""

    load: float
    dof: float
    shared: str | None
    ensemble: str
    distribution: str
    label: str
    group: str = ""
    type: str = "A"
    divisor: float = 1.0

    def component(self, factor: float = 1.0) -> Component:
        """The component that gives this term back, times a factor."""
        divisor, load = DIVISORS.get(self.distribution), factor * self.load
        return Component(
            distribution=self.distribution,
            standard=None if divisor else abs(load),
            half_width=abs(load) * divisor if divisor else None,
            dof=self.dof,
            shared=self.shared,
            label=self.label,
            group=self.group,
            sensitivity=-1.0 if load < 0 else 1.0,
            ensemble=self.ensemble,
        )


class Quantity(NamedTuple):
    value: float
    u: float
    terms: tuple[Term, ...]
    findings: tuple[Finding, ...]
    certified: tuple[date, date]  # the days on which all its certificates are valid
    # The columns of `terms`, and all that two inputs must have in common to go in one array.
    loads: tuple[float, ...]
    dofs: tuple[float, ...]
    pattern: tuple[object, ...]

    @property
    def dof(self) -> float:
        pools: dict[object, list[tuple[float, float]]] = defaultdict(list)
        for term, variance in zip(self.terms, self.variances, strict=True):
            pools[term.ensemble or (term.shared or len(pools),)].append((variance, term.dof))
        pooled = [(sum(v for v, _ in pool), min(n for _, n in pool)) for pool in pools.values()]
        return satterthwaite(pooled) if pooled else math.inf

    @property
    def variances(self) -> list[float]:
        """Each term's part of u². Terms of one variable divide its variance by their squares."""
        variances = [term.load * term.load for term in self.terms]
        for members in _by_variable(self.terms):
            squares = sum(variances[index] for index in members)
            joint = sum(self.terms[index].load for index in members) ** 2
            for index in members if squares else ():
                variances[index] *= joint / squares
        return variances


def _by_variable(terms: Sequence[Term]) -> list[list[int]]:
    members = defaultdict(list)
    for index, term in enumerate(terms):
        members[term.shared or index].append(index)
    return list(members.values())


def quantity_of(given: Input) -> Quantity:
    """Work out an input's value and terms. Cached on the Input, which a run holds many times."""
    memo = given.__dict__
    if memo.get("_quantity") is None:
        try:
            memo["_quantity"] = _worked_out(given)
        except Invalid as error:
            raise Invalid(f'Input "{given.name}": {error}', "inputs") from None
    return memo["_quantity"]


def _worked_out(given: Input) -> Quantity:
    terms: list[Term] = []
    findings: tuple[Finding, ...] = ()
    if given.calibration:
        prediction = given.calibration.predict()
        value, terms = prediction.value, calibration_terms(prediction)
        findings = calibration_findings(
            given.calibration, prediction, name=given.name, unit=given.unit, loq=given.loq
        )
    elif given.readings:
        mean = mean_of(given.readings)
        label = MEAN_OF_READINGS.format(len(given.readings))
        value, terms = mean.value, [Term(mean.u, mean.dof, None, "", "t", label)]
    elif given.formula:
        value, terms = _molar_mass(given.formula, given.unit)
    else:
        value = given.value or 0.0
    terms += [_term(part, value) for part in given.components]
    loads, dofs, keys, ensembles, *_ = zip(*terms, strict=True) if terms else [()] * 4
    joint: dict[object, float] = {}
    for index, (key, load) in enumerate(zip(keys, loads, strict=True)):
        joint[key or index] = joint.get(key or index, 0.0) + load
    u = math.hypot(*joint.values())
    if not max(map(abs, (value, u, *loads))) < 1e150:
        raise Invalid("Its value or uncertainty is too large to work with. Check its figures.")
    findings += input_findings(given, value)
    pattern = given.name, given.unit, keys, ensembles, given.holds
    first, last = date.min, date.max
    for evidence in given.evidence:
        if evidence.kind == "certificate":
            first = max(first, evidence.valid_from or first)
            last = min(last, evidence.valid_until or last)
    return Quantity(value, u, tuple(terms), findings, (first, last), loads, dofs, pattern)


def _term(part: Component, value: float) -> Term:
    load, dof = part.sensitivity * part.u(value), part.dof or math.inf
    return Term(
        load,
        dof,
        part.shared,
        part.ensemble,
        part.distribution,
        part.label,
        part.group,
        "A" if part.dof and part.standard is not None else "B",
        part.divisor,
    )


def calibration_terms(reading: Prediction) -> list[Term]:
    if reading.stated:
        return [Term(reading.u, reading.dof, None, "", "normal", "calibration, stated", type="B")]
    line = f"line {reading.line}"
    dof, ensemble = (reading.own_dof, "") if reading.own_dof else (reading.dof, line)
    own = Term(reading.own, dof, None, ensemble, "t", "sample's readings")
    terms = [own] if reading.own else []
    if reading.between:
        terms.append(Term(reading.between, reading.dof, None, line, "t", "between solutions"))
    made = f"{line}, standards"
    for index, load in enumerate(reading.preparation):
        key = f"{made}/{index}"
        terms.append(Term(load, math.inf, key, made, "normal", "standards' own errors", type="B"))
    for index, load in enumerate(reading.shared):
        terms.append(Term(load, reading.dof, f"{line}/{index}", line, "t", FITTED_LINE))
    return terms


def _molar_mass(formula: str, unit: str) -> tuple[float, list[Term]]:
    """An element's atomic weight is one variable wherever it appears."""
    scale = convert(1.0, molar_mass.UNIT, unit) if unit else 1.0
    terms = []
    for element, count in molar_mass.atoms_in(formula):
        half_width = scale * count * molar_mass.atomic_weights()[element][1]
        key = f"atomic weight of {element}"
        terms.append(
            _term(Component("rectangular", half_width=half_width, shared=key, label=key), 1)
        )
    return scale * molar_mass.molar_mass(formula), terms
