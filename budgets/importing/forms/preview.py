"""The preview of an import, as a form whose every cell is one of the plan's."""

from collections.abc import Iterator
from typing import Any

from django import forms

from budgets.domain.lines import BLANK_USES, WEIGHTINGS
from budgets.importing.forms.new_run import ImportForm
from budgets.importing.plan.import_plan import (
    ADD,
    ALL_SERIES,
    EACH_SERIES,
    FITTING_CELLS,
    KINDS,
    OWN_CELLS,
    REPLACE,
    ROW_CELLS,
    SAMPLE,
    Cells,
    PlannedRow,
    cell,
)
from budgets.importing.services.import_rows import lacking_u
from budgets.importing.services.previews import LinePreview
from labunc.metrology.calibration import MODELS
from labunc.metrology.calibration.prediction import ADDITION
from labunc.web.forms import NumberField
from labunc.web.grid import KEY, LOCKED, Column, GridField
from labunc.wording import some_of

LINE_CELLS = ("column", "unit", "internal_standard", *FITTING_CELLS)
EARLIER = ((REPLACE, "Replace them"), (ADD, "Keep them, and add these"))
_SPIKE_OF = "The sample that a spike or an addition was made from."
_NOMINAL_GRIDS = {
    "nominals": ("Nominal concentrations", "Standard"),
    "checks": ("What checks should read, and what spikes add", "Check or spike"),
}


