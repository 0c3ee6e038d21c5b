"""Turns an equation and its inputs' units into a model, checking the units on the way.

Figures stay in the units they came in. A factor enters only where two units meet: in a sum, in
a function, and at the result.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import NoReturn

import numpy as np

from labunc.errors import Invalid
from labunc.metrology import equation as syntax
from labunc.metrology.model import OPERATIONS, Model, Step
from labunc.metrology.units import ONE, Unit, conversion, parse_unit
from labunc.metrology.units.factors import way_out
from labunc.metrology.units.temperature import Scale, result_offset, scale_of_sum
from labunc.metrology.units.unit import MAX_POWER


@dataclass(frozen=True)
class _Operand:
    slot: int
    unit: Unit = ONE
    constant: float | None = None
    scale: Scale = Scale()  # noqa: RUF009 (it is frozen)


def check_units(equation: str, units: Mapping[str, str], unit: str = "") -> str:
    """The result's unit, if the inputs' `units` fit the equation and `unit`; else Invalid."""
    names = tuple(dict.fromkeys([*syntax.parse_equation(equation).symbols, *units]))
    return compile_model(equation, names, tuple(units.get(name, "") for name in names), unit).unit


@lru_cache(maxsize=256)
def compile_model(
    equation: str, names: tuple[str, ...], units: tuple[str, ...], unit: str
) -> Model:
    parsed = syntax.parse_equation(equation)
    parsed.check_inputs(names)
    compiler = _Compiler(names, units)
    for line in parsed.lines:
        compiler.line = line.name
        compiler.known[line.name] = compiler.operand(line.expression)
    result = compiler.known[parsed.measurand]
    # Where no input has a unit there is nothing to check, and the document's is only a label.
    repeated = None
    if any(units):
        unit = unit or _natural_unit(result.unit, units)
        factor = conversion(result.unit, parse_unit(unit)) or 1
        if factor != 1 and any(math.isclose(factor, typed) for typed in compiler.factors):
            repeated = factor
        result = compiler.finish(result, unit)
    lines = {}
    for line in parsed.lines[:-1]:
        branch = compiler.known[line.name]
        lines[line.name] = branch.slot, str(branch.unit)
    return Model(names, tuple(compiler.steps), result.slot, unit, lines, repeated)


def _natural_unit(unit: Unit, typed: tuple[str, ...]) -> str:
    for text in typed:
        if parse_unit(text) == unit:
            return text
    return "" if conversion(unit, ONE) else str(unit)


def _called(unit: Unit) -> str:
    return f"the unit {unit}" if unit != ONE else "no unit"


class _Compiler:
    def __init__(self, names: tuple[str, ...], units: tuple[str, ...]) -> None:
        self.first_slot = len(names)
        self.steps: list[Step] = []
        self.line = ""
        self.factors: list[float] = []  # the numbers by which the equation multiplies
        self.known: dict[str, _Operand] = {}
        for slot, (name, text) in enumerate(zip(names, units, strict=True)):
            try:
                unit = parse_unit(text)
            except Invalid as error:
                raise Invalid(f'Input "{name}": {error}', f"inputs[{slot}].unit") from None
            self.known[name] = _Operand(slot, unit, scale=Scale.of_input(name, unit))

    def refuse(self, reason: str) -> NoReturn:
        raise Invalid(f'The equation for "{self.line}" {reason}', "equation")

    def constant(self, value: float) -> _Operand:
        self.steps.append(Step("constant", (), self.line, value))
        return _Operand(self.first_slot + len(self.steps) - 1, constant=value)

    def step(self, operation: str, *operands: _Operand) -> _Operand:
        constants = [operand.constant for operand in operands]
        if None not in constants:
            with np.errstate(all="ignore"):
                value = float(OPERATIONS[operation].function(*constants))
            if not np.isfinite(value):
                fault = OPERATIONS[operation].domain or "gives too large a number"
                self.refuse(f"{fault}, whatever its inputs are. Check the numbers in it.")
            return self.constant(value)
        self.steps.append(Step(operation, tuple(one.slot for one in operands), self.line))
        return _Operand(self.first_slot + len(self.steps) - 1)

    def measured(self, operand: _Operand, unit: Unit, scale: Scale) -> _Operand:
        if not unit.is_modest:
            self.refuse(f"raises a unit beyond the power {MAX_POWER}. Check its powers.")
        return replace(operand, unit=unit, scale=scale)

    def operand(self, expression: syntax.Expression) -> _Operand:
        match expression:
            case syntax.Number(value):
                return self.constant(value)
            case syntax.Name(name):
                return self.known.get(name) or self.constant(syntax.CONSTANTS[name])
            case syntax.Negation(inner):
                a = self.operand(inner)
                return self.measured(self.step("negative", a), a.unit, a.scale.times(-1))
            case syntax.Sum(terms):
                return self.sum([(sign, self.operand(term)) for sign, term in terms])
            case syntax.Product(factors):
                product = self.operand(factors[0][1])
                for operator, factor in factors[1:]:
                    product = self.product(operator, product, self.operand(factor))
                return product
            case syntax.Power(base, exponent):
                return self.power(self.operand(base), self.operand(exponent))
            case syntax.Call(function, argument):
                return self.call(function, self.operand(argument))

    def product(self, operator: str, a: _Operand, b: _Operand) -> _Operand:
        unit = a.unit * b.unit if operator == "*" else a.unit / b.unit
        if a.constant:
            self.factors.append(a.constant)
        if b.constant:
            self.factors.append(b.constant if operator == "*" else 1 / b.constant)
        if b.unit == ONE and not b.scale.doubt:
            factor = b.constant or 1
            scale = a.scale.times(factor if operator == "*" else 1 / factor)
        elif a.unit == ONE and not a.scale.doubt and operator == "*":
            scale = b.scale.times(a.constant or 1)
        else:
            scale = Scale.of_product((a.unit, a.scale), (b.unit, b.scale))
        return self.measured(self.step(operator, a, b), unit, scale)

    def power(self, base: _Operand, exponent: _Operand) -> _Operand:
        exponent = self.pure(exponent, "a power")
        if exponent.constant is not None and abs(exponent.constant) <= MAX_POWER:
            ratio = Fraction(exponent.constant).limit_denominator(100)
            if abs(ratio - exponent.constant) < 1e-12:
                scale = Scale.of_product((base.unit, base.scale))
                return self.measured(self.step("^", base, exponent), base.unit**ratio, scale)
        return self.step("^", self.pure(base, "the base of this power"), exponent)

    def call(self, function: str, a: _Operand) -> _Operand:
        if function == "abs":
            return self.measured(self.step(function, a), a.unit, a.scale)
        if function == "sqrt":
            scale = Scale.of_product((a.unit, a.scale))
            return self.measured(self.step(function, a), a.unit ** Fraction(1, 2), scale)
        return self.step(function, self.pure(a, f"{function}()"))

    def pure(self, a: _Operand, role: str) -> _Operand:
        a.scale.check(ONE)
        return self.converted(a, ONE) or self.refuse(
            f"needs a pure number for {role}, but has {_called(a.unit)} there. "
            "Divide by an input in that unit."
        )

    def converted(self, a: _Operand, unit: Unit) -> _Operand | None:
        if a.unit == unit or a.constant == 0:
            return a
        a.scale.check(unit)
        factor = conversion(a.unit, unit)
        if factor is None:
            return None
        return a if factor == 1 else self.step("*", a, self.constant(factor))

    def sum(self, terms: list[tuple[str, _Operand]]) -> _Operand:
        units = [term.unit for _, term in terms if term.constant != 0]
        if Unit.of("%") in units and any(term.constant in (100, -100) for _, term in terms):
            self.refuse(
                "puts 100 beside a quantity whose unit is %. The unit already makes 5 % count "
                "as 0.05: write 1 in place of 100."
            )
        unit = ONE if ONE in units or not units else units[0]
        unit, scale, offset = scale_of_sum(unit, [(s, one.unit, one.scale) for s, one in terms])
        total = None
        for sign, term in terms:
            alike = self.converted(term, unit) or self.refuse(
                f"adds or subtracts a term with {_called(term.unit)} and one with "
                f"{_called(unit)}. Terms of a sum need units of one kind; make a number that "
                "has a unit an input."
            )
            total = alike if total is None else self.step(sign, total, alike)
        assert total is not None
        return self.measured(self.shifted(total, offset), unit, scale)

    def shifted(self, a: _Operand, offset: float) -> _Operand:
        return self.step("+", a, self.constant(offset)) if offset else a

    def finish(self, result: _Operand, text: str) -> _Operand:
        unit = parse_unit(text)
        result.scale.check(unit)
        converted = self.converted(result, unit)
        if converted is None:
            raise Invalid(
                f'The equation gives "{self.line}" {_called(result.unit)}, which cannot be '
                f"converted to the unit {text}.{way_out(result.unit, unit)} Check the units of "
                "the inputs and of the result.",
                "unit",
            )
        return self.shifted(converted, result_offset(result.unit, result.scale, unit))
