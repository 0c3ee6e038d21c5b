"""A validation study as one grid, and a control chart's new period."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.utils import timezone

from budgets.domain.fields import OWN_UNIT
from budgets.domain.validation import kinds
from budgets.domain.validation.control_charts import BASELINE, BASES
from budgets.models import Study
from budgets.validation.figures import concentration_unit
from budgets.validation.services.studies import DETAILS, column_names
from instruments.kinds import ItemKind
from instruments.models import Item
from labunc.web.forms import DateField, NumberField, NumbersField, UnitField
from labunc.web.grid import Column, GridField

_OF_SOME_KINDS = ("material", "unit", "spike_percent")


class StudyForm(forms.Form):
    """Edits a study, which may be an unsaved one that has its method and kind."""

    name = forms.CharField(max_length=200)
    material = forms.ModelChoiceField(
        Item.objects.filter(kind=ItemKind.REFERENCE_MATERIAL),
        label="Reference material",
        help_text="Its certified values come from the register.",
    )
    unit = UnitField(label="Unit of the results", required=False)
    spike_percent = NumbersField(
        label="u of the amount added (%)",
        help_text="One standard uncertainty, or several: the spike's concentration, its volume.",
    )
    reference = forms.CharField(required=False, help_text="Where an assessor finds the raw data.")
    simulated = forms.BooleanField(label="The data are simulated", required=False)
    reason = forms.CharField(
        label="Reason for the change",
        required=False,
        help_text="Needed if you correct or remove a result, not if you only add some.",
    )
    edition = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, data: Mapping[str, Any] | None, *, study: Study) -> None:
        self.shape, self.names = study.shape, column_names(study)
        self._details = (*DETAILS, *self.shape.details)
        initial = {name: getattr(study, name) for name in (*self._details, "edition")}
        if not study.pk:
            definition = study.method.version_in_force.definition
            of_solutions = study.kind in (kinds.CONTROL, kinds.BLANKS)
            initial["unit"] = concentration_unit(definition) if of_solutions else definition.unit
        super().__init__(data, initial=initial)
        for name in set(_OF_SOME_KINDS) - set(self.shape.details):
            del self.fields[name]
        if not study.pk:
            del self.fields["reason"], self.fields["edition"]
        if study.kind == kinds.CONTROL:
            self.fields["name"].label = "Control"
            self.fields["name"].help_text = "The name that it has in the runs."
        self.fields["rows"] = GridField(
            study_columns(study, self.names),
            label="Results",
            initial=[cells_of(row) for row in study.rows],
            min_rows=max(6, len(study.rows) + 1),
            max_rows=kinds.MAX_ROWS,
        )

    @property
    def detail_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name in self._details]

    @property
    def arguments(self) -> dict[str, Any]:
        """The arguments of `create_study` or `update_study`."""
        rows = [
            {
                "date": cells["date"],
                "label": cells["label"],
                "values": {
                    name: {one.name: cells[_cell(name, one.name)] for one in self.shape.figures}
                    for name in self.names
                },
            }
            for cells in self.cleaned_data["rows"]
        ]
        return self.cleaned_data | {"rows": rows}


def study_columns(study: Study, names: Sequence[str]) -> list[Column]:
    """Make the grid's columns, named like the places of the service's errors to mark cells."""
    shape = study.shape
    alone = len(shape.figures) == 1
    return [
        Column(
            "date",
            "Date",
            "date",
            required="date" in shape.needs,
            help="Runs from before this day do not use the row.",
        ),
        Column("label", shape.row_label, required="label" in shape.needs, width=14),
        *(
            Column(
                _cell(name, one.name),
                name if alone else one.label,
                "number",
                unit=one.unit.replace(OWN_UNIT, ""),
                group="" if alone else name,
            )
            for name in names
            for one in shape.figures
        ),
    ]


def cells_of(row: kinds.Row) -> dict[str, Any]:
    return {
        "date": dt.date.fromisoformat(row["date"]) if "date" in row else None,
        "label": row.get("label"),
        **{
            _cell(name, field): number
            for name, figures in row["values"].items()
            for field, number in figures.items()
        },
    }


def _cell(name: str, field: str) -> str:
    return f"values.{name}.{field}"


class PeriodForm(forms.Form):
    analyte = forms.ChoiceField(label="For", required=False)
    starts = DateField(label="First day", initial=timezone.localdate)
    basis = forms.ChoiceField(label="Limits from", choices=BASES.items())
    size = forms.IntegerField(
        label="Runs in the baseline",
        initial=BASELINE,
        widget=forms.TextInput({"class": "short", "inputmode": "numeric"}),
    )
    centre = NumberField(label="Stated centre", required=False)
    s = NumberField(label="Stated s", required=False, positive=True)
    reason = forms.CharField(help_text="Such as a new lot of the control, or the yearly review.")

    def __init__(
        self, data: Mapping[str, Any] | None, *, analytes: Sequence[str], analyte: str, unit: str
    ) -> None:
        super().__init__(data, initial={"analyte": analyte})
        choice = self.fields["analyte"]
        assert isinstance(choice, forms.ChoiceField)
        choice.choices = [
            ("", "All analytes of the control"),
            *zip(analytes, analytes, strict=True),
        ]
        for name in ("centre", "s") if unit else ():
            self.fields[name].label = f"{self.fields[name].label} ({unit})"
