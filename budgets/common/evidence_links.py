"""The page of the record that a piece of evidence refers to."""

from typing import NamedTuple

from django.urls import reverse

RECORDS = {
    "certificate": ("Certificate", "instruments:certificate"),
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
    """A ref is `KIND:ID`, and may go on with a query that names a part of the record."""
    kind, _, rest = ref.partition(":")
    if kind not in RECORDS:
        return None
    (text, route), (number, mark, query) = RECORDS[kind], rest.partition("?")
    return Link(text, reverse(route, args=[number]) + mark + query)
