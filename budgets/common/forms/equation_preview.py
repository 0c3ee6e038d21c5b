"""Checks an equation and its units while it is being typed."""

from collections.abc import Mapping
from dataclasses import dataclass

from labunc.errors import Invalid
from labunc.metrology import parse_equation
from labunc.metrology.compiler import checked_model
from labunc.metrology.findings import repeated_conversion


@dataclass(frozen=True)
class EquationPreview:
    """The check's outcome. `equation` is "" if unreadable, and `unit` None until units agree."""

    equation: str = ""
    problem: str = ""
    unit: str | None = None
    has_units: bool = False
    waiting_for: tuple[str, ...] = ()


def preview(equation: str, units: Mapping[str, str], unit: str) -> EquationPreview:
    """Parse the equation, and check its units once `units` has every symbol."""
    try:
        symbols = parse_equation(equation).symbols
    except Invalid as refusal:
        return EquationPreview(problem=str(refusal) if equation.strip() else "")
    if missing := tuple(name for name in symbols if name not in units):
        return EquationPreview(equation, waiting_for=missing)
    used = tuple(units[name] for name in symbols)
    try:
        model = checked_model(equation, symbols, used, unit)
    except Invalid as refusal:
        return EquationPreview(equation, problem=str(refusal))
    warnings = " ".join(finding.message for finding in repeated_conversion(model))
    return EquationPreview(equation, problem=warnings, unit=model.unit, has_units=any(used))
