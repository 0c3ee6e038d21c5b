"""The measurement equation in type, as MathML, which browsers set without a script."""

from collections.abc import Sequence
from html import escape

from labunc.metrology.equation import (
    Call,
    EquationLine,
    Expression,
    Name,
    Negation,
    Number,
    Power,
    Product,
    Sum,
    parse_equation,
)
from labunc.web.symbols import split_symbol

_SIGNS = {"+": "<mo>+</mo>", "-": "<mo>−</mo>"}
_TERMS_IN_A_ROW = 5
_TIMES = "<mo>·</mo>"
_FUNCTIONS = {"log": "<mi>ln</mi>", "log10": "<msub><mi>log</mi><mn>10</mn></msub>"}


def equation_mathml(text: str) -> str:
    """One <math> element for each line. Raises Invalid if the text is no equation."""
    return "".join(
        f'<math display="block" aria-label="{escape(line.text)}">{_line(line)}</math>'
        for line in parse_equation(text).lines
    )


def _line(line: EquationLine) -> str:
    """Typeset one line, breaking a long sum, which browsers do not do."""
    start = f"{_name(line.name)}<mo>=</mo>"
    if not isinstance(line.expression, Sum) or len(line.expression.terms) <= _TERMS_IN_A_ROW + 2:
        return f"<mrow>{start}{_typeset(line.expression)}</mrow>"
    terms = _terms(line.expression)
    rows = "".join(
        f"<mtr><mtd>{'' if at else start}</mtd>"
        f"<mtd><mspace></mspace>{''.join(terms[at : at + _TERMS_IN_A_ROW])}</mtd></mtr>"
        for at in range(0, len(terms), _TERMS_IN_A_ROW)
    )
    return f'<mtable displaystyle="true">{rows}</mtable>'


def _terms(total: Sum) -> list[str]:
    (_, first), *rest = total.terms
    signed = (_SIGNS[sign] + _bracketed(term, Sum, Negation) for sign, term in rest)
    return [_bracketed(first, Sum), *signed]


def _typeset(expression: Expression) -> str:
    """Typeset an expression as exactly one element: fractions and powers count their children."""
    match expression:
        case Number(_, text):
            return _number(text)
        case Name(name):
            return _name(name)
        case Negation(operand):
            return f"<mrow><mo>−</mo>{_bracketed(operand, Sum, Negation)}</mrow>"
        case Sum():
            return f"<mrow>{''.join(_terms(expression))}</mrow>"
        case Product(factors):
            return _product(factors)
        case Power(base, exponent):
            plain = isinstance(base, Name) or (isinstance(base, Number) and not _scaled(base.text))
            raised = _typeset(base) if plain else _fenced(_typeset(base))
            return f"<msup>{raised}{_typeset(exponent)}</msup>"
        case Call("sqrt", argument):
            return f"<msqrt>{_typeset(argument)}</msqrt>"
        case Call("abs", argument):
            return _fenced(_typeset(argument), "||")
        case Call(function, argument):
            name = _FUNCTIONS.get(function, f"<mi>{function}</mi>")
            return f"<mrow>{name}{_fenced(_typeset(argument))}</mrow>"


def _product(factors: Sequence[tuple[str, Expression]]) -> str:
    """Typeset a product with divisors under the factors before them: a·b/c·d keeps its order."""
    fractions: list[tuple[list[Expression], list[Expression]]] = []
    for operator, factor in factors:
        if operator == "*" and (not fractions or fractions[-1][1]):
            fractions.append(([], []))
        fractions[-1][operator == "/"].append(factor)
    parts = [
        f"<mfrac>{_level(above)}{_level(below)}</mfrac>" if below else _factors(above)
        for above, below in fractions
    ]
    return f"<mrow>{_TIMES.join(parts)}</mrow>"


def _level(factors: Sequence[Expression]) -> str:
    """A numerator or denominator. The bar is bracket enough for a lone sum."""
    return _typeset(factors[0]) if len(factors) == 1 else _factors(factors)


def _factors(factors: Sequence[Expression]) -> str:
    return f"<mrow>{_TIMES.join(_bracketed(f, Sum, Negation) for f in factors)}</mrow>"


def _bracketed(expression: Expression, *kinds: type) -> str:
    markup = _typeset(expression)
    return _fenced(markup) if isinstance(expression, kinds) else markup


def _fenced(markup: str, fences: str = "()") -> str:
    # Some mathematical fonts swell a bracket that has nothing tall to enclose.
    stretchy = str("<mfrac>" in markup or "<msqrt>" in markup).lower()
    left, right = (
        f'<mo stretchy="{stretchy}" lspace="0" rspace="0">{fence}</mo>' for fence in fences
    )
    return f"<mrow>{left}{markup}{right}</mrow>"


def _name(name: str) -> str:
    symbol = split_symbol(name)
    base = f"<mi>{escape(symbol.base)}</mi>"
    if not symbol.subscript:
        return base
    return f"<msub>{base}<mtext>{escape(symbol.subscript)}</mtext></msub>"


def _scaled(number: str) -> bool:
    return "e" in number.lower()


def _number(text: str) -> str:
    if not _scaled(text):
        return f"<mn>{text}</mn>"
    digits, _, power = text.lower().partition("e")
    exponent = ("−" if power.startswith("-") else "") + (power.lstrip("+-0") or "0")
    return f"<mrow><mn>{digits}</mn><mo>×</mo><msup><mn>10</mn><mn>{exponent}</mn></msup></mrow>"
