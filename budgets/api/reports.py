"""Issued test reports."""

import django_filters
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from budgets.api.framework.lists import Filters, IdFilter
from budgets.api.framework.parsing import Payload, RecordId, Strict, optional_text, password
from budgets.api.framework.routes import Routes
from budgets.exports.services import packs
from budgets.issuing.proposal import MOST_SAMPLES
from budgets.issuing.services import reports, standing
from budgets.models import IssuedReport
from labunc.accounts.access import UserRequest
from labunc.accounts.downloads import PDF, ZIP, send
from labunc.accounts.roles import Action

routes = Routes("Test reports")


class ReportSerializer(serializers.ModelSerializer):
    replaces = serializers.IntegerField(
        source="replaces_id", allow_null=True, help_text="The id of the report that it amends."
    )
    replaced_by = serializers.IntegerField(source="replacement.pk", allow_null=True)
    issued_by = serializers.CharField(source="issued_by.username")
    customer = serializers.CharField(source="details.customer.name")
    sample_ids = serializers.SerializerMethodField()
    budget_ids = serializers.SerializerMethodField()
    results_changed = serializers.BooleanField(
        source="unsettled", help_text="A result in it is outdated, amended or withdrawn since."
    )

    class Meta:
        model = IssuedReport
        fields = (
            *("id", "number", "issued_at", "issued_by", "replaces", "reason", "replaced_by"),
            *("customer", "sample_ids", "budget_ids", "results_changed", "remarks", "annex"),
            "sha256",
        )

    def get_sample_ids(self, report: IssuedReport) -> list[int]:
        return [one["id"] for one in report.details["samples"]]

    def get_budget_ids(self, report: IssuedReport) -> list[int]:
        return [one["id"] for one in report.details["results"]]


class NewReportSerializer(Strict):
    sample_ids = serializers.ListField(
        source="samples",
        child=serializers.IntegerField(min_value=1, max_value=2**31),
        max_length=MOST_SAMPLES,
    )
    replaces = RecordId(IssuedReport, required=False, help_text="The report that this amends.")
    reason = optional_text(help_text="Why it replaces that report. Needed with `replaces`.")
    remarks = optional_text()
    annex = serializers.BooleanField(required=False, help_text="Add the uncertainty budgets.")
    incomplete = serializers.BooleanField(
        required=False, help_text="Issue it even if some results cannot be reported."
    )
    password = password(help_text="Your own: it is your signature.")


class ReportFilter(django_filters.FilterSet):
    number = django_filters.CharFilter()
    sample = django_filters.CharFilter("samples__code", help_text="A sample's code.")
    customer = django_filters.CharFilter("customer__name")
    certificate_id = IdFilter(method="on_certificate", help_text="A result in it rests on this.")

    def on_certificate(
        self, found: QuerySet[IssuedReport], name: str, pk: int
    ) -> QuerySet[IssuedReport]:
        return standing.resting_on(found, [int(pk)])


@routes.get("reports/", filters=Filters(ReportFilter), gives=ReportSerializer)
def list_reports(request: UserRequest) -> QuerySet[IssuedReport]:
    """Issued test reports"""
    return standing.listed_reports()


@routes.post("reports/", Action.APPROVE, 201, body=NewReportSerializer, gives=ReportSerializer)
def issue_report(request: UserRequest, body: Payload) -> IssuedReport:
    """Issue a test report, or amend one

    It holds each method's newest result for each analyte of the samples. These need one customer,
    and a description or a matrix.
    """
    return standing.listed_reports().get(pk=reports.issue_report(user=request.user, **body).pk)


@routes.get("reports/<int:id>/", gives=ReportSerializer)
def get_report(request: UserRequest, id: int) -> IssuedReport:
    """An issued test report"""
    return get_object_or_404(standing.listed_reports(), pk=id)


@routes.get("reports/<int:id>/report.pdf", gives=PDF)
def export_issued_report(request: UserRequest, id: int) -> HttpResponse:
    """The very bytes that were issued"""
    return send(
        reports.issued_file(user=request.user, report=get_object_or_404(IssuedReport, pk=id))
    )


@routes.get("reports/<int:id>/pack.zip", gives=ZIP)
def export_report_pack(request: UserRequest, id: int) -> HttpResponse:
    """Its audit pack

    It holds the PDF as issued, the revisions of the budgets that it printed, and their evidence.
    """
    return send(packs.report_pack(user=request.user, report=get_object_or_404(IssuedReport, pk=id)))
