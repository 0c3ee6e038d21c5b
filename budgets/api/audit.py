"""The audit trail, and the checks that an assessor asks for."""

from collections.abc import Callable
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import HttpResponse, StreamingHttpResponse
from rest_framework import serializers

from budgets.api.framework.lists import Filters
from budgets.api.framework.routes import Routes
from budgets.api.jobs import JobSerializer
from budgets.exports.services import reports
from labunc.accounts import audit_export, audit_search
from labunc.accounts.access import UserRequest
from labunc.accounts.downloads import PDF, send
from labunc.accounts.forms import EventFilters, order_of_events
from labunc.accounts.models import AuditEvent
from labunc.accounts.roles import Action
from labunc.accounts.views.trail import start_verification, trail_file
from labunc.jobs.models import Job

routes = Routes("Audit")


class EventSerializer(serializers.ModelSerializer):
    user = serializers.CharField(source="user.username", allow_null=True)
    before = serializers.CharField(help_text="JSON, as the text that was hashed.")
    after = serializers.CharField(help_text="JSON, as the text that was hashed.")

    class Meta:
        model = AuditEvent
        fields = (
            *("number", "time", "user", "user_name", "action", "record_type", "record_id"),
            *("record_name", "before", "after", "reason", "hash"),
        )


class EventFilter(EventFilters):
    user = django_filters.CharFilter("user__username", "iexact")


FILTERS = Filters(EventFilter, audit_search.search, order_of_events)


@routes.get("audit/", filters=FILTERS, gives=EventSerializer)
def list_events(request: UserRequest) -> QuerySet[AuditEvent]:
    """The audit trail; with `record_type` and `record_id`, one record's history"""
    return AuditEvent.objects.prefetch_related("user")


@routes.get("audit/trail.csv", filters=FILTERS, gives="text/csv")
def export_trail_csv(request: UserRequest, narrowed: Callable[[Any], Any]) -> StreamingHttpResponse:
    """The same events as CSV"""
    return trail_file(audit_export.as_csv(narrowed(AuditEvent.objects.all())), "csv", "text/csv")


@routes.get("audit/trail.jsonl", filters=FILTERS, gives="application/jsonl")
def export_trail(request: UserRequest, narrowed: Callable[[Any], Any]) -> StreamingHttpResponse:
    """The same events as JSON lines, each with the hash before it"""
    lines = audit_export.as_json_lines(narrowed(AuditEvent.objects.all()))
    return trail_file(lines, "jsonl", "application/jsonl")


@routes.post("audit/verify/", Action.READ, 202, gives=JobSerializer)
def verify_records(request: UserRequest) -> Job:
    """Start checking the trail, the records and every stored budget

    The job fails, and says where, if any is not in order.
    """
    return start_verification(request.user)


@routes.get("audit/software-validation.pdf", gives=PDF)
def export_software_validation(request: UserRequest) -> HttpResponse:
    """The published worked examples, run through this installation"""
    return send(reports.validation_report(user=request.user))
