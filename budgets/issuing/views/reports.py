"""The list of issued reports, a report's page and its file."""

from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from budgets.exports.services import packs
from budgets.issuing.details import changes
from budgets.issuing.services import standing
from budgets.issuing.services.reports import issued_file
from budgets.models import IssuedReport
from budgets.results.filters import SHORT
from instruments.models import Certificate
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.downloads import send
from labunc.accounts.roles import Action
from labunc.web.listing import holding, list_page

SEARCHED = ("number", "customer__name", "samples__code", "samples__reference")


class ReportFilter(django_filters.FilterSet):
    item = django_filters.CharFilter(method="on_item", label="Rests on item", widget=SHORT)
    unsettled = django_filters.BooleanFilter(
        method="to_amend", label="Only those whose results changed", widget=forms.CheckboxInput
    )

    def on_item(self, reports: QuerySet[IssuedReport], name: str, code: str) -> Any:
        certificates = Certificate.objects.filter(item__code__iexact=code)
        return standing.resting_on(reports, certificates.values_list("pk", flat=True))

    def to_amend(self, reports: QuerySet[Any], name: str, wanted: bool) -> Any:
        return reports.filter(unsettled=True, replacement=None) if wanted else reports


def search(reports: QuerySet[IssuedReport], query: str) -> QuerySet[IssuedReport]:
    return reports.filter(pk__in=holding(IssuedReport.objects.all(), SEARCHED, query).values("pk"))


@allow(Action.READ)
def report_list(request: UserRequest) -> HttpResponse:
    listing = list_page(request, standing.listed_reports(), search=search, filters=ReportFilter)
    return render(request, "budgets/issuing/list.html", {"listing": listing})


@allow(Action.READ)
def report(request: UserRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(standing.listed_reports(), pk=pk)
    budgets = shown.results.defer("document", "shares").select_related("sample").in_bulk()
    context = {
        "report": shown,
        "printed_digest": standing.printed_digest(shown),
        "sample_ids": [one["id"] for one in shown.details["samples"]],
        "results": [
            (one, budgets[one["id"]]) for one in shown.details["results"] if one["id"] in budgets
        ],
        "changes": changes(shown.replaces.details, shown.details) if shown.replaces else [],
        "edits": [] if hasattr(shown, "replacement") else standing.edits_since(shown),
    }
    return render(request, "budgets/issuing/report.html", context)


@allow(Action.READ)
def report_file(request: UserRequest, pk: int) -> HttpResponse:
    return send(issued_file(user=request.user, report=get_object_or_404(IssuedReport, pk=pk)))


@allow(Action.READ)
def report_pack(request: UserRequest, pk: int) -> HttpResponse:
    return send(packs.report_pack(user=request.user, report=get_object_or_404(IssuedReport, pk=pk)))
