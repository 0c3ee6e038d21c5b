"""The analytes as one grid, with a row for each line."""

from dataclasses import replace
from typing import Any

from budgets.common.forms.reporting import (
    limit_columns,
    limits_row,
    read_limits,
)
from budgets.domain.definition import Analyte, Line
from budgets.domain.method_file import MAX_ANALYTES, MAX_LINES, read_line, read_name
from budgets.methods.changes import Change
from budgets.methods.forms.editor_part import PartForm
from labunc.errors import Invalid, within
from labunc.web.grid import KEY, Column, GridField


class AnalytesForm(PartForm):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        analytes = self.definition.analytes
        self.has_lines = bool(self.definition.calibration) or any(
            analyte.lines != (Line(analyte.name),) for analyte in analytes
        )
        self.fields["analytes"] = GridField(
            [
                Column("analyte", "Analyte", required=True, width=14),
                *(self._line_columns() if self.has_lines else ()),
                *limit_columns(self.definition.unit),
            ],
            label="Analytes",
            required=True,
            error_messages={"required": "Name at least one analyte: the thing that is measured."},
            max_rows=MAX_ANALYTES * MAX_LINES,
            initial=[
                {
                    KEY: analyte.name,
                    "analyte": analyte.name,
                    **vars(line),
                    "name": "" if line.name == analyte.name else line.name,
                    **limits_row(analyte.limits if line is analyte.lines[0] else None),
                }
                for analyte in analytes
                for line in analyte.lines
            ],
        )

    def change(self) -> Change:
        analytes: dict[str, Analyte] = {}
        rows = self.cleaned_data["analytes"]
        for index, row in enumerate(rows):
            with within(f"analytes.{index}"):
                analytes[row["analyte"]] = self._with_row(analytes, row)
        known = self.definition.lines_of
        renamed: dict[str, str] = {}
        for row in rows:
            old, new = row.get(KEY), row["analyte"]
            if old in known and old not in analytes and new not in (*known, *renamed.values()):
                renamed.setdefault(old, new)
        wanted = replace(self.definition, analytes=tuple(analytes.values()))
        return Change(self.definition, wanted, analytes=renamed)

    def _with_row(self, analytes: dict[str, Analyte], row: dict[str, Any]) -> Analyte:
        with within("analyte"):
            name = read_name(row["analyte"])
        if name not in analytes and len(analytes) == MAX_ANALYTES:
            raise Invalid(f"A method has at most {MAX_ANALYTES} analytes.", "analyte")
        analyte = analytes.get(name, Analyte(name, ()))
        cells = {key: row.get(key) for key in ("low", "high", "standards")}
        line = read_line({"name": row.get("name") or name, **cells})
        if any(line.name == other.name for one in analytes.values() for other in one.lines):
            if not self.has_lines:
                raise Invalid(f'"{name}" is listed twice. Remove one.', "analyte")
            raise Invalid(f'"{line.name}" is listed twice. Give each line its own name.', "name")
        if len(analyte.lines) == MAX_LINES:
            raise Invalid(f"An analyte has at most {MAX_LINES} lines.", "name")
        limits = read_limits(row)
        if limits and analyte.limits and limits != analyte.limits:
            raise Invalid(f"An earlier row gives {name} other limits. Give them once.", "upper")
        return Analyte(name, (*analyte.lines, line), analyte.limits or limits)

    def _line_columns(self) -> list[Column]:
        calibration = self.definition.calibration
        unit = calibration.unit if calibration else ""
        named = "An isotope, wavelength or peak, such as 27Al. If empty, the analyte's name."
        return [
            Column("name", "Line", help=named, width=13),
            Column("low", "from", "number", unit, group="Working range", width=11),
            Column("high", "to", "number", unit, group="Working range", width=11),
            Column(
                "standards", "Standards", "numbers", unit, help="Separated by spaces.", width=28
            ),
        ]
