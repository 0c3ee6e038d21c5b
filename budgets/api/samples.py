"""Samples. Their determinations are entered with a run."""

import django_filters
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from budgets.api.framework.lists import Filters, YesNoFilter
from budgets.api.framework.parsing import Payload, RecordId, Strict, optional_text
from budgets.api.framework.routes import Routes
from budgets.exports.services import reports
from budgets.models import Run, Sample
from budgets.results.filters import SAMPLE_FIELDS
from budgets.runs.services import samples
from labunc.accounts.access import UserRequest
from labunc.accounts.downloads import PDF, send
from labunc.accounts.roles import Action

routes = Routes("Samples")


class SampleSerializer(serializers.ModelSerializer):
    customer = serializers.CharField(source="receipt.customer.name", allow_null=True)
    customer_address = serializers.CharField(source="receipt.customer.address", allow_null=True)
    description = serializers.CharField(source="receipt.description", allow_null=True)
    sampled_on = serializers.DateField(source="receipt.sampled_on", allow_null=True)
    received_on = serializers.DateField(source="receipt.received_on", allow_null=True)

    class Meta:
        model = Sample
        fields = ("id", *samples.DETAILS, "retired", *samples.RECEIPT)


class NewSampleSerializer(Strict):
    code = serializers.CharField()
    matrix = optional_text()
    reference = optional_text(help_text="The case or the client's reference.")
    note = optional_text()
    customer = optional_text(help_text="By name. An unknown one is registered.")
    customer_address = optional_text(help_text="Kept with the customer, for all their samples.")
    description = optional_text(help_text="For the test report: what it is, and its condition.")
    sampled_on = serializers.DateField(required=False, allow_null=True)
    received_on = serializers.DateField(required=False, allow_null=True)


class SampleChangesSerializer(NewSampleSerializer):
    code = serializers.CharField(required=False)
    retired = serializers.BooleanField(required=False)
    reason = optional_text(help_text="Needed to change `retired`.")


class OfRunSerializer(Strict):
    run_id = RecordId(Run, source="run", required=False, help_text="Only this run's results.")


class SampleFilter(django_filters.FilterSet):
    code = django_filters.CharFilter()
    reference = django_filters.CharFilter()
    retired = YesNoFilter()


def _stored(pk: int) -> Sample:
    return get_object_or_404(Sample, pk=pk)


@routes.get("samples/", filters=Filters(SampleFilter, SAMPLE_FIELDS), gives=SampleSerializer)
def list_samples(request: UserRequest) -> QuerySet[Sample]:
    """Samples"""
    return Sample.objects.select_related("receipt__customer")


@routes.post("samples/", Action.ENTER, 201, body=NewSampleSerializer, gives=SampleSerializer)
def create_sample(request: UserRequest, body: Payload) -> Sample:
    """Register a sample

    A run that names an unknown code registers it too.
    """
    return samples.create_sample(user=request.user, **body)


@routes.get("samples/<int:id>/", gives=SampleSerializer)
def get_sample(request: UserRequest, id: int) -> Sample:
    """A sample"""
    return _stored(id)


@routes.patch(
    "samples/<int:id>/", Action.ENTER, body=SampleChangesSerializer, gives=SampleSerializer
)
def update_sample(request: UserRequest, id: int, body: Payload) -> Sample:
    """Change or retire a sample"""
    return samples.update_sample(user=request.user, sample=_stored(id), **body)


@routes.get("samples/<int:id>/report.pdf", query=OfRunSerializer, gives=PDF)
def export_sample_report(request: UserRequest, id: int, query: Payload) -> HttpResponse:
    """Its report, with each method's newest results"""
    return send(reports.sample_report(user=request.user, sample=_stored(id), **query))
