"""What can be said of an equation while it is being typed."""

from collections.abc import Mapping
from dataclasses import dataclass

from labunc.errors import Invalid
from labunc.metrology import check_units, parse_equation


@dataclass(frozen=True)
class Preview:
    """`equation` is empty if it cannot be read. `unit` is None until the units agree."""

    equation: str = ""
    problem: str = ""
    unit: str | None = None
    has_units: bool = False
    waiting_for: tuple[str, ...] = ()


def preview(equation: str, units: Mapping[str, str], unit: str) -> Preview:
    """The units are checked once `units` has every symbol."""
    try:
        symbols = parse_equation(equation).symbols
    except Invalid as refusal:
        return Preview(problem=str(refusal) if equation.strip() else "")
    if missing := tuple(name for name in symbols if name not in units):
        return Preview(equation, waiting_for=missing)
    used = {name: units[name] for name in symbols}
    try:
        return Preview(
            equation, unit=check_units(equation, used, unit), has_units=any(used.values())
        )
    except Invalid as refusal:
        return Preview(equation, problem=str(refusal))
