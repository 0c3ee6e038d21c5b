"""Turns an equation and its inputs' units into a model, checking the units on the way.

Figures stay in the units they came in. A factor enters only where two units meet: in a sum, in
a function, and at the result.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache
from typing import NoReturn

import numpy as np

from labunc.errors import Invalid
from labunc.metrology import equation as syntax
from labunc.metrology.model import OPERATIONS, Model, Step
from labunc.metrology.units import ONE, Unit, conversion, parse_unit
from labunc.metrology.units.factors import count_of, turns_factor, way_out
from labunc.metrology.units.meaning import Meaning, Mismatch
from labunc.metrology.units.remarks import Aspect
from labunc.metrology.units.temperature import Scale, result_offset, scale_of_sum
from labunc.metrology.units.unit import MAX_POWER

_LOGARITHMS = {"log": math.log, "ln": math.log, "log10": math.log10}
_OF_AN_ANGLE = ("sin", "cos", "tan")
_RADIAN = Unit.of("rad")
_WITH_PI = (math.pi, math.tau, math.tau**2, math.tau / 60)  # as people type them, to four digits


@dataclass(frozen=True)
class _Operand:
    slot: int
    unit: Unit = ONE
    constant: float | None = None
    scale: Scale = Scale()  # noqa: RUF009 (it is frozen)
    meaning: Meaning = field(default_factory=Meaning)
    number: float = 1.0  # the product of the numbers that the equation multiplies it by
    has_pi: bool = False  # the equation itself takes it from turns to radians, or back
    logged: tuple[float, float] | None = None  # in a logarithm: a unit's factor, and what it adds


def check_units(equation: str, units: Mapping[str, str], unit: str = "") -> str:
    """The result's unit, if the inputs' `units` fit the equation and `unit`; else Invalid."""
    names = tuple(dict.fromkeys([*syntax.parse_equation(equation).symbols, *units]))
    return checked_model(equation, names, tuple(units.get(name, "") for name in names), unit).unit


def checked_model(
    equation: str, names: tuple[str, ...], units: tuple[str, ...], unit: str
) -> Model:
    """Compile, and refuse a change of meaning that no input could make, whatever its value."""
    model = compile_model(equation, names, units, unit)
    for mismatch in model.mismatches:
        if not mismatch.factors:
            raise Invalid(str(mismatch), mismatch.place)
    return model


@lru_cache(maxsize=256)
def compile_model(
    equation: str, names: tuple[str, ...], units: tuple[str, ...], unit: str, early: bool = False
) -> Model:
    """The model, with its mismatches left to judge. `early` gives labunc 1.0.0's figures."""
    parsed = syntax.parse_equation(equation)
    parsed.check_inputs(names)
    compiler = _Compiler(names, units, early)
    for line in parsed.lines:
        compiler.line = line.name
        compiler.known[line.name] = compiler.operand(line.expression)
    result = compiler.known[parsed.measurand]
    # Where no input has a unit there is nothing to check, and the document's is only a label.
    if any(units):
        unit = unit or _natural_unit(result, units, early)
        result = compiler.finish(result, unit)
    lines = {}
    for line in parsed.lines[:-1]:
        branch = compiler.known[line.name]
        lines[line.name] = branch.slot, str(branch.unit)
    return Model(
        names,
        tuple(compiler.steps),
        result.slot,
        unit,
        lines,
        compiler.repeated,
        tuple(dict.fromkeys(compiler.mismatches)),
        compiler.turns_ignored,
    )


def _natural_unit(result: _Operand, typed: tuple[str, ...], early: bool) -> str:
    """The unit of an input that is like the result, or else the one that the equation gives."""
    for text in typed:
        unit = parse_unit(text)
        if unit.plain == result.unit and (early or result.meaning.is_still(unit)):
            return text
    if conversion(result.unit, ONE):
        return ""
    species, basis = (result.meaning.named(aspect) for aspect in (Aspect.SPECIES, Aspect.BASIS))
    words = [str(result.unit)]
    if not early:
        words += [f"as {name}" for name in species if species == {name: 1} and name.isalnum()]
        words += [name for name in basis if basis == {name: -1} and "/" in words[0]]
    return " ".join(words)