class PreviewForm(ImportForm):
    stated_percent = NumberField(
        label="Relative standard uncertainty (%)", positive=True, required=False
    )
    reference = forms.CharField(
        label="Where the figure comes from",
        max_length=500,
        required=False,
        help_text="A validation report, a control chart or a top-down study.",
    )
    stock_percent = NumberField(
        label="Relative u of the stock (%)",
        required=False,
        help_text="From its certificate: U/k. Without it, a finding says that U is too small.",
    )
    standards = forms.FileField(
        label="Table of standards",
        required=False,
        widget=forms.FileInput({"data-submit": ""}),
        help_text='A row to a standard, and a column "Nominal" or one to each analyte.',
    )

    def __init__(self, data: Any, seen: LinePreview, files: Any = None) -> None:
        plan = self.plan = seen.plan
        self.cells = plan.cells()
        super().__init__(data, files, seen.run, {name: self.cells[name] for name in OWN_CELLS})
        self.lacking_u = lacking_u(plan, seen.data)
        self.lacking_text = some_of(self.lacking_u)
        if not self.lacking_u:
            del self.fields["stated_percent"], self.fields["reference"]
        symbol, stock = (
            seen.data.definition.calibration,
            seen.data.definition.symbol_of("standards"),
        )
        if stock is None or stock.as_in_study or seen.data.entry(stock, "stock", ""):
            del self.fields["stock_percent"]
        self.fields["lines"] = self._lines()
        self.fields["rows"] = self._rows()
        for name, rows in (("nominals", plan.standards), ("checks", plan.checks)):
            if rows and plan.matched:
                self.fields[name] = self._nominals(name, rows, symbol.unit if symbol else "")
        if plan.series_count > 1:
            numbers = [(str(n), f"Only number {n}") for n in range(1, plan.series_count + 1)]
            each = (EACH_SERIES, "Each for the solutions after it")
            choices = [each, *numbers, (ALL_SERIES, "All, fitted as one")]
            self.fields["series"] = forms.ChoiceField(label="Calibrations to take", choices=choices)
        if plan.earlier:
            label = "Readings that the run already has"
            self.fields["earlier"] = forms.ChoiceField(label=label, choices=EARLIER)

    def clean(self) -> None:
        cleaned = self.cleaned_data
        if cleaned.get("stated_percent") and not cleaned.get("reference"):
            self.add_error("reference", "An assessor will ask where the figure comes from.")
        if (cleaned.get("stock_percent") or 0) < 0:
            self.add_error("stock_percent", "This must be zero or more.")
        grids = {"rows": ["dilution"], **dict.fromkeys(_NOMINAL_GRIDS, self._nominal_names())}
        for grid, names in grids.items():
            field = self.fields.get(grid)
            for index, row in enumerate(cleaned.get(grid, ())):
                for name in names:
                    value = row[name]
                    is_wrong = value is not None and (value < 0 or (value == 0 and grid == "rows"))
                    if is_wrong and isinstance(field, GridField):
                        self.add_error(grid, field.mark(index, name, "This must be above zero."))

    def corrections(self) -> Cells:
        return {key: value for key, value in self._typed() if self.cells.get(key, value) != value}

    def _typed(self) -> Iterator[tuple[str, Any]]:
        cleaned = self.cleaned_data
        yield from ((name, cleaned[name]) for name in OWN_CELLS if name in cleaned)
        for row in cleaned["rows"]:
            yield from ((cell("row", row.get(KEY), name), row[name]) for name in ROW_CELLS)
        for row in cleaned["lines"]:
            for name in LINE_CELLS:
                if row[name] or name not in FITTING_CELLS:
                    yield cell("line", name, row.get(KEY)), row[name] or ""
        for row in (*cleaned.get("nominals", ()), *cleaned.get("checks", ())):
            for name, match in zip(self._nominal_names(), self.plan.matched, strict=True):
                yield cell("nominal", row.get(KEY), match.line.name), row[name]

    def _lines(self) -> GridField:
        analytes = [(analyte.name, analyte.name) for analyte in self.plan.export.analytes]
        models = [(key, text.capitalize()) for key, text in MODELS.items()]
        if any(match.is_addition for match in self.plan.matches):
            models.append((ADDITION, "Standard addition"))
        weightings = [pair for pair in WEIGHTINGS if pair[0] not in ("given", "both_axes")]
        weightings += [p for p in WEIGHTINGS if p not in weightings and p[0] in self.cells.values()]
        columns = [
            Column("line", "Line of the method", read_only=True, width=22),
            Column("column", "Analyte in the file", "choice", choices=analytes, width=26),
            Column("unit", "Unit in the file", width=8),
            Column("internal_standard", "Internal standard", "choice", choices=analytes, width=22),
            Column("model", "Model", "choice", choices=models, width=27),
            Column("weighting", "Weights", "choice", choices=weightings, width=28),
            Column("blank", "Calibration blank", "choice", choices=BLANK_USES, width=32),
        ]
        rows, fitted = [], set()
        for match in self.plan.matches:
            row = {name: self.cells[cell("line", name, match.line.name)] for name in LINE_CELLS}
            if not match.column or match.analyte in fitted:
                row |= {**dict.fromkeys(FITTING_CELLS), LOCKED: FITTING_CELLS}
            if match.column:
                fitted.add(match.analyte)
            rows.append({KEY: match.line.name, "line": match.line.name, **row})
        return GridField(columns, label="Lines", initial=rows, fixed_rows=True)

    def _rows(self) -> GridField:
        kinds = [(kind, str(label)) for kind, label in KINDS]
        samples = list(dict.fromkeys(row.name for row in self.plan.rows if row.kind == SAMPLE))
        columns = [
            Column("name", "Name", required=True, width=26),
            Column("kind", "Kind", "choice", choices=kinds, required=True, width=26),
            Column("dilution", "Dilution factor", "number"),
            Column("left_out", "Left out because", width=26),
            Column("spike_of", "Spike of", suggestions=samples, width=18, help=_SPIKE_OF),
            Column("place", "In the file", read_only=True, width=28),
        ]
        rows = [
            {KEY: row.index, "place": ", ".join(filter(None, (row.source.place, row.source.type)))}
            | {name: getattr(row, name) for name in ROW_CELLS}
            for row in self.plan.rows
        ]
        return GridField(columns, label="Solutions", initial=rows, fixed_rows=True)

    def _nominals(self, grid: str, solutions: list[PlannedRow], unit: str) -> GridField:
        label, heading = _NOMINAL_GRIDS[grid]
        matches = dict(zip(self._nominal_names(), self.plan.matched, strict=True))
        columns = [Column("name", heading, read_only=True, width=20)]
        columns += [
            Column(name, match.line.name, "number", unit) for name, match in matches.items()
        ]
        rows = [
            {KEY: row.index, "name": row.name}
            | {
                name: self.cells[cell("nominal", row.index, m.line.name)]
                for name, m in matches.items()
            }
            for row in solutions
        ]
        return GridField(columns, label=label, initial=rows, fixed_rows=True)

    def _nominal_names(self) -> list[str]:
        return [f"line{index}" for index in range(len(self.plan.matched))]
