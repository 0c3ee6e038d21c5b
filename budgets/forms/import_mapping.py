"""The form in which a user says what the columns of an unknown layout mean."""

from typing import Any

from django import forms

from budgets.importers.columns import OF_ROW, Column, Role
from budgets.importers.layouts.plain import guess_columns
from budgets.importers.mapping import ColumnMapping
from labunc.errors import Invalid
from labunc.tables import Sheet
from labunc.tables.sheet import column_letters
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

    def __init__(self, data: Any, sheet: Sheet, header: int, kept: ColumnMapping | None) -> None:
        super().__init__(data, initial={"name": kept.name if kept else ""})
        if sheet.width > MAX_COLUMNS:
            raise Invalid(f"At most {MAX_COLUMNS:,} columns can be mapped. Export fewer.")
        self.headings = tuple(sheet.texts(header))
        known = kept.columns_under(self.headings) if kept else guess_columns(self.headings)[0]
        meanings = {column.index: column for column in known or ()}
        rows = []
        for index, heading in enumerate(self.headings):
            below = (
                sheet.text(row, index)
                for row in range(header + 1, min(header + 9, len(sheet.rows)))
            )
            row = {
                "heading": f"{column_letters(index)}: {heading}",
                "values": "; ".join(filter(None, below))[:40],
            }
            if column := meanings.get(index):
                row |= {"role": column.role.value, "analyte": column.analyte, "unit": column.unit}
            rows.append(row)
        choices = [(role.value, label) for role, label in MEANINGS]
        columns = [
            grid.Column("heading", "Column", read_only=True, width=24),
            grid.Column("values", "First values", read_only=True, width=30),
            grid.Column("role", "Holds", "choice", choices=choices, width=30),
            grid.Column("analyte", "Analyte", width=16),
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
