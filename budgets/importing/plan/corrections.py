"""Checks corrections that come by the name of their cell, as a program sends them."""

from collections.abc import Iterable

from budgets.domain.fields import Field, Kind, Sign
from budgets.domain.lines import BLANK_USES, WEIGHTINGS
from budgets.importing.plan.import_plan import (
    ADD,
    ALL_SERIES,
    EACH_SERIES,
    KINDS,
    REPLACE,
    Cells,
    Plan,
)
from labunc.errors import Invalid, within
from labunc.metrology.calibration import MODELS
from labunc.metrology.calibration.prediction import ADDITION
from labunc.wording import did_you_mean, quoted

_MAY_BE_EMPTY = {
    **dict.fromkeys(("column", "unit", "internal_standard", "left_out", "reference"), ""),
    "spike_of": "",
    **dict.fromkeys(("dilution", "nominal", "stated_percent", "stock_percent"), None),
}


def checked_cells(plan: Plan, cells: Cells) -> Cells:
    """Validate the cells and return those that differ from the plan."""
    shown, fields, checked = plan.cells(), _fields(plan), {}
    for key, raw in cells.items():
        with within(key, quoted(key)):
            require_among(shown, key)
            if raw == shown[key]:
                continue
            name = _name_of(key)
            value = fields[name].clean(raw)
            if value is None and name not in _MAY_BE_EMPTY:
                raise Invalid("This cannot be empty.")
            checked[key] = _MAY_BE_EMPTY[name] if value is None else value
    after = shown | checked
    if after["stated_percent"] and not after["reference"]:
        raise Invalid("An assessor will ask where the stated figure comes from.", "reference")
    return checked


def require_among(shown: Cells, key: str) -> None:
    if key not in shown:
        raise Invalid(f"The preview has no such cell.{did_you_mean(key, list(shown)[:999])}")


def _name_of(key: str) -> str:
    path = key.split(".")
    return path[{"row": 2, "line": 1}.get(path[0], 0)]


def _fields(plan: Plan) -> dict[str, Field]:
    analytes = [analyte.name for analyte in plan.export.analytes]
    fields = [
        _choice("series", [*map(str, range(1, plan.series_count + 1)), ALL_SERIES, EACH_SERIES]),
        _choice("earlier", [REPLACE, ADD]),
        _choice("kind", dict(KINDS)),
        _choice("column", analytes),
        _choice("internal_standard", analytes),
        _choice("model", [*MODELS, ADDITION]),
        _choice("weighting", dict(WEIGHTINGS)),
        _choice("blank", dict(BLANK_USES)),
        *(Field(name, name, Kind.TEXT) for name in ("name", "unit", "left_out", "reference")),
        Field("spike_of", "spike_of", Kind.TEXT),
        *(Field(name, name, sign=Sign.POSITIVE) for name in ("dilution", "stated_percent")),
        *(Field(name, name, sign=Sign.NOT_NEGATIVE) for name in ("nominal", "stock_percent")),
    ]
    return {field.name: field for field in fields}


def _choice(name: str, keys: Iterable[str]) -> Field:
    return Field(name, name, Kind.CHOICE, choices=tuple((key, key) for key in keys))
