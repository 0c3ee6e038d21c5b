from xml.etree import ElementTree

import pytest

from budgets.charts.equation import equation_mathml


def read_aloud(element):
    """The typeset equation as text, with braces where the type alone does the grouping."""
    parts = [read_aloud(child) for child in element]
    forms = {"mfrac": "{%s}/{%s}", "msup": "%s^{%s}", "msub": "%s_%s", "msqrt": "√{%s}"}
    if element.tag in forms:
        return forms[element.tag] % tuple(parts)
    return element.text or "".join(parts)


@pytest.mark.parametrize(
    ("typed", "typeset"),
    [
        ("gamma0 * V / m * f_D", "{γ_0·V}/{m}·f_D"),
        ("a / b / c", "{a}/{b·c}"),
        ("a / (b / c)", "{a}/{{b}/{c}}"),
        ("(a + b) / (c - d)", "{a+b}/{c−d}"),
        ("(a + b) * c / d", "{(a+b)·c}/{d}"),
        ("a - (b - c)", "a−(b−c)"),
        ("a - -b", "a−(−b)"),
        ("-(a + b)", "−(a+b)"),
        ("a - b + c - d + e - f + g - (h + i)", "a−b+c−d+e−f+g−(h+i)"),
        ("-a^2", "−a^{2}"),
        ("(-a)^2", "(−a)^{2}"),
        ("(a^b)^c", "(a^{b})^{c}"),
        ("a^b^c", "a^{b^{c}}"),
        ("(a / b)^2", "({a}/{b})^{2}"),
        ("1e-06^2", "(1×10^{−6})^{2}"),
        ("sqrt(a) + abs(b) + log(c) + log10(d)", "√{a}+|b|+ln(c)+log_10(d)"),
    ],
)
def test_the_typeset_equation_means_what_was_typed(typed, typeset):
    assert read_aloud(ElementTree.fromstring(equation_mathml(f"y = {typed}"))) == f"y={typeset}"
