"""The forms that start a method and rename it."""

from itertools import chain, count
from typing import Any

from django import forms

from budgets.domain.method_file import MAX_FILE_BYTES, read_method_file
from budgets.domain.method_templates import templates
from budgets.methods.services import checked_definition
from budgets.models import Method
from labunc.errors import Invalid


class NewMethodForm(forms.Form):
    """Cleans to the `name` and `content` that create_method takes."""

    name = forms.CharField(
        label="Name",
        max_length=200,
        required=False,
        help_text="If it is empty, the template's or the file's name is taken.",
    )
    template = forms.ChoiceField(
        choices=lambda: [(key, key) for key in templates()], required=False
    )
    as_in_study = forms.BooleanField(
        label="Use the studies' formulas, and k = 2",
        required=False,
        help_text="To reproduce a published budget. They do not hold over a wide range.",
    )
    file = forms.FileField(
        label="Method file",
        required=False,
        widget=forms.FileInput({"accept": ".json,application/json"}),
        help_text=f"As a method's page exports it; at most {MAX_FILE_BYTES // 10**6} MB.",
    )

    def clean(self) -> dict[str, Any]:
        typed = self.cleaned_data
        if self.errors:
            return typed
        if typed["template"]:
            template = templates()[typed["template"]]
            name = _unused(template.name)
            content = template.as_in_study if typed["as_in_study"] else template.content
        elif typed["file"]:
            name, content = self._read(typed["file"].read(MAX_FILE_BYTES + 1))
        else:
            raise forms.ValidationError({"file": "Choose a method file, or one of the templates."})
        return {"name": typed["name"] or name, "content": content}

    def _read(self, file: bytes) -> tuple[str, dict[str, Any]]:
        try:
            name, content = read_method_file(file)
            checked_definition(content)
        except Invalid as refusal:
            said = [f"At {at}: {text}" if at else text for at, text in refusal.problems.items()]
            raise forms.ValidationError({"file": said}) from refusal
        return name, content


def _unused(name: str) -> str:
    taken = set(Method.objects.filter(name__startswith=name).values_list("name", flat=True))
    names = chain([name], (f"{name} ({number})" for number in count(2)))
    return next(one for one in names if one not in taken)


class RenameForm(forms.Form):
    name = forms.CharField(label="Name", max_length=200)
