"""`{% load issuing %}`: a sample's customer and test reports, on the sample's page."""

from typing import Any

from django import template

from budgets.issuing.services.standing import listed_reports
from budgets.models import Sample
from budgets.runs.services.samples import receipt_of

register = template.Library()

SHOWN = 10


@register.inclusion_tag("budgets/issuing/of_sample.html")
def reports_of(sample: Sample) -> dict[str, Any]:
    rows = list(listed_reports().filter(samples=sample)[: SHOWN + 1])
    return {
        "sample": sample,
        "receipt": receipt_of(sample),
        "rows": rows[:SHOWN],
        "more": len(rows) > SHOWN,
    }
