"""Links a piece of evidence to the page of its record."""

from typing import NamedTuple

from django.urls import reverse

RECORDS = {
    "certificate": ("Certificate", "instruments:certificate"),
    "budget": ("Budget", "budgets:budget"),
    "run": ("Run", "budgets:run"),
    "version": ("Method", "budgets:method_version"),
    "attachment": ("File", "accounts:attachment"),
    "study": ("Validation data", "budgets:study"),
    "chart": ("Control chart", "budgets:charts"),
}


class Link(NamedTuple):
    text: str
    href: str


def link_to(ref: str) -> Link | None:
    """Link to the record of a ref: `KIND:ID`, perhaps with a query that names a part of it."""
    kind, _, rest = ref.partition(":")
    if kind not in RECORDS:
        return None
    (text, route), (number, mark, query) = RECORDS[kind], rest.partition("?")
    return Link(text, reverse(route, args=[number]) + mark + query)
