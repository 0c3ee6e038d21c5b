"""`{% load labunc %}`: symbols, terms, navigation and sortable headings."""

from uuid import uuid4

from django import template
from django.template.context import RequestContext
from django.urls import NoReverseMatch, reverse
from django.utils.html import format_html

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
    try:
        href = reverse(route)
    except NoReverseMatch:
        return ""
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
def figure(number: float | None, digits: int = 4) -> str:
    """A number to some significant digits."""
    return "–" if number is None else f"{number:.{digits}g}"


@register.filter
def percent(number: float | None, decimals: int = 1) -> str:
    """A number that is already a percentage, without its sign."""
    return "–" if number is None else f"{number:.{decimals}f}"


@register.filter
def dof(number: float | None) -> str:
    """Degrees of freedom; none means infinitely many."""
    return "∞" if number in (None, float("inf")) else f"{number:.3g}"


@register.filter
def unit(text: str) -> str:
    """A unit as it is printed."""
    return text
