"""Search, filter, sort and page a list without ever counting its rows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django_filters import Filter, FilterSet

from labunc.web.forms import DateField

PAGE_SIZE = 50
LAST_PAGE = 100_000
MOST_WORDS = 8


class DayFilter(Filter):
    field_class = DateField


@dataclass(frozen=True)
class Listing:
    """One page of a list, with what parts/filters.html and parts/pager.html need."""

    rows: list[Any]
    matching: QuerySet[Any]  # every page, not yet fetched: for exports
    query: str
    searchable: bool
    form: forms.BaseForm | None
    narrowed: bool
    sort: str
    page: int
    previous_page: int | None
    next_page: int | None


def list_page(
    request: HttpRequest,
    records: QuerySet[Any],
    *,
    search: Sequence[str] | Callable[[QuerySet[Any], str], QuerySet[Any]] = (),
    filters: type[FilterSet] | None = None,
    sorts: Mapping[str, str | tuple[str, ...]] | None = None,
    sort: str = "",
    size: int = PAGE_SIZE,
) -> Listing:
    """The page of `records` that the request asks for.

    `search` names the fields in which each word of `?q=` is sought, or is a function that
    narrows the records by it. `sorts` maps the keys that `?sort=` may hold to fields, and `sort`
    is the default key; a leading "-" reverses either.
    """
    query = request.GET.get("q", "").replace("\x00", "").strip()[:200]
    narrowed = bool(query)
    form = None
    if filters:
        chosen = filters(request.GET, queryset=records, request=request)
        form = chosen.form
        # A filter that cannot be read must not pass for one that matched everything.
        records = chosen.qs if chosen.is_valid() else records.none()
        narrowed = narrowed or any(request.GET.get(name) for name in form.fields)
    if query and search:
        records = search(records, query) if callable(search) else holding(records, search, query)

    sorts = sorts or {}
    if request.GET.get("sort", "").removeprefix("-") in sorts:
        sort = request.GET["sort"]
    if sort:
        direction = "-" if sort.startswith("-") else ""
        chosen_fields = sorts[sort.removeprefix("-")]
        fields = (chosen_fields,) if isinstance(chosen_fields, str) else chosen_fields
        records = records.order_by(*(direction + field for field in (*fields, "pk")))
    elif not records.ordered:
        records = records.order_by("-pk")

    page = _page_number(request.GET.get("page", ""))
    rows = list(records[(page - 1) * size : page * size + 1])
    return Listing(
        rows=rows[:size],
        matching=records,
        query=query,
        searchable=bool(search),
        form=form,
        narrowed=narrowed or page > 1,
        sort=sort,
        page=page,
        previous_page=page - 1 or None,
        next_page=page + 1 if len(rows) > size else None,
    )


def holding(records: QuerySet[Any], fields: Sequence[str], query: str) -> QuerySet[Any]:
    """Keep the records that contain every word of the query, each in any of the fields."""
    for word in query.split()[:MOST_WORDS]:
        records = records.filter(
            Q(*((f"{field}__icontains", word) for field in fields), _connector=Q.OR)
        )
    return records


def _page_number(text: str) -> int:
    try:
        return min(max(int(text), 1), LAST_PAGE)
    except ValueError:
        return 1
