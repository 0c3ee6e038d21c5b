"""How forms become HTML."""

from collections.abc import Callable, Mapping
from html import escape
from typing import Any

from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest
from django.utils.safestring import SafeData

Widget = Mapping[str, Any]

_ERRORS = "django/forms/errors/list/default.html"


class Renderer(TemplatesSetting):
    """Makes `{{ form }}` and `{{ form.mass.as_field_group }}` use our own layout.

    Django's templates for a box or a list of choices are slow, and a page has dozens. They
    are written here instead, and a test holds them to the same HTML.
    """

    form_template_name = "parts/form.html"
    field_template_name = "parts/field.html"

    def render(
        self, template_name: str, context: dict[str, Any], request: HttpRequest | None = None
    ) -> str:
        if write := _WRITERS.get(template_name):
            return write(context["widget"])
        if template_name == _ERRORS and not context["errors"]:
            return ""
        return super().render(template_name, context, request)


def _input(widget: Widget) -> str:
    value = "" if widget["value"] is None else f' value="{_text(widget["value"])}"'
    kind, name = _text(widget["type"]), _text(widget["name"])
    return f'<input type="{kind}" name="{name}"{value}{_attributes(widget)}>'


def _select(widget: Widget) -> str:
    lines = [f'<select name="{_text(widget["name"])}"{_attributes(widget)}>']
    for group, options, _ in widget["optgroups"]:
        written = [_option(option) for option in options]
        if group:
            written = [f'<optgroup label="{_text(group)}">', *written, "</optgroup>"]
        lines += written
    return "\n".join([*lines, "</select>"])


def _option(option: Widget) -> str:
    value, label = _text(option["value"]), _text(option["label"])
    return f'<option value="{value}"{_attributes(option)}>{label}</option>'


def _attributes(widget: Widget) -> str:
    return "".join(
        f" {_text(name)}" if value is True else f' {_text(name)}="{_text(value)}"'
        for name, value in widget["attrs"].items()
        if value is not False
    )


def _text(value: object) -> str:
    return str(value) if isinstance(value, SafeData) else escape(str(value))


_WRITERS: dict[str, Callable[[Widget], str]] = {
    f"django/forms/widgets/{name}.html": _select if name == "select" else _input
    for name in ("text", "hidden", "checkbox", "date", "select")
}
