"""A register's spreadsheet, carried through its questions and preview without being stored."""

from base64 import b64decode, b64encode
from typing import Any

from django import forms

from instruments.spreadsheet.reading import MAX_BYTES, Contents, read_register
from labunc.tables import Answers


class UploadForm(forms.Form):
    file = forms.FileField(
        label="Spreadsheet", required=False, help_text="XLSX, XLS, ODS or CSV, up to 5 MB."
    )
    name = forms.CharField(required=False, widget=forms.HiddenInput)
    content = forms.CharField(required=False, widget=forms.HiddenInput)
    decimal = forms.ChoiceField(
        choices=[(m, m) for m in ".,"], required=False, widget=forms.HiddenInput
    )
    dates = forms.CharField(required=False, widget=forms.HiddenInput)
    encoding = forms.CharField(required=False, widget=forms.HiddenInput)

    def clean(self) -> dict[str, Any]:
        cleaned = self.cleaned_data
        if upload := cleaned.get("file"):
            # One byte more than the limit is enough for the reader to refuse it.
            cleaned |= {"name": upload.name, "bytes": upload.read(MAX_BYTES + 1)}
        else:
            try:
                cleaned["bytes"] = b64decode(cleaned.get("content", ""))
            except ValueError:
                cleaned["bytes"] = b""
        if not cleaned["bytes"] and not self.errors:
            self.add_error("file", "Choose the file to import.")
        return cleaned

    def read(self) -> Contents:
        cleaned = self.cleaned_data
        answers = Answers(*(cleaned[key] or None for key in ("decimal", "dates", "encoding")))
        return read_register(cleaned["bytes"], cleaned["name"], answers)

    def carried(self) -> dict[str, str]:
        """The hidden fields of the next step."""
        kept = {key: self.cleaned_data[key] for key in ("name", "decimal", "dates", "encoding")}
        kept["content"] = b64encode(self.cleaned_data["bytes"]).decode()
        return {key: value for key, value in kept.items() if value}
