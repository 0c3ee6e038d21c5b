"""The forms that describe a report's samples, and that authorise it."""

from collections.abc import Sequence
from typing import Any

from django import forms

from budgets.models import Sample
from budgets.runs.forms.sample_details import CustomerForm
from budgets.runs.services.samples import receipt_of
from labunc.errors import Invalid
from labunc.web.forms import DateField, add_refusal, reason_field

LABELS = {"description": "Description", "sampled_on": "Sampled on", "received_on": "Received on"}
ALL = "all"


class DetailsForm(CustomerForm):
    """One customer, and a row to a sample. The row ALL fills the cells that are left empty."""

    def __init__(self, data: Any, samples: Sequence[Sample]) -> None:
        super().__init__(data)
        self.samples = samples
        receipts = {str(sample.pk): receipt_of(sample) for sample in samples}
        known = {one["customer"]: one["customer_address"] for one in receipts.values()}
        known.pop("", None)
        self.fields["customer"].required = True
        if len(known) == 1:
            self.initial["customer"], self.initial["customer_address"] = known.popitem()
        names = {ALL: "all samples"} | {str(sample.pk): sample.code for sample in samples}
        for row, whose in names.items():
            for name, label in LABELS.items():
                is_text = name == "description"
                field = forms.CharField(max_length=1000) if is_text else DateField()
                if is_text:
                    field.widget = forms.Textarea({"rows": 1})
                field.required, field.initial = False, receipts.get(row, {}).get(name)
                field.widget.attrs["aria-label"] = f"{label}, {whose}"
                self.fields[f"{row}.{name}"] = field

    def rows(self) -> list[tuple[str, list[forms.BoundField]]]:
        names = {ALL: "For all left empty"} if len(self.samples) > 1 else {}
        names |= {str(sample.pk): sample.code for sample in self.samples}
        return [(title, [self[f"{row}.{name}"] for name in LABELS]) for row, title in names.items()]

    def receipts(self) -> dict[Sample, dict[str, Any]]:
        typed = self.cleaned_data
        customer = {name: typed[name] for name in CustomerForm.base_fields}
        return {
            sample: customer
            | {name: typed[f"{sample.pk}.{name}"] or typed[f"{ALL}.{name}"] for name in LABELS}
            for sample in self.samples
        }

    def refuse(self, refusal: Invalid) -> None:
        """Show a refusal of `describe_samples`, whose places all begin with a sample's id."""
        problems = {
            place if place in self.fields else place.partition(".")[2]: message
            for place, message in refusal.problems.items()
        }
        add_refusal(self, Invalid.at(problems))


class IssueForm(forms.Form):
    reason = reason_field(help_text="Why it replaces that report. The customer reads this.")
    remarks = forms.CharField(
        required=False,
        max_length=2000,
        widget=forms.Textarea({"rows": 2}),
        help_text="Printed in the report: deviations from the method, who took the samples.",
    )
    annex = forms.BooleanField(label="Add the uncertainty budgets as an annex", required=False)
    incomplete = forms.BooleanField(
        label="Issue it without the results that cannot be reported", required=False
    )
    password = forms.CharField(
        label="Your password",
        required=False,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password", "class": "short"}),
    )
    fingerprint = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, amends: bool, **options: Any) -> None:
        super().__init__(*args, **options)
        if not amends:
            del self.fields["reason"]
