"""A source's Field as a form field, and as a column of a grid."""

from collections.abc import Iterable
from typing import Any, Literal

from django import forms
from django.urls import reverse
from django.utils.html import format_html

from budgets.domain.fields import Field, Kind
from instruments.kinds import code_key
from instruments.register import Register
from labunc.metrology.statement import figure
from labunc.web.forms import NumberField, NumbersField
from labunc.web.grid import Column

_COLUMN_KINDS: dict[Kind, Literal["text", "number", "numbers", "choice"]] = {
    Kind.NUMBER: "number",
    Kind.NUMBERS: "numbers",
    Kind.TEXT: "text",
    Kind.CHOICE: "choice",
    Kind.ITEM: "choice",
}
_WIDEST_CHOICE = 34  # characters
_WIDEST_ITEM = 21
_WIDEST_TEXT = 48


class TextField(forms.CharField):
    """Normalises line breaks, which browsers send as CRLF and which would pass for a change."""

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


def is_empty(value: object) -> bool:
    return value is None or value in ("", [], ())


def as_text(asked: Field, value: Any) -> str:
    if is_empty(value):
        return ""
    match asked.kind:
        case Kind.NUMBER:
            return figure(value, 10)
        case Kind.NUMBERS:
            return "  ".join(figure(number, 10) for number in value)
        case Kind.TABLE:
            return "; ".join(
                ", ".join(
                    as_text(part, row[part.name]) for part in asked.columns if part.name in row
                )
                for row in value
            )
    return dict(asked.choices).get(value, value)


def form_field(asked: Field, register: Register, held: Any, placeholder: str) -> forms.Field:
    """Make the form field for any kind but a table. `placeholder` is what applies if empty."""
    options: dict[str, Any] = {"label": asked.heading, "help_text": asked.help, "required": False}
    if asked.kind in (Kind.CHOICE, Kind.ITEM):
        choices = _choices(asked, register, [held])
        if not choices:
            options["help_text"] = format_html(
                'The register has none yet. <a href="{}">Register one</a>. {}',
                reverse("instruments:new_item", args=[asked.item_kind]),
                asked.help,
            )
        empty = f"({placeholder})" if placeholder else ""
        return forms.ChoiceField(choices=[("", empty), *choices], **options)
    field: forms.Field
    if asked.kind is Kind.TEXT:
        # A one-line box would drop the line breaks of a text that came from a file.
        box = forms.Textarea({"rows": 3}) if "\n" in (held or "") else forms.TextInput()
        field = TextField(widget=box, **options)
    else:
        field = NumberField(**options) if asked.kind is Kind.NUMBER else NumbersField(**options)
    if placeholder:
        field.widget.attrs["placeholder"] = placeholder
    return field


def grid_column(
    asked: Field, register: Register, held: Iterable[Any] = (), **options: Any
) -> Column:
    """Make the column for any kind but a table. `held` are the values in its cells."""
    held = list(held)
    choices = _choices(asked, register, held)
    placeholder = options.pop("placeholder", None) or as_text(asked, asked.default)
    if choices:
        placeholder = f"({placeholder})" if placeholder else ""
        longest = max(len(label) for _, label in choices)
        widest = _WIDEST_ITEM if asked.kind is Kind.ITEM else _WIDEST_CHOICE
        options.setdefault("width", min(max(longest, len(asked.label), 10) + 5, widest))
    elif asked.kind is Kind.NUMBER:
        options.setdefault("width", min(max(len(asked.heading) // 2 + 3, 12), 22))
    elif asked.kind is Kind.TEXT:
        longest = max(len(text or "") for text in (asked.label, *held))
        options.setdefault("width", min(max(longest + 2, 15), _WIDEST_TEXT))
    defaults: dict[str, Any] = {"name": asked.name, "label": asked.label, "help": asked.help}
    return Column(
        **(defaults | options),
        kind=_COLUMN_KINDS[asked.kind],
        unit=asked.unit,
        choices=choices,
        required=asked.required,
        placeholder=placeholder,
    )


def _choices(asked: Field, register: Register, held: Iterable[Any]) -> list[tuple[str, str]]:
    """List the choices, with any held code that the register lacks, or saving would drop it."""
    if asked.kind is not Kind.ITEM:
        return list(asked.choices)
    items = register.items(asked.item_kind)
    offered = {item.code: f"{item.code} · {item.name}" for item in items}
    known = {item.key for item in items}
    for code in filter(None, held):
        note = "" if code_key(code) in known else " (not in use in the register)"
        offered.setdefault(code, f"{code}{note}")
    return list(offered.items())
