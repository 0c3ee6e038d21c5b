"""The form in which a user says what the columns of an unknown layout mean."""

from typing import Any

from django import forms

from budgets.importers.columns import OF_ROW, Column, Role
from budgets.importers.layouts.plain import guess_columns
from budgets.importers.mapping import ColumnMapping, Header
from labunc.errors import Invalid
from labunc.tables.sheet import column_letters, text_of
from labunc.web import grid

MAX_COLUMNS = 2_000
MEANINGS = (
    (Role.NAME, "Name of the solution"),
    (Role.TYPE, "Kind of solution"),
    (Role.SIGNAL, "Signal"),
    (Role.SIGNAL_REPLICATE, "Signal, one replicate"),
    (Role.SIGNAL_RSD, "Signal, RSD in %"),
    (Role.SIGNAL_SD, "Signal, standard deviation"),
    (Role.NOMINAL, "Nominal concentration"),
    (Role.ADDED, "Concentration added to the sample"),
    (Role.MEASURED, "Concentration as measured"),
    (Role.MEASURED_REPLICATE, "Concentration as measured, one replicate"),
    (Role.CONCENTRATION, "Concentration with the dilution"),
    (Role.CONCENTRATION_REPLICATE, "Concentration with the dilution, one replicate"),
    (Role.CONCENTRATION_RSD, "Concentration, RSD in %"),
    (Role.CONCENTRATION_SD, "Concentration, standard deviation"),
    (Role.ANALYTE, "Analyte of the row"),
    (Role.UNIT, "Unit of the row"),
    (Role.DILUTION, "Dilution factor"),
    (Role.REPLICATE, "Number of the replicate"),
    (Role.COUNT, "Count of replicates"),
    (Role.FLAG, "Flag"),
    (Role.REJECTED, "Rejected (true or false)"),
)


class MappingForm(forms.Form):
    name = forms.CharField(
        label="Name of this layout",
        max_length=200,
        help_text="Such as the instrument's. The next file with these headings is read this way.",
    )

    def __init__(self, data: Any, header: Header, kept: ColumnMapping | None) -> None:
        super().__init__(data, initial={"name": kept.name if kept else ""})
        sheet = header.sheet
        if sheet.width > MAX_COLUMNS:
            raise Invalid(f"At most {MAX_COLUMNS:,} columns can be mapped. Export fewer.")
        self.headings = header.headings
        known = kept.columns_under(self.headings) if kept else guess_columns(self.headings)[0]
        meanings = {column.index: column for column in known or ()}
        rows = []
        for index, heading in enumerate(self.headings):
            below = (text_of(cells[index]) for cells in sheet.rows[header.row + 1 : header.row + 9])
            row = {
                "heading": f"{column_letters(index)}: {heading}",
                "values": "; ".join(filter(None, below))[:40],
            }
            if column := meanings.get(index):
                row |= {"role": column.role.value, "analyte": column.analyte, "unit": column.unit}
            rows.append(row)
        choices = [(role.value, label) for role, label in MEANINGS]
        columns = [
            grid.Column("heading", "Column", read_only=True, width=38),
            grid.Column("values", "First values", read_only=True, width=30),
            grid.Column("role", "Holds", "choice", choices=choices, width=40),
            grid.Column("analyte", "Analyte", width=22),
            grid.Column("unit", "Unit", width=8),
        ]
        self.fields["columns"] = grid.GridField(
            columns,
            label="Columns",
            initial=rows,
            fixed_rows=True,
            help_text="Columns left empty are not read. Name the analyte unless a column gives it.",
        )

    def mapping(self) -> ColumnMapping:
        rows = zip(self.cleaned_data["columns"], self.headings, strict=False)
        columns = [
            Column(index, role, "" if role in OF_ROW else row["analyte"], row["unit"])
            for index, (row, _) in enumerate(rows)
            if row["role"] and (role := Role(row["role"]))
        ]
        return ColumnMapping(self.cleaned_data["name"], self.headings, tuple(columns))
