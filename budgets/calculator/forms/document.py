"""The calculator's form, which reads and shows a whole budget document."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from django import forms

from budgets.calculator.forms import grids
from budgets.calculator.forms.rows import read_inputs, rows_of, with_what_was_opened
from budgets.common.forms import reporting
from budgets.common.forms.equation_preview import EquationPreview, preview
from labunc.errors import Invalid
from labunc.metrology import Document, Input, document_text, parse_equation, read_document
from labunc.metrology.document import MAX_INPUTS, PROPORTIONAL, Bounds, Reporting
from labunc.metrology.monte_carlo import MAX_TRIALS, MIN_TRIALS
from labunc.web.forms import DateField, NumberField, UnitField
from labunc.web.grid import KEY

COLLAPSIBLE_SECTIONS = {
    "components": ("components",),
    "calibration": ("standards", "calibrations"),
    "correlations": ("correlations",),
    "reporting": ("date", "k", "probability", "lower", "upper", "guard", "least", "most", "loq"),
    "simulation": ("trials", "seed"),
}


class CalculatorForm(reporting.CoverageFields):
    """A budget document as a form. `opened` carries the parts that no field shows."""

    opened = forms.CharField(required=False, widget=forms.HiddenInput)
    equation = reporting.equation_field()
    unit = UnitField(label="Unit of the result", required=False)
    inputs = grids.inputs_grid()
    components = grids.components_grid()
    standards = grids.standards_grid()
    calibrations = grids.calibrations_grid()
    correlations = reporting.correlations_field()
    title = forms.CharField(label="Title", required=False)
    date = DateField(label="Day of measurement", required=False)
    lower = NumberField(label="Lower limit", required=False)
    upper = NumberField(label="Upper limit", required=False)
    rule = forms.ChoiceField(label="Decision rule", choices=reporting.RULE_CHOICES, required=False)
    guard = NumberField(
        label="Guard band's probability (%)", required=False, help_text=reporting.GUARD_BAND_HELP
    )
    uncertainty = forms.ChoiceField(
        label="Guard band from u",
        choices=[("", "At the result"), (PROPORTIONAL, "At the limit, as u·limit/result")],
        required=False,
    )
    least = NumberField(
        label="Least possible value",
        required=False,
        help_text="Such as 0. The bounds shape the interval, never the value or U.",
    )
    most = NumberField(label="Greatest possible value", required=False)
    loq = NumberField(
        label="Limit of quantification", required=False, help_text="In the result's unit."
    )
    trials = NumberField(
        label="Trials",
        required=False,
        help_text=f"{MIN_TRIALS} to {MAX_TRIALS:,}. If empty, as many as the result needs.",
    )
    seed = forms.IntegerField(
        label="Seed",
        required=False,
        widget=forms.TextInput({"class": "short", "inputmode": "numeric"}),
        help_text="The same seed gives the same draws.",
    )

    @classmethod
    def showing(cls, document: Document) -> "CalculatorForm":
        return cls(
            initial={
                **reporting.limits_row(document.limits),
                **cls.coverage_initial(document.coverage),
                **rows_of(document.inputs),
                **{key: getattr(document, key) for key in ("equation", "unit", "title", "date")},
                "correlations": [vars(pair) for pair in document.correlations],
                "least": document.bounds and document.bounds.lower,
                "most": document.bounds and document.bounds.upper,
                "loq": document.reporting and document.reporting.loq,
                "opened": document_text(document),
            }
        )

    def clean_trials(self) -> float | None:
        """Read as any number, so that 1e6 and 1 000 000 are understood."""
        trials = self.cleaned_data["trials"]
        return int(trials) if trials is not None and trials.is_integer() else trials

    def document(self) -> Document:
        """Build a valid form's document. Raises Invalid at any unusable field or cell."""
        typed = self.cleaned_data
        opened = read_document(typed["opened"]) if typed["opened"] else None
        inputs = read_inputs(typed, opened.inputs if opened else ())
        parts = {
            "equation": typed["equation"].replace("\r\n", "\n"),
            "inputs": self._with_opened(inputs, opened) if opened else inputs,
            "correlations": reporting.read_correlations(
                typed["correlations"], [one.name for one in inputs]
            ),
            "coverage": self.read_coverage(),
            "limits": reporting.read_limits(typed),
            "bounds": self._bounds(),
            "reporting": self._reporting(opened.reporting if opened else None),
            **{key: typed[key] for key in ("unit", "title", "date")},
        }
        return replace(opened, **parts) if opened else Document(**parts)

    @property
    def preview(self) -> EquationPreview:
        units = {
            str(row.get("name")).strip(): str(row.get("unit") or "") for row in self._input_rows()
        }
        units |= dict.fromkeys(self._unlisted(), "")
        return preview(self["equation"].value() or "", units, self["unit"].value() or "")

    @property
    def unfolded(self) -> dict[str, bool]:
        """Which collapsible sections are open: those that hold a figure or an error."""
        return {
            fold: any(
                self[name].value() not in (None, "", "[]", []) or name in self.errors
                for name in names
            )
            for fold, names in COLLAPSIBLE_SECTIONS.items()
        }

    def following_equation(self) -> "CalculatorForm | None":
        """Return a form with a row for each symbol, or None if the rows need no change."""
        with suppress(Invalid):
            symbols = parse_equation(self["equation"].value() or "").symbols
            before = self._input_rows()
            # A row that holds only its name was put there by a symbol that was half typed.
            rows = [row for row in before if row.get("name") in symbols or _holds_more(row)]
            rows += [{"name": name} for name in self._unlisted()]
            if rows != [row for row in before if any(row.values())]:
                return CalculatorForm({"inputs": json.dumps(rows[:MAX_INPUTS])})
        return None

    @property
    def kept(self) -> list[str]:
        """What the opened document holds that bears on the result, but has no field here."""
        try:
            opened = read_document(self["opened"].value() or "")
        except Invalid:
            return []
        kept = [
            f"the noise of the calibration of {given.name}"
            for given in opened.inputs
            if given.calibration and given.calibration.noise
        ]
        if opened.reporting and opened.reporting.loq_of:
            kept.append(f"the LOQ, which follows from that of {opened.reporting.loq_of}")
        return kept + ["that its batch holds it back"] * bool(
            opened.reporting and opened.reporting.held_back
        )

    def _bounds(self) -> Bounds | None:
        ends = self.cleaned_data["least"], self.cleaned_data["most"]
        try:
            return None if ends == (None, None) else Bounds(*ends)
        except Invalid as refusal:
            raise Invalid(str(refusal), "least") from None

    def _reporting(self, opened: Reporting | None) -> Reporting | None:
        """The LOQ follows an input that is renamed, and a typed one takes its place."""
        loq = self.cleaned_data["loq"]
        if opened is None:
            return None if loq is None else Reporting(loq)
        names = {row["name"]: row["name"] for row in self.cleaned_data["inputs"]}
        names |= {row[KEY]: row["name"] for row in self.cleaned_data["inputs"] if row.get(KEY)}
        return replace(opened, loq=loq, loq_of=names.get(opened.loq_of, "") if loq is None else "")

    def _unlisted(self) -> list[str]:
        listed = {str(row.get("name")).strip() for row in self._input_rows()}
        with suppress(Invalid):
            symbols = parse_equation(self["equation"].value() or "").symbols
            return [name for name in symbols if name not in listed]
        return []

    def _input_rows(self) -> list[Mapping[str, Any]]:
        """Return the inputs' rows as typed, whether or not their cells can be read."""
        rows = self["inputs"].value() or []
        if isinstance(rows, str):
            try:
                rows = json.loads(rows)
            except (ValueError, RecursionError):
                return []
        return [row for row in rows if isinstance(row, Mapping)] if isinstance(rows, list) else []

    def _with_opened(self, inputs: list[Input], opened: Document) -> list[Input]:
        before = {given.name: given for given in opened.inputs}
        keys = [row.get(KEY) for row in self.cleaned_data["inputs"]]
        return [
            with_what_was_opened(given, before[key], _as_shown(before[key]))
            if key in before
            else given
            for key, given in zip(keys, inputs, strict=True)
        ]


def _as_shown(opened: Input) -> Input:
    """Return what an input's rows read back as, if nobody touches them."""
    fields = CalculatorForm().fields
    try:
        sent = json.loads(json.dumps(rows_of([opened]), default=str))  # as lists, not tuples
        rows = {grid: fields[grid].clean(shown) for grid, shown in sent.items()}
        return read_inputs(rows, [opened])[0]
    except (Invalid, forms.ValidationError):
        return opened


def _holds_more(row: Mapping[str, Any]) -> bool:
    return any(cell not in (None, "") for column, cell in row.items() if column != "name")
