"""The forms that register a sample and edit its details."""

from django import forms

from budgets.models import Customer
from labunc.web.forms import DateField

MOST_SUGGESTED = 1_000


class CustomerForm(forms.Form):
    """Its page needs budgets/runs/customers.html, which suggests the known customers."""

    customer = forms.CharField(
        max_length=200,
        required=False,
        widget=forms.TextInput({"list": "customers", "autocomplete": "off"}),
    )
    customer_address = forms.CharField(
        label="Customer's address",
        max_length=500,
        required=False,
        widget=forms.Textarea({"rows": 2}),
        help_text="Kept with the customer, for all their samples. Empty keeps the known one.",
    )

    def known_customers(self) -> list[str]:
        return list(
            Customer.objects.order_by("-pk").values_list("name", flat=True)[:MOST_SUGGESTED]
        )


class SampleForm(CustomerForm):
    code = forms.CharField(max_length=200, help_text="As it is named in the instrument's files.")
    matrix = forms.CharField(max_length=200, required=False, help_text="Such as office paper.")
    reference = forms.CharField(label="Case or client reference", max_length=200, required=False)
    note = forms.CharField(required=False, widget=forms.Textarea({"rows": 3}))
    description = forms.CharField(
        max_length=1000,
        required=False,
        widget=forms.Textarea({"rows": 2}),
        help_text="For the test report: what it is, its packing, seals and condition.",
    )
    sampled_on = DateField(required=False)
    received_on = DateField(required=False)

    field_order = ["code", "matrix", "reference", "note"]


class SampleChangeForm(SampleForm):
    retired = forms.BooleanField(required=False, help_text="Its results are kept.")
    reason = forms.CharField(label="Reason for the change", max_length=500, required=False)
