"""Extends a plain method, which reports the solution, by the steps that lead to the sample."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

from budgets.domain.definition import Definition
from budgets.domain.method_file import definition_json
from labunc.errors import Invalid
from labunc.metrology import check_units

BLANK, MASS, VOLUME, RECOVERY = "blank", "mass", "volume", "recovery"

_PLAIN = {"c_0": "calibration", "f_std": "standards", "d": "dilution"}
_SYMBOLS = {
    BLANK: {"name": "c_b", "source": "blank", "label": "Procedural blank"},
    VOLUME: {"name": "V", "source": "volume", "label": "Final volume"},
    MASS: {"name": "m", "source": "weighing", "label": "Sample mass"},
    RECOVERY: {"name": "R", "source": "spike_recovery", "label": "Recovery"},
}
_USUAL_UNITS = {MASS: ("mg/kg", "mmol/kg"), VOLUME: ("µg", "µmol")}


def parts_in(definition: Definition) -> set[str] | None:
    """Return the parts that a plain method has been given, or None for any other method."""
    sources = {symbol.name: symbol.source for symbol in definition.symbols}
    parts = {part for part, symbol in _SYMBOLS.items() if symbol["name"] in sources}
    expected = _PLAIN | {_SYMBOLS[part]["name"]: _SYMBOLS[part]["source"] for part in parts}
    is_plain = sources == expected and definition.equation.split() == _equation(parts).split()
    return parts if is_plain else None


def addable_parts(definition: Definition) -> set[str]:
    """Standard addition has no common line from which a blank could be read."""
    parts = parts_in(definition)
    if parts is None:
        return set()
    by_addition = definition.entries.get("c_0.model") == "addition"
    return set(_SYMBOLS) - parts - ({BLANK} if by_addition else set())


def reports_solution(definition: Definition) -> bool:
    """Whether it is a plain method whose result is still a concentration in the solution."""
    parts = parts_in(definition)
    return parts is not None and not parts & {MASS, VOLUME}


def proposed_unit(definition: Definition, added: Collection[str]) -> str:
    """Return the result's usual unit once these parts are added, or "" if none fits."""
    if MASS not in added and VOLUME not in added:
        return definition.unit
    parts = {*(parts_in(definition) or ()), *added}
    units = {symbol.name: symbol.input_unit for symbol in definition.symbols}
    units = {"c_b": units["c_0"], "V": "mL", "m": "g", "R": ""} | units
    used = {name: units[name] for name in (*_PLAIN, *(_SYMBOLS[one]["name"] for one in parts))}
    for unit in _USUAL_UNITS[MASS if MASS in parts else VOLUME]:
        with suppress(Invalid):
            check_units(_equation(parts), used, unit)
            return unit
    return ""


def with_preparation(definition: Definition, added: Collection[str], unit: str) -> dict[str, Any]:
    """Return the definition's JSON with these parts. With no `unit`, it takes the proposed one."""
    before = parts_in(definition)
    if before is None or definition.calibration is None:
        raise Invalid("This method has an equation of its own. Add the symbols in its editor.")
    if not added:
        raise Invalid("Tick at least one step.")
    if refused := sorted(set(added) - addable_parts(definition)):
        raise Invalid(f"The method cannot be given a {refused[0]}, or has one already.")
    parts, unit = before | set(added), unit or proposed_unit(definition, added)
    rescales = MASS in added or VOLUME in added
    if rescales:
        _check_scale(definition.calibration.unit, parts, unit)
    limited = [one.limits for one in definition.analytes] + [one.limits for one in definition.sums]
    if (rescales or unit != definition.unit) and any(limited):
        raise Invalid(
            f"The method has limits in {definition.unit}, which would not fit a result in {unit}. "
            "Remove them in its editor first, and enter the new ones afterwards."
        )
    content = definition_json(definition)
    own_units = {BLANK: {"unit": definition.calibration.unit}}
    content["symbols"] += [_SYMBOLS[p] | own_units.get(p, {}) for p in _SYMBOLS if p in added]
    if RECOVERY in added:
        content["entries"] = {**definition.entries, "R.treatment": "correct"}
    if rescales:
        name, label, measurand = _result(parts)
        content |= {"labels": {name: label}, "measurand": measurand}
    return content | {
        "equation": _equation(parts),
        "unit": unit,
        "steps": _steps(definition, added),
    }


def _check_scale(calibration_unit: str, parts: Collection[str], unit: str) -> None:
    if not calibration_unit:
        raise Invalid("The calibration has no unit. Give c_0 one in the method's editor first.")
    if not unit and VOLUME not in parts:
        raise Invalid(
            f"A mass alone does not turn {calibration_unit} into a content of the sample. "
            "Tick the final volume too.",
            VOLUME,
        )
    if not unit:
        raise Invalid(f"No usual unit follows from {calibration_unit}. Enter one.", "unit")


def _equation(parts: Collection[str]) -> str:
    found = "(c_0 * d - c_b) * f_std" if BLANK in parts else "c_0 * f_std * d"
    factors = {VOLUME: " * V", MASS: " / m", RECOVERY: " / R"}
    return f"{_result(parts)[0]} = {found}" + "".join(factors[p] for p in factors if p in parts)


def _result(parts: Collection[str]) -> tuple[str, str, str]:
    """Return the result's symbol, its label and the measurand."""
    if MASS in parts:
        return "w", "Content", "The content of the analyte in the sample, by mass, as weighed."
    if VOLUME in parts:
        return "a", "Amount", "The amount of the analyte in the whole sample."
    return "c", "Concentration", "The concentration of the analyte in the sample solution."


def _steps(definition: Definition, added: Collection[str]) -> list[str]:
    first = {
        MASS: "Weigh a portion of the sample",
        VOLUME: "Bring the sample into solution, and make it up to volume",
        BLANK: "Take procedural blanks through the same preparation",
    }
    last = ["Determine the recovery on a sample spiked before its preparation"]
    return [
        *(first[p] for p in first if p in added),
        *definition.steps,
        *last * (RECOVERY in added),
    ]
