"""`{% load validation %}`: what other pages show of validation data and control charts."""

from django import template
from django.db.models import Exists, OuterRef, Q, QuerySet

from budgets.common.evidence_links import Link, link_to
from budgets.domain.validation.control_charts import chart_query
from budgets.models import ControlResult

register = template.Library()
register.simple_tag(chart_query)

SHOWN = 6


@register.simple_tag
def out_of_control() -> QuerySet[ControlResult]:
    """List the controls whose latest result broke a rule."""
    later = ControlResult.objects.filter(
        Q(date__gt=OuterRef("date")) | Q(run__gt=OuterRef("run")),
        date__gte=OuterRef("date"),
        method=OuterRef("method"),
        key=OuterRef("key"),
    )
    broken = ControlResult.objects.filter(broken__isnull=False, method__retired=False)
    latest = broken.filter(~Exists(later)).order_by("-date", "-run")
    return latest.select_related("method", "run").defer("results", "run__entries")[:SHOWN]


@register.filter
def record_link(ref: str) -> Link | None:
    return link_to(ref)
