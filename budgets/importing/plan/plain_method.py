"""The plain method for a file: every line is an analyte, and a result is its concentration."""

from collections import Counter
from contextlib import suppress
from typing import Any

from budgets.domain.method_file import MAX_ANALYTES
from budgets.domain.method_templates import templates
from budgets.importers import Export, Kind
from budgets.importers.standards_table import StandardsTable
from budgets.importing.plan.additions import holds_additions, with_additions
from budgets.importing.plan.internal_standards import with_unmarked
from budgets.importing.plan.matching import IN_WATER, factor_between
from budgets.importing.plan.solution_names import amounts_in
from labunc.errors import Invalid
from labunc.metrology.units import parse_unit


def plain_method(
    export: Export, table: StandardsTable | None = None, unit: str | None = None
) -> dict[str, Any]:
    """Make its definition. It has one `unit`, by default that of most lines.

    A file of additions gets standard addition, and one of isotope ratios isotope dilution.
    Lines whose unit does not convert to that, as mmol/L to mg/L, are no part of it.
    """
    if export.holds_ratios:
        return templates()["isotope_dilution"].content
    by_addition = holds_additions(export)
    units = units_of(with_additions(export, by_addition))
    if unit is None:
        unit = _commonest(list(units.values())) or _unit_of_standards(export, table)
    names = [name for name, own in units.items() if not own or _converts(own, unit)]
    if not units:
        raise Invalid("The file holds internal standards only. Export it with its analytes.")
    if len(names) > MAX_ANALYTES:
        raise Invalid(
            f"The file has {len(names)} lines, and a method holds at most {MAX_ANALYTES}. "
            "Export it in parts, or import it into a run of a method with the lines you need."
        )
    content = templates()["standard_addition" if by_addition else "plain"].content
    for symbol in content["symbols"]:
        if symbol["source"] == "calibration":
            symbol["unit"] = unit
    return content | {"unit": unit, "analytes": [{"name": name} for name in names or units]}


def units_of(export: Export) -> dict[str, str]:
    """By line, the unit of its concentrations in the file, or "". Internal standards are apart."""
    units = {one.name: "" for one in with_unmarked(export).analytes if not one.is_internal_standard}
    for solution in export.solutions:
        for name, reading in solution.readings.items():
            if units.get(name) == "":
                own = reading.nominal_unit if reading.measured is None else reading.measured_unit
                units[name] = own if reading.has_figure or reading.nominal else ""
    return units


def _unit_of_standards(export: Export, table: StandardsTable | None) -> str:
    """Take the table's unit, else that of the standards' names unless the file's figures differ."""
    if table and (unit := _commonest([nominal.unit for nominal in table.nominals])):
        return unit
    named = []
    for standard in (one for one in export.solutions if one.kind is Kind.STANDARD):
        figures = [x for r in standard.readings.values() if (x := r.nominal or r.measured)]
        named += [
            amount.unit
            for amount in amounts_in(standard.name)
            if not figures or any(0.8 * x < amount.value < 1.25 * x for x in figures)
        ]
    return _commonest(named)


def _commonest(units: list[str]) -> str:
    for unit, _ in Counter(IN_WATER.get(one.lower(), one) for one in units if one).most_common():
        with suppress(Invalid):
            parse_unit(unit)
            return unit[:-1] + "L" if unit.endswith(("/l", "/ml")) else unit
    return ""


def _converts(unit: str, target: str) -> bool:
    with suppress(Invalid):
        return bool(factor_between(unit, target))
    return False
