"""The measurement equation for report.typ, read from the very MathML that the pages show."""

from typing import Any
from xml.etree.ElementTree import Element, fromstring

from budgets.charts.equation import equation_mathml
from budgets.exports.pdf.blocks import Formula
from budgets.exports.pdf.typesetting import legible
from labunc.metrology import parse_equation

DEEPEST = 20  # Typst limits the depth of calls
_LAYOUTS = {
    "mfrac": "fraction",
    "msup": "power",
    "msub": "subscript",
    "msqrt": "root",
    "mtable": "lines",
}
_FENCES = {"(": "brackets", "|": "absolute"}


def formula(equation: str) -> Formula:
    lines = fromstring(f"<all>{equation_mathml(equation)}</all>")
    typed = (line.text for line in parse_equation(equation).lines)
    parts = (_part(line) if _depth(line) <= DEEPEST else None for line in lines)
    return Formula(list(zip(parts, typed, strict=True)))


def _depth(element: Element) -> int:
    return 1 + max(map(_depth, element), default=0)


def _part(element: Element) -> Any:
    text = legible(element.text or "")
    if element.tag == "mi" and len(text) == 1:
        return ["italic", text]
    if element.tag == "mo":
        return ["operator", text, "relation" if text == "=" else "vary"]
    if text:
        return text
    if len(element) == 3 and element[0].tag == "mo" and element[0].text in _FENCES:
        return [_FENCES[element[0].text], _part(element[1])]
    return [_LAYOUTS.get(element.tag, "row"), *map(_part, element)]
