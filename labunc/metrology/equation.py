"""The measurement equation, parsed into a syntax tree. It is never executed."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NoReturn

from labunc.errors import Invalid
from labunc.metrology.tokens import Token, is_name, tokens_of
from labunc.wording import did_you_mean, quoted

MAX_LENGTH = 20_000
MAX_LINES = 100
MAX_NESTING = 50
MAX_NAME = 100
FUNCTIONS = ("sqrt", "exp", "log", "ln", "log10", "sin", "cos", "tan", "abs")
CONSTANTS = {"pi": math.pi, "π": math.pi}


@dataclass(frozen=True)
class Number:
    value: float
    text: str


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Negation:
    operand: "Expression"


@dataclass(frozen=True)
class Sum:
    terms: tuple[tuple[str, "Expression"], ...]  # each after its "+" or "-"; the first has "+"


@dataclass(frozen=True)
class Product:
    factors: tuple[tuple[str, "Expression"], ...]  # each after its "*" or "/"; the first has "*"


@dataclass(frozen=True)
class Power:
    base: "Expression"
    exponent: "Expression"


@dataclass(frozen=True)
class Call:
    function: str
    argument: "Expression"


Expression = Number | Name | Negation | Sum | Product | Power | Call


@dataclass(frozen=True)
class EquationLine:
    name: str
    expression: Expression
    uses: tuple[str, ...]  # inputs, constants and earlier lines, in order of appearance
    text: str


@dataclass(frozen=True)
class Equation:
    lines: tuple[EquationLine, ...]
    symbols: tuple[str, ...]  # the inputs that it needs, in order of appearance

    @property
    def measurand(self) -> str:
        return self.lines[-1].name

    def check_inputs(self, names: Sequence[str]) -> None:
        """Refuse a list of inputs that cannot go with this equation."""
        given = set(names)
        if len(given) < len(names):
            twice = next(name for name in names if names.count(name) > 1)
            raise Invalid(f'Two inputs are named "{twice}". Rename or remove one.', "inputs")
        for line in self.lines:
            if line.name in given:
                raise Invalid(
                    f'"{line.name}" is an input, and the equation also works it out. '
                    "Give one of them another name.",
                    "equation",
                )
        for symbol in self.symbols:
            if symbol not in given:
                spare = given.difference(self.symbols)
                alike = [name for name in spare if _plain(name) == _plain(symbol)]
                hint = f' Did you mean "{alike[0]}"?' if alike else did_you_mean(symbol, spare)
                raise Invalid(
                    f'The equation uses "{symbol}", but there is no such input.'
                    + (hint or " Add it, or mend the equation."),
                    "equation",
                )


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name)


def check_name(name: str) -> None:
    if len(name) > MAX_NAME or not is_name(name):
        raise Invalid(
            f"{quoted(name)} cannot be a name in an equation. Start with a letter, go on with "
            f"letters, digits or _, and keep within {MAX_NAME} characters.",
            "name",
        )


def names_in(expression: Expression) -> Iterator[str]:
    match expression:
        case Name(name):
            yield name
        case Negation(inner) | Call(_, inner):
            yield from names_in(inner)
        case Power(base, exponent):
            yield from names_in(base)
            yield from names_in(exponent)
        case Sum(operands) | Product(operands):
            for _, operand in operands:
                yield from names_in(operand)


@lru_cache(maxsize=256)
def parse_equation(text: str) -> Equation:
    """Lines of `name = expression`. The last is the measurand; earlier ones are its branches."""
    if len(text) > MAX_LENGTH:
        raise Invalid(
            f"The equation is longer than the limit of {MAX_LENGTH:,} characters.", "equation"
        )
    lines: dict[str, EquationLine] = {}
    used: dict[str, None] = {}
    for number, row in enumerate(re.split(r"\r\n|\r|\n", text), start=1):
        source = row.partition("#")[0].rstrip()
        if not source:
            continue
        parser = _Parser(source, number)
        if len(lines) == MAX_LINES:
            parser.refuse(f"an equation has at most {MAX_LINES} lines. Join some.")
        line = parser.line()
        used.update(dict.fromkeys(line.uses))
        if line.name in lines:
            parser.refuse(f'"{line.name}" is worked out twice. Give one another name.', at=0)
        if line.name in used:
            parser.refuse(
                f'"{line.name}" is used before it is worked out. '
                "Move this line up, or give its result another name.",
                at=0,
            )
        lines[line.name] = line
    if not lines:
        raise Invalid("The equation is empty. Write one such as w = c * V / m.", "equation")
    symbols = tuple(name for name in used if name not in lines and name not in CONSTANTS)
    return Equation(tuple(lines.values()), symbols)


class _Parser:
    """Recursive descent over one line, a method to each level of precedence."""

    def __init__(self, source: str, number: int) -> None:
        self.source, self.number = source, number
        self.tokens = tokens_of(source)
        self.position = 0
        self.depth = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def take(self, *kinds: str) -> Token | None:
        token = self.next
        if token.kind not in kinds:
            return None
        self.position += 1
        return token

    def refuse(self, reason: str, at: int | None = None) -> NoReturn:
        column = self.tokens[self.position if at is None else at].column
        raise Invalid(
            f"In the equation, line {self.number}, character {column}: {reason}", "equation"
        )

    def unexpected(self, otherwise: str) -> NoReturn:
        token = self.next
        if token.text == ",":
            self.refuse("a comma has no meaning here. Write decimals with a point, as in 0.5.")
        if token.kind == "unknown":
            self.refuse(
                f"{quoted(token.text)} has no meaning here. Use names, numbers, + - * / ^, "
                f"round brackets and {', '.join(FUNCTIONS)}."
            )
        self.refuse(otherwise)

    def line(self) -> EquationLine:
        name = self.take("name")
        if not name or not self.take("="):
            self.refuse('a line starts with a name and "=", as in w = c * V / m.')
        expression = self.sum()
        self.close("end")
        uses = tuple(dict.fromkeys(names_in(expression)))
        return EquationLine(name.text, expression, uses, self.source.strip())

    def close(self, kind: str) -> None:
        if not self.take(kind):
            reasons = {
                "end": 'a bracket is still open. Add ")".',
                ")": '")" closes no bracket. Remove it, or add "(".',
                "=": 'a line has only one "=". Start a new line.',
            }
            missing = f"an operator is missing before {quoted(self.next.text)}. Did you mean *?"
            self.unexpected(reasons.get(self.next.kind, missing))

    def sum(self) -> Expression:
        terms = [("+", self.product())]
        while operator := self.take("+", "-"):
            terms.append((operator.kind, self.product()))
        return Sum(tuple(terms)) if len(terms) > 1 else terms[0][1]

    def product(self) -> Expression:
        factors = [("*", self.signed())]
        while operator := self.take("*", "/"):
            factors.append((operator.kind, self.signed()))
        return Product(tuple(factors)) if len(factors) > 1 else factors[0][1]

    def signed(self) -> Expression:
        """Parse a sign. It binds less tightly than a power, so -x^2 is -(x^2)."""
        if self.depth > MAX_NESTING:
            self.refuse(f"it is nested more than {MAX_NESTING} deep. Split it into lines.")
        self.depth += 1
        if sign := self.take("+", "-"):
            expression = Negation(self.signed()) if sign.kind == "-" else self.signed()
        else:
            expression = self.power()
        self.depth -= 1
        return expression

    def power(self) -> Expression:
        """Parse a power. Powers group from the right, so 2^3^2 is 2^9."""
        base = self.atom()
        if raised := self.take("superscript"):
            size = self.constant(raised.text.lstrip("-"))
            return Power(base, Negation(size) if raised.text.startswith("-") else size)
        return Power(base, self.signed()) if self.take("^") else base

    def atom(self) -> Expression:
        if number := self.take("number"):
            return self.constant(number.text)
        if self.take("("):
            return self.bracket()
        name = self.take("name")
        if not name:
            where = "at the end" if self.next.kind == "end" else f"before {quoted(self.next.text)}"
            self.unexpected(f"a name, a number or a bracket is missing {where}.")
        if not self.take("("):
            return Name(name.text)
        if name.text not in FUNCTIONS:
            self.refuse(
                f"{quoted(name.text)} is not a function.{did_you_mean(name.text, FUNCTIONS)} "
                f"Write * to multiply, or use {', '.join(FUNCTIONS)}.",
                at=self.position - 2,
            )
        return Call(name.text, self.bracket())

    def bracket(self) -> Expression:
        inner = self.sum()
        self.close(")")
        return inner

    def constant(self, text: str) -> Number:
        if not math.isfinite(float(text)):
            self.refuse(f"{quoted(text)} is too large a number.", at=self.position - 1)
        return Number(float(text), text)
