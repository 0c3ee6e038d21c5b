"""Converts a document's inputs to the rows of four grids, and back."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from statistics import median
from typing import Any

from budgets.calculator.forms.grids import RELATIVE
from budgets.common.forms.reporting import as_fraction, check_symbol, in_percent, probability_from
from labunc.errors import Invalid, within
from labunc.metrology import Calibration, Component, Evidence, Input, parse_unit
from labunc.metrology.document import DIVISORS
from labunc.web.grid import KEY

GridRow = Mapping[str, Any]
Numbered = list[tuple[int, GridRow]]

GRIDS = ("inputs", "components", "calibrations", "standards")
CHANGED = Evidence(
    "note", "Changed in the calculator. The other evidence is for the figures as they were before."
)

_OF_STANDARDS = ("x", "y", "weights", "s", "u_x", "u_y")


def rows_of(inputs: Sequence[Input]) -> dict[str, list[GridRow]]:
    rows: dict[str, list[GridRow]] = {grid: [] for grid in GRIDS}
    for given in inputs:
        components, u = list(given.components), None
        if components and components[0] == Component(standard=components[0].width):
            u = components.pop(0).width
        rows["inputs"].append({**vars(given), KEY: given.name, "u": u})
        rows["components"] += [_component_row(given.name, part) for part in components]
        if given.calibration:
            rows["calibrations"].append(_calibration_row(given.name, given.calibration))
            rows["standards"] += _standard_rows(given.name, given.calibration)
    return rows


def _component_row(name: str, part: Component) -> GridRow:
    return {
        **vars(part),
        "input": name,
        "width": in_percent(part.width) if part.relative else part.width,
        "scale": RELATIVE if part.relative else None,
        "probability": in_percent(part.probability),
        "sensitivity": None if part.sensitivity == 1 else part.sensitivity,
    }


def _calibration_row(name: str, line: Calibration) -> GridRow:
    return {
        **vars(line),
        "input": name,
        "weights": line.weights if isinstance(line.weights, str) else None,
        "stated_u_rel": in_percent(line.stated_u_rel),
    }


def _standard_rows(name: str, line: Calibration) -> list[GridRow]:
    columns = {
        key: cells for key in _OF_STANDARDS if isinstance(cells := getattr(line, key), tuple)
    }
    return [
        {"input": name, **{key: cells[index] for key, cells in columns.items() if cells}}
        | ({KEY: str(index)} if line.noise else {})
        for index in range(len(line.x))
    ]


def read_inputs(rows: Mapping[str, Sequence[GridRow]], opened: Sequence[Input] = ()) -> list[Input]:
    """Read the inputs from the grids. An error's place is its cell, such as `components.2.k`.

    A calibration takes its noise, which no grid shows, from the input that was `opened`.
    """
    lines = {given.name: given.calibration for given in opened}
    names = [row["name"] for row in rows["inputs"]]
    for index, name in enumerate(names):
        if name in names[:index]:
            raise Invalid(f'"{name}" is listed twice. Remove one.', f"inputs.{index}.name")
    components, calibrations, standards = (_by_input(grid, rows[grid], names) for grid in GRIDS[1:])
    inputs = []
    for index, row in enumerate(rows["inputs"]):
        name = row["name"]
        parts = [_component(*numbered) for numbered in components[name]]
        line = _calibration(calibrations[name], standards[name], lines.get(row.get(KEY, "")))
        with within(f"inputs.{index}"):
            inputs.append(_input(row, parts, line))
    return inputs


def with_what_was_opened(typed: Input, opened: Input, as_shown: Input) -> Input:
    """Carry over what the grids do not show, such as evidence, from the opened input."""
    if typed == as_shown:
        return opened
    evidence = tuple(opened.evidence)
    same_figures = replace(typed, name=as_shown.name, label=as_shown.label) == as_shown
    if evidence and not same_figures and CHANGED not in evidence:
        evidence += (CHANGED,)
    kept = {
        key: getattr(opened, key)
        for key in ("source", "holds", "recovery", "loq", "per_sample", "precision_dof")
    }
    if opened.loq is not None and parse_unit(typed.unit) != parse_unit(opened.unit):
        kept["loq"] = None  # it was in the old unit
    return replace(typed, evidence=evidence, **kept)


def _by_input(grid: str, rows: Sequence[GridRow], names: list[str]) -> dict[str, Numbered]:
    found: dict[str, Numbered] = defaultdict(list)
    name = ""
    for index, row in enumerate(rows):
        name = row["input"] or name
        if not name:
            raise Invalid("Name the input that this belongs to.", f"{grid}.{index}.input")
        check_symbol(name, names, f"{grid}.{index}.input")
        found[name].append((index, row))
    return found


def _input(row: GridRow, components: list[Component], line: Calibration | None) -> Input:
    ways = (row["value"] is not None) + bool(row["readings"]) + bool(line) + bool(row["formula"])
    if ways != 1:
        need = "can have only one of" if ways else "needs one of"
        raise Invalid(
            f"{row['name']} {need}: a value, readings, a calibration, a formula.", "value"
        )
    with _at("unit"):
        parse_unit(row["unit"])
    if row["u"] is not None:
        with _at("u"):
            components = [Component(standard=row["u"]), *components]
    return Input(
        name=row["name"],
        label=row["label"],
        unit=row["unit"],
        value=row["value"],
        readings=row["readings"] or None,
        calibration=line,
        formula=row["formula"] or None,
        components=components,
    )


def _component(index: int, row: GridRow) -> Component:
    distribution, relative = row["distribution"] or "normal", row["scale"] == RELATIVE
    with within(f"components.{index}"):
        factors = {
            "k": row["k"],
            "probability": probability_from(row["probability"], "probability", 1),
        }
        given = [key for key, factor in factors.items() if factor is not None]
        if given and distribution in DIVISORS:
            raise Invalid(f"A {distribution} distribution has only its half-width.", given[0])
        if len(given) > 1:
            raise Invalid("Give either k or a probability. Empty one of the two.", "k")
        if row["width"] < 0:
            raise Invalid("An uncertainty cannot be negative.", "width")
        size = "half_width" if distribution in DIVISORS else "expanded" if given else "standard"
        figures: dict[str, Any] = {size: as_fraction(row["width"]) if relative else row["width"]}
        return Component(
            distribution,
            relative=relative,
            sensitivity=1.0 if row["sensitivity"] is None else row["sensitivity"],
            **{key: row[key] for key in ("label", "dof", "shared", "group", "ensemble")},
            **figures | factors,
        )


def _calibration(
    samples: Numbered, standards: Numbered, opened: Calibration | None
) -> Calibration | None:
    if not samples:
        if standards:
            message = 'Give this input a row under "Sample and model" too.'
            raise Invalid(message, f"standards.{standards[0][0]}.input")
        return None
    index, row = samples[-1]
    if len(samples) > 1:
        raise Invalid("An input has one calibration. Remove a row.", f"calibrations.{index}.input")
    if not standards:
        raise Invalid("Enter this input's standards as well.", f"calibrations.{index}.input")
    columns = {key: _column(key, standards) for key in _OF_STANDARDS}
    with within(f"calibrations.{index}"):
        if row["weights"] and columns["weights"]:
            raise Invalid(
                "The standards have weights of their own. Empty one or the other.", "weights"
            )
        figures: dict[str, Any] = {key: cell for key, cell in row.items() if key != "input"}
        figures |= columns | {
            "weights": row["weights"] or columns["weights"] or None,
            "stated_u_rel": as_fraction(row["stated_u_rel"]),
        }
        if opened and opened.noise:
            figures |= _noise_of(opened, standards)
        return Calibration(**{key: cell for key, cell in figures.items() if cell not in (None, "")})


def _noise_of(opened: Calibration, standards: Numbered) -> dict[str, Any]:
    """Each standard keeps its count and its shared errors. A new one has the usual count."""
    places = {str(index): index for index in range(len(opened.x))}
    origins = [places.get(row.get(KEY, "")) for _, row in standards]

    def following(values: Sequence[float], of_new: float) -> tuple[float, ...]:
        return tuple(of_new if index is None else values[index] for index in origins)

    return {
        "noise": opened.noise,
        "counts": following(opened.counts, median(opened.counts)) if opened.counts else (),
        "x_effects": tuple(following(effect, 0.0) for effect in opened.x_effects),
    }


def _column(key: str, standards: Numbered) -> list[float]:
    cells = [row[key] for _, row in standards if row[key] is not None]
    for index, row in standards if cells else ():
        if row[key] is None:
            raise Invalid(
                "The other standards have this, so it is needed.", f"standards.{index}.{key}"
            )
    return cells


@contextmanager
def _at(column: str) -> Iterator[None]:
    try:
        yield
    except Invalid as refusal:
        raise Invalid(str(refusal), column) from None
