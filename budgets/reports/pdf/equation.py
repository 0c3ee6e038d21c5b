"""The measurement equation for report.typ, read from the very MathML that the pages show."""

from typing import Any
from xml.etree.ElementTree import Element, fromstring

from budgets.charts.equation import equation_mathml
from budgets.reports.pdf.blocks import Formula
from budgets.reports.pdf.typesetting import legible

_LAYOUTS = {"mfrac": "fraction", "msup": "power", "msub": "subscript", "msqrt": "root", "mtable": "lines"}
_FENCES = {"(": "brackets", "|": "absolute"}


def formula(equation: str) -> Formula:
    return Formula([_part(line) for line in fromstring(f"<all>{equation_mathml(equation)}</all>")])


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
