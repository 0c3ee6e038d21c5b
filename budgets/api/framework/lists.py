"""Lists: the pages' filter sets, and paging that costs the same on every page."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet, Subquery
from django.http import HttpRequest
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, inline_serializer
from rest_framework import serializers

from budgets.api.framework.parsing import LARGEST_ID, Id, Payload, Strict, checked, refusal
from labunc.web.forms import DateField
from labunc.web.listing import holding

Search = Sequence[str] | Callable[[QuerySet[Any], str], QuerySet[Any]]


class IdFilter(django_filters.Filter):
    field_class = forms.IntegerField

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, min_value=1, max_value=LARGEST_ID, **options)


class YesNoFilter(django_filters.TypedChoiceFilter):
    """Filters by true or false and, unlike BooleanFilter, refuses anything else."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        choices = [(word, word) for word in ("true", "false", "True", "False")]
        super().__init__(*arguments, choices=choices, coerce=_is_true, **options)


def _is_true(word: str) -> bool:
    return word.lower() == "true"


@dataclass(frozen=True)
class Filters:
    """What the records of a route can be narrowed by. `search` is as in `list_page`.

    `order` gives, for the filters asked, the field by which the list is read newest first.
    """

    filter_set: type[django_filters.FilterSet] = django_filters.FilterSet
    search: Search = ()
    order: Callable[[Mapping[str, str]], str] = lambda asked: "pk"

    @property
    def names(self) -> list[str]:
        return [*self.filter_set.base_filters, *(["q"] if self.search else [])]

    def narrowed(self, records: QuerySet[Any], asked: Mapping[str, str]) -> QuerySet[Any]:
        chosen = self.filter_set(asked, queryset=records)
        if not chosen.is_valid():
            raise refusal({name: " ".join(said) for name, said in chosen.errors.items()})
        if not (words := asked.get("q", "")[:200]):
            return chosen.qs
        if callable(self.search):
            return self.search(chosen.qs, words)
        return holding(chosen.qs, self.search, words)

    def parameters(self) -> list[OpenApiParameter]:
        found = [_parameter(*named) for named in self.filter_set.base_filters.items()]
        words = OpenApiParameter("q", description="Words to search for, as on the list's page.")
        return [*found, words] if self.search else found


def _parameter(name: str, one: django_filters.Filter) -> OpenApiParameter:
    kind: Any = str
    choices = None
    if isinstance(one, YesNoFilter):
        kind = bool
    elif isinstance(one, IdFilter):
        kind = int
    elif issubclass(one.field_class, DateField | forms.DateField):
        kind = OpenApiTypes.DATE
    elif isinstance(one, django_filters.ChoiceFilter):
        choices = [str(key) for key, _ in one.field.choices if key]
    description = one.extra.get("help_text", "")
    return OpenApiParameter(name, kind, enum=choices, description=description)


class PagingSerializer(Strict):
    limit = serializers.IntegerField(min_value=1, max_value=1000, default=100)
    cursor = Id(required=False, help_text="Do not make one up: follow `next`.")


PAGING = tuple(PagingSerializer().fields)


def page(request: HttpRequest, records: QuerySet[Any], kind: Any, by: str) -> Payload:
    """Return one page, newest first. A record that is added meanwhile shifts no later page."""
    asked = checked(PagingSerializer, {k: request.GET[k] for k in PAGING if k in request.GET})
    if "cursor" in asked:
        records = _after(asked["cursor"], records, by)
    rows = list(records.order_by(f"-{by}", "-pk")[: asked["limit"] + 1])
    following = None
    if len(rows) > asked["limit"]:
        rows.pop()
        query = request.GET.copy()
        query["cursor"] = rows[-1].pk
        following = request.build_absolute_uri(f"?{query.urlencode()}")
    return {"next": following, "results": kind(rows, many=True).data}


def _after(cursor: int, records: QuerySet[Any], by: str) -> QuerySet[Any]:
    if by == "pk":
        return records.filter(pk__lt=cursor)
    reached = Subquery(records.model._base_manager.filter(pk=cursor).values(by))
    return records.filter(**{f"{by}__lte": reached}).exclude(**{by: reached}, pk__gte=cursor)


def page_of(kind: type[serializers.Serializer]) -> serializers.Serializer:
    fields = {"next": serializers.URLField(allow_null=True), "results": kind(many=True)}
    return inline_serializer(f"{kind.__name__.removesuffix('Serializer')}Page", fields)
