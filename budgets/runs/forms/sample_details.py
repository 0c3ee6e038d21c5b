"""The forms that register a sample and edit its details."""

from django import forms


class SampleForm(forms.Form):
    code = forms.CharField(max_length=200, help_text="As it is named in the instrument's files.")
    matrix = forms.CharField(max_length=200, required=False, help_text="Such as office paper.")
    reference = forms.CharField(label="Case or client reference", max_length=200, required=False)
    note = forms.CharField(required=False, widget=forms.Textarea({"rows": 3}))


class SampleChangeForm(SampleForm):
    retired = forms.BooleanField(required=False, help_text="Its results are kept.")
    reason = forms.CharField(label="Reason for the change", max_length=500, required=False)
