"""The fields by which a preview names a new run and its method."""

from collections.abc import Collection
from typing import Any

from django import forms

from budgets.importing.services.previews import NEW_METHOD, details_of
from budgets.models import Method, Run
from labunc.web.forms import DateField


class ImportForm(forms.Form):
    """What every preview has: the run's edition, the tick, and the details of a new run."""

    edition = forms.IntegerField(widget=forms.HiddenInput)
    confirmed = forms.BooleanField(label="I have checked these points", required=False)

    def __init__(self, data: Any, files: Any, run: Run, initial: dict[str, Any]) -> None:
        self.shown_details = {} if run.pk else details_of(run)
        initial = initial | {"edition": run.edition} | self.shown_details
        super().__init__(data, files, initial=initial)
        self.fields |= _detail_fields(self.shown_details)

    def details(self) -> dict[str, str]:
        """Return the details of the new run that were changed."""
        typed = {name: str(self.cleaned_data[name]) for name in self.shown_details}
        return {name: text for name, text in typed.items() if text != self.shown_details[name]}


def _detail_fields(names: Collection[str]) -> dict[str, forms.Field]:
    if not names:
        return {}
    methods = Method.objects.filter(retired=False).values_list("pk", "name")
    fields = {
        "code": forms.CharField(label="Run", max_length=200),
        "date": DateField(label="Day of measurement"),
        "method": forms.ChoiceField(
            label="Method",
            choices=[(NEW_METHOD, "A new, plain one"), *methods],
            widget=forms.Select({"data-submit": ""}),
        ),
        "method_name": forms.CharField(label="Name of the new method", max_length=200),
        "unit": forms.CharField(label="Unit of the results", max_length=100, required=False),
    }
    return {name: field for name, field in fields.items() if name in names}
