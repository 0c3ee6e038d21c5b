"""Form fields that read what people type, and the way a service's refusal reaches its field."""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting

from labunc.errors import Conflict, Invalid
from labunc.metrology.units import parse_unit
from labunc.storable_text import MAX_REASON
from labunc.tables.dates import parse_date
from labunc.tables.numbers import parse_number, parse_numbers
from labunc.web.grid import mark_cell


class FormRenderer(TemplatesSetting):
    form_template_name = "parts/form.html"
    field_template_name = "parts/field.html"


@contextmanager
def refusals_on(form: forms.BaseForm) -> Iterator[None]:
    """Shows a service's refusal on the form, which keeps what was typed.

    with refusals_on(form):
        return redirect(create_sample(user=request.user, **form.cleaned_data))
    """
    try:
        yield
    except (Invalid, Conflict) as refusal:
        add_refusal(form, refusal)


def add_refusal(form: forms.BaseForm, refusal: Invalid | Conflict) -> None:
    """Puts each problem at the field that its place names, and the others above the form."""
    problems = refusal.problems if isinstance(refusal, Invalid) else {"": str(refusal)}
    for place, message in problems.items():
        if mark_cell(form, place, message):
            continue
        shown = place in form.fields and not form[place].is_hidden
        form.add_error(place if shown else None, message)


@contextmanager
def _as_field_error() -> Iterator[None]:
    try:
        yield
    except Invalid as refusal:
        raise forms.ValidationError(str(refusal), code="invalid") from refusal


def _as_typed(number: float) -> str:
    """Write a number with every stored digit, so that saving a form unchanged changes nothing."""
    return repr(float(number)).removesuffix(".0")


class NumberField(forms.FloatField):
    """A number typed in a text box, because a browser's number box turns `1,5` into 15."""

    def __init__(self, *, positive: bool = False, **options: Any) -> None:
        options.setdefault("widget", forms.TextInput({"class": "short", "autocomplete": "off"}))
        super().__init__(**options)
        self.positive = positive

    def prepare_value(self, value: Any) -> Any:
        return _as_typed(value) if isinstance(value, float) else value

    def to_python(self, value: Any) -> float | None:  # type: ignore[override]
        if value is None or not str(value).strip():
            return None
        with _as_field_error():
            number = parse_number(str(value))
        if self.positive and number <= 0:
            raise forms.ValidationError("This must be above zero.", code="min_value")
        return number


class NumbersField(forms.Field):
    """Several numbers, typed or pasted, such as replicate readings."""

    widget = forms.TextInput({"autocomplete": "off"})

    def prepare_value(self, value: Any) -> Any:
        return "  ".join(map(_as_typed, value)) if isinstance(value, list | tuple) else value

    def to_python(self, value: Any) -> list[float]:
        with _as_field_error():
            return parse_numbers(value or "")


class DateField(forms.DateField):
    """A date in any usual spelling. One that could mean two days is refused."""

    widget = forms.DateInput(
        {"class": "short", "placeholder": "YYYY-MM-DD", "autocomplete": "off"}, "%Y-%m-%d"
    )

    def to_python(self, value: Any) -> dt.date | None:
        if value is None or not str(value).strip():
            return None
        with _as_field_error():
            return parse_date(value)


class UnitField(forms.CharField):
    """A unit that the engine knows, kept as it was written."""

    widget = forms.TextInput({"class": "short", "autocapitalize": "off", "spellcheck": "false"})

    def validate(self, value: str) -> None:
        super().validate(value)
        with _as_field_error():
            parse_unit(value)


def reason_field(required: bool = True, help_text: str = "") -> forms.CharField:
    return forms.CharField(
        required=required,
        max_length=MAX_REASON,
        help_text=help_text or "Kept in the audit trail.",
        widget=forms.Textarea({"rows": 2}),
    )


class ReasonForm(forms.Form):
    reason = reason_field()
