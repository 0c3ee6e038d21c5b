"""What a method's unit and equation say of its results."""

from collections.abc import Iterator

from budgets.domain.definition import Definition, Symbol
from labunc.errors import Invalid
from labunc.metrology.document import Bounds
from labunc.metrology.equation import Call, Expression, Name, Negation, Product, Sum, parse_equation
from labunc.metrology.units import convert

# Amounts of a substance in something, which cannot be negative. The fractions also end at one.
_FRACTIONS = ("g/g", "mol/mol", "L/L", "%")
_CONTENTS = ("g/L", "mol/L", "mol/kg", "L/kg", "g/m^2")


def natural_bounds(definition: Definition) -> Bounds | None:
    """The values that a result can take at all, if its unit is that of a content.

    Without a calibration, an equation with a difference or a function may be meant to go below
    zero, as a bias or a delta value does.
    """
    unit = definition.unit
    if not unit or _may_be_negative(definition):
        return None
    for whole in (*_FRACTIONS, *_CONTENTS):
        try:
            one = convert(100.0 if whole == "%" else 1.0, whole, unit)
        except Invalid:
            continue
        return Bounds(0.0, float(f"{one:.12g}") if whole in _FRACTIONS else None)
    return None


def is_net(definition: Definition, symbol: Symbol) -> bool:
    """Whether the equation subtracts something, such as a blank, from the symbol."""
    return any(
        any(sign == "+" and symbol.name in _names(term) for sign, term in part.terms)
        and any(sign == "-" for sign, _ in part.terms)
        for part in _parts_of(definition)
        if isinstance(part, Sum)
    )


def _may_be_negative(definition: Definition) -> bool:
    if definition.calibration:
        return False
    return any(
        isinstance(part, Call | Negation)
        or (isinstance(part, Sum) and any(s == "-" for s, _ in part.terms))
        for part in _parts_of(definition)
    )


def _parts_of(definition: Definition) -> Iterator[Expression]:
    for line in parse_equation(definition.equation).lines:
        yield from _parts(line.expression)


def _parts(expression: Expression) -> Iterator[Expression]:
    """The expression, and those within its sums and products."""
    yield expression
    if isinstance(expression, Sum | Product):
        for _, inner in expression.terms if isinstance(expression, Sum) else expression.factors:
            yield from _parts(inner)


def _names(expression: Expression) -> set[str]:
    return {part.name for part in _parts(expression) if isinstance(part, Name)}