def _called(unit: Unit) -> str:
    return f"the unit {unit}" if unit != ONE else "no unit"


def _is_near(number: float, factor: float) -> bool:
    return math.isclose(abs(number), factor, rel_tol=1e-3)


class _Compiler:
    def __init__(self, names: tuple[str, ...], units: tuple[str, ...], early: bool) -> None:
        self.early = early
        self.first_slot = len(names)
        self.steps: list[Step] = []
        self.line = ""
        self.factors: list[float] = []  # the numbers by which the equation multiplies
        self.repeated: float | None = None
        self.mismatches: list[Mismatch] = []
        self.turns_ignored = False
        self.known: dict[str, _Operand] = {}
        for slot, (name, text) in enumerate(zip(names, units, strict=True)):
            try:
                unit = parse_unit(text)
            except Invalid as error:
                raise Invalid(f'Input "{name}": {error}', f"inputs[{slot}].unit") from None
            self.known[name] = _Operand(
                slot,
                unit.plain,
                scale=Scale.of_input(name, unit),
                meaning=Meaning.of_input(name, unit),
                has_pi=name in ("pi", "π"),
            )

    def refuse(self, reason: str) -> NoReturn:
        raise Invalid(f'The equation for "{self.line}" {reason}', "equation")

    def constant(self, value: float) -> _Operand:
        self.steps.append(Step("constant", (), self.line, value))
        return _Operand(
            self.first_slot + len(self.steps) - 1,
            constant=value,
            meaning=Meaning.of_number(value),
            number=value or 1.0,
            has_pi=any(_is_near(value, one) or _is_near(value, 1 / one) for one in _WITH_PI),
        )

    def step(self, operation: str, *operands: _Operand) -> _Operand:
        constants = [operand.constant for operand in operands]
        has_pi = any(operand.has_pi for operand in operands)
        if None not in constants:
            with np.errstate(all="ignore"):
                value = float(OPERATIONS[operation].function(*constants))
            if not np.isfinite(value):
                fault = OPERATIONS[operation].domain or "gives too large a number"
                self.refuse(f"{fault}, whatever its inputs are. Check the numbers in it.")
            folded = self.constant(value)
            return replace(folded, has_pi=folded.has_pi or has_pi)
        self.steps.append(Step(operation, tuple(one.slot for one in operands), self.line))
        return _Operand(self.first_slot + len(self.steps) - 1, has_pi=has_pi)

    def unary(self, operation: str, a: _Operand, scale: Scale) -> _Operand:
        """A step that keeps the unit and the meaning."""
        done = self.step(operation, a)
        return replace(a, slot=done.slot, constant=done.constant, scale=scale)

    def raised(self, done: _Operand, base: _Operand, exponent: Fraction) -> _Operand:
        scale = Scale.of_product((base.unit, base.scale))
        if done.constant is None:
            with np.errstate(all="ignore"):
                number = float(np.power(abs(base.number), float(exponent))) or 1.0
            done = replace(done, meaning=base.meaning**exponent, number=number)
        return self.measured(done, base.unit**exponent, scale)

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
                logged = a.logged and (a.logged[0], -a.logged[1])
                return replace(self.unary("negative", a, a.scale.times(-1)), logged=logged)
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
        done = self.step(operator, a, b)
        if done.constant is None:
            number = a.number * b.number if operator == "*" else a.number / b.number
            meaning = a.meaning * b.meaning ** Fraction(1 if operator == "*" else -1)
            done = replace(done, meaning=meaning, number=number or 1.0)
        return self.measured(done, unit, scale)

    def power(self, base: _Operand, exponent: _Operand) -> _Operand:
        exponent = self.pure(exponent, "a power")
        if exponent.constant is not None and abs(exponent.constant) <= MAX_POWER:
            ratio = Fraction(exponent.constant).limit_denominator(100)
            if abs(ratio - exponent.constant) < 1e-12:
                return self.raised(self.step("^", base, exponent), base, ratio)
        return self.function("^", self.pure(base, "the base of this power"), exponent)

    def call(self, function: str, a: _Operand) -> _Operand:
        if function == "abs":
            return self.unary(function, a, a.scale)
        if function == "sqrt":
            return self.raised(self.step(function, a), a, Fraction(1, 2))
        in_turns = function in _OF_AN_ANGLE and count_of(a.unit) == 1
        done = self.function(function, self.pure(a, f"{function}()", _RADIAN if in_turns else ONE))
        if function in _LOGARITHMS and (factor := conversion(a.unit, ONE) or 1) != 1:
            return replace(done, logged=(factor, _LOGARITHMS[function](factor)))
        return done

    def function(self, operation: str, *operands: _Operand) -> _Operand:
        """A step whose result is a pure number, which could be any factor."""
        done = self.step(operation, *operands)
        return done if done.constant is not None else replace(done, meaning=Meaning.of_factor())

    def pure(self, a: _Operand, role: str, unit: Unit = ONE) -> _Operand:
        a.scale.check(ONE)
        return self.converted(a, unit) or self.refuse(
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
        turns, number = turns_factor(a.unit, unit), a.number
        if a.has_pi:
            number /= turns
        elif turns != 1 and self.early:
            self.turns_ignored = True
        elif turns != 1:
            factor *= turns
            if _is_near(number, 360) or _is_near(number, 1 / 360):
                self.repeated = abs(number)
        if not _is_near(factor, 1) and _is_near(number, factor):
            self.repeated = factor
        return a if factor == 1 else self.step("*", a, self.constant(factor))

    def note(self, mismatches: Iterable[Mismatch], where: str, place: str) -> None:
        self.mismatches += [replace(one, where=where, place=place) for one in mismatches]

    def meaning_of_sum(self, terms: list[_Operand], unit: Unit) -> Meaning:
        meaning, *others = [term.meaning for term in terms if term.constant is None] or [Meaning()]
        for other in others:
            meaning, mismatches = meaning.plus(other, unit)
            self.note(mismatches, f'The equation for "{self.line}" adds unlike terms', "equation")
        return meaning.as_factor() if any(term.constant for term in terms) else meaning

    def check_logarithms(self, terms: list[tuple[str, _Operand]]) -> None:
        """Notice the 2 in 2 − log10(T), which takes T from % as its unit already does."""
        signed = [(-1 if sign == "-" else 1, term) for sign, term in terms]
        typed = sum(sign * (term.constant or 0) for sign, term in signed)
        for sign, term in signed:
            if term.logged and math.isclose(typed, sign * term.logged[1], rel_tol=1e-3):
                self.repeated = term.logged[0]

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
        total, operands = self.shifted(total, offset), [term for _, term in terms]
        self.check_logarithms(terms)
        if total.constant is None:
            total = replace(total, meaning=self.meaning_of_sum(operands, unit))
        return self.measured(total, unit, scale)

    def shifted(self, a: _Operand, offset: float) -> _Operand:
        return self.step("+", a, self.constant(offset)) if offset else a

    def finish(self, result: _Operand, text: str) -> _Operand:
        unit = parse_unit(text).plain
        factor = conversion(result.unit, unit) or 1
        if factor != 1 and any(math.isclose(factor, typed) for typed in self.factors):
            self.repeated = factor
        result.scale.check(unit)
        converted = self.converted(result, unit)
        if converted is None:
            raise Invalid(
                f'The equation gives "{self.line}" {_called(result.unit)}, which cannot be '
                f"converted to the unit {text}.{way_out(result.unit, unit)} Check the units of "
                "the inputs and of the result.",
                "unit",
            )
        where = f'The equation does not give "{self.line}" in {text or "a pure number"}'
        self.note(result.meaning.mismatches(parse_unit(text)), where, "unit")
        return self.shifted(converted, result_offset(result.unit, result.scale, unit))
