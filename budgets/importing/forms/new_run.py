"""The fields by which a preview names a new run and its method."""

from collections.abc import Collection

from django import forms

from budgets.importing.services.previews import NEW_METHOD
from budgets.models import Method
from labunc.web.forms import DateField


def detail_fields(names: Collection[str]) -> dict[str, forms.Field]:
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
