"""The list of methods."""

import django_filters
from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from budgets.models import Method, MethodVersion, Run, State
from labunc.accounts.access import allow
from labunc.accounts.roles import Action
from labunc.web.listing import list_page


class MethodFilter(django_filters.FilterSet):
    state = django_filters.ChoiceFilter(
        label="Latest version",
        choices=[choice for choice in State.choices if choice[0] != State.SUPERSEDED],
        empty_label="Any",
    )
    retired = django_filters.TypedChoiceFilter(
        label="Use",
        choices=[("", "Any"), ("0", "In use"), ("1", "Retired")],
        coerce=int,
    )


def _with_latest_version() -> QuerySet[Method]:
    versions = MethodVersion.objects.filter(method=OuterRef("pk")).order_by("-number")
    runs = Run.objects.filter(version__method=OuterRef("pk"), retired=False).order_by("-date")
    return Method.objects.annotate(
        **{name: Subquery(versions.values(name)[:1]) for name in ("number", "state", "content")},
        in_force=Subquery(versions.filter(state=State.APPROVED).values("number")[:1]),
        last_run=Subquery(runs.values("date")[:1]),
    )


@allow(Action.READ)
def method_list(request: HttpRequest) -> HttpResponse:
    listing = list_page(
        request,
        _with_latest_version(),
        search=["name"],
        filters=MethodFilter,
        sorts={"name": "name", "state": "state", "run": "last_run"},
        sort="name",
    )
    return render(request, "budgets/methods/list.html", {"listing": listing})
