"""The preview of an isotope dilution import, as a form whose every cell is one of the plan's."""

from collections.abc import Iterator
from typing import Any

from budgets.importing.forms.new_run import ImportForm
from budgets.importing.plan.import_plan import Cells, cell
from budgets.importing.ratios.plan import RATIO_CELLS, ROW_CELLS
from budgets.importing.ratios.roles import NOT_READ, RATIOS, TAKES, WEIGHINGS, roles_of
from budgets.importing.services.previews import RatioPreview
from labunc.errors import Invalid
from labunc.web.grid import KEY, LOCKED, Column, GridField, mark_cell

_NOT_READ = (NOT_READ, "Not from the file")


class RatioPreviewForm(ImportForm):
    def __init__(self, data: Any, seen: RatioPreview) -> None:
        self.plan, self.cells = seen.plan, seen.plan.cells()
        super().__init__(data, None, seen.run, {})
        self.fields |= {"ratios": self._ratios(), "rows": self._rows(), "symbols": self._symbols()}

    def clean(self) -> None:
        for place, key, value in self._changed():
            try:
                self.plan.field_of(key).clean(value)
            except Invalid as error:
                mark_cell(self, place, str(error))

    def corrections(self) -> Cells:
        return {key: value for _, key, value in self._changed()}

    def _changed(self) -> list[tuple[str, str, Any]]:
        return [
            (place, key, (value or "") if isinstance(self.cells[key], str) else value)
            for place, key, value in self._typed()
            if key in self.cells and (self.cells[key] or None) != (value or None)
        ]

    def _typed(self) -> Iterator[tuple[str, str, Any]]:
        """Yield each cell's place in its grid, its key and its value."""
        cleaned = self.cleaned_data
        for at, row in enumerate(cleaned.get("rows", ())):
            for name in ROW_CELLS:
                yield f"rows.{at}.{name}", cell("row", row.get(KEY), name), row[name]
        for at, row in enumerate(cleaned.get("ratios", ())):
            for name in RATIO_CELLS:
                yield f"ratios.{at}.{name}", cell("ratio", name, row.get(KEY)), row[name]
        for at, row in enumerate(cleaned.get("symbols", ())):
            yield f"symbols.{at}.takes", cell("symbol", row.get(KEY)), row["takes"]

    def _ratios(self) -> GridField:
        choices = [*((name, name) for name in self.plan.columns), _NOT_READ]
        standard = "Mass-bias standard's"
        columns = [
            Column("analyte", "Analyte", read_only=True, width=10),
            Column("ratio", "Ratio to the spike isotope", read_only=True, width=24),
            Column("isotopes", "In the file", "choice", choices=choices, width=28),
            Column("certified", "certified ratio", "number", group=standard, width=15),
            Column("certified_u", "standard u", "number", group=standard, width=13),
            Column("spike", "certified ratio", "number", group="Spike's", width=15),
        ]
        rows = [
            {**vars(one), KEY: cell(one.ratio, one.analyte), "ratio": RATIOS[one.ratio]}
            | {LOCKED: RATIO_CELLS[len(one.cell_names) :]}
            for one in self.plan.ratios
        ]
        return GridField(columns, label="Isotopes", initial=rows, fixed_rows=True)

    def _rows(self) -> GridField:
        choices = list(roles_of(self.plan.definition).items())
        columns = [
            Column("name", "Name", read_only=True, width=22),
            Column("role", "Is", "choice", choices=choices, width=25),
            Column("sample", "Sample", width=18),
            Column("portion", "Portion", "number", width=10),
            *(Column(name, label, "number", "g", width=10) for name, label in WEIGHINGS.items()),
            Column("left_out", "Left out because", width=18),
            Column("place", "In the file", read_only=True, width=12),
        ]
        rows = [
            {**vars(row), KEY: row.index, "name": row.source.name, "place": row.source.place}
            for row in self.plan.rows
        ]
        return GridField(columns, label="Solutions", initial=rows, fixed_rows=True)

    def _symbols(self) -> GridField:
        choices = [*(pair for own in TAKES.values() for pair in own.items()), _NOT_READ]
        columns = [
            Column("name", "Symbol", read_only=True, width=10),
            Column("title", "Label", read_only=True, width=32),
            Column("takes", "Takes", "choice", choices=choices, width=38),
        ]
        rows = [
            {
                KEY: one.name,
                "name": one.name,
                "title": one.title,
                "takes": self.plan.takes[one.name],
            }
            for one in self.plan.symbols
        ]
        return GridField(columns, label="Symbols", initial=rows, fixed_rows=True)
