"""`{% load labunc %}`: figures, symbols, terms, navigation and sortable headings."""

from uuid import uuid4

from django import template
from django.template.context import RequestContext
from django.urls import reverse
from django.utils.html import format_html

from labunc.errors import Invalid
from labunc.metrology import statement
from labunc.metrology.units import parse_unit
from labunc.web.glossary import GLOSSARY
from labunc.web.listing import Listing
from labunc.web.symbols import split_symbol

register = template.Library()


@register.filter
def symbol(name: str) -> str:
    """A name from an equation, in italics with its subscript."""
    parts = split_symbol(str(name))
    base = format_html("<i>{}</i>", parts.base) if parts.italic else parts.base
    subscript = format_html("<sub>{}</sub>", parts.subscript) if parts.subscript else ""
    return format_html('<span class="symbol">{}{}</span>', base, subscript)


@register.simple_tag
def term(name: str, text: str = "") -> str:
    """A term of the glossary, shown as `text` if given, that explains itself when pressed."""
    return format_html(
        '<button type="button" class="term" popovertarget="{id}">{text}</button>'
        '<span class="explanation" id="{id}" popover><strong>{name}</strong> {meaning}</span>',
        id=f"term-{uuid4().hex[:12]}",
        text=text or name,
        name=name[0].upper() + name[1:],
        meaning=GLOSSARY[name.lower()],
    )


@register.simple_tag(takes_context=True)
def nav_link(context: RequestContext, route: str, text: str) -> str:
    """A link that is marked while the user is on its page or one below it."""
    href = reverse(route)
    path = context.request.path
    current = path == href or (href != "/" and path.startswith(href))
    if current:
        return format_html('<a href="{}" aria-current="page">{}</a>', href, text)
    return format_html('<a href="{}">{}</a>', href, text)


@register.simple_tag(takes_context=True)
def sort_heading(
    context: RequestContext, listing: Listing, key: str, text: str, css: str = ""
) -> str:
    """A column heading that sorts the list, and reverses it when pressed again."""
    query = context.request.GET.copy()
    query.pop("page", None)
    query["sort"] = f"-{key}" if listing.sort == key else key
    order = {key: "ascending", f"-{key}": "descending"}.get(listing.sort)
    return format_html(
        '<th scope="col" class="{}"{}><a href="?{}">{}</a></th>',
        css,
        format_html(' aria-sort="{}"', order) if order else "",
        query.urlencode(),
        text,
    )


@register.filter
def percent(number: float | None, decimals: int = 1) -> str:
    """Format a figure that is already in per cent, without the sign that its heading carries."""
    return _typeset(statement.percent(_given(number), decimals).removesuffix(" %"))


@register.filter
def unit(text: str) -> str:
    """A unit in its tidy spelling (µg/L for ug l-1), or as typed if it is not understood."""
    try:
        return str(parse_unit(text))
    except Invalid:
        return text


@register.filter
def in_brackets(unit: str) -> str:
    """A unit as it follows a heading; nothing for a pure number."""
    return "" if unit in ("", "1") else format_html(' <span class="unit">({})</span>', unit)


@register.filter
def figure(number: float | None, digits: int = 6) -> str:
    """Format a number to at most this many significant digits, without trailing zeros."""
    return _typeset(statement.figure(_given(number), digits))


@register.filter
def significant(number: float | None, digits: int = 3) -> str:
    return _typeset(statement.significant(_given(number), digits))


@register.filter
def to_uncertainty(number: float | None, u: float | None) -> str:
    """Round a value to the place of its uncertainty's second digit."""
    return _typeset(statement.to_uncertainty(_given(number), _given(u)))


def _typeset(figure: str) -> str:
    return figure.replace("-", "−")


def _given(number: float | None) -> float | None:
    """Turn the empty string, which a template passes for what it cannot find, into None."""
    return None if isinstance(number, str) else number


register.filter("with_unit", statement.with_unit)
register.filter("probability", statement.probability_text)
register.filter("p_value", statement.p_value_text)
register.filter("dof", statement.dof_text)
