"""`{% load signed %}`: says where the records now differ from what was signed."""

from typing import Any

from django import template

from budgets.models import Budget, Run, Sample
from budgets.results.panels import NEWEST_RUNS
from budgets.review.services.differences import differences, sample_differences

register = template.Library()

SHOWN = 20


@register.inclusion_tag("budgets/review/differences.html", takes_context=True)
def differs_from_signed(
    context: template.Context, subject: Budget | Run | Sample
) -> dict[str, Any]:
    if isinstance(subject, Budget):
        found = differences(Budget.objects.filter(pk=subject.pk))
    elif isinstance(subject, Run):
        found = differences(subject.budgets.all())
    else:
        runs = Run.objects.filter(pk__in=subject.determinations.values("run")).values("pk")
        found = sample_differences(subject, subject.budgets.filter(run__in=runs[:NEWEST_RUNS]))
    lines = list(dict.fromkeys((one.label, one.signed, one.now) for one in found))
    return {
        "lines": lines[:SHOWN],
        "more": max(0, len(lines) - SHOWN),
        "runs": Run.objects.filter(pk__in={one.run_id for one in found}).only("code"),
        # A new name or letterhead casts no doubt on a result.
        "grave": any(one.key.startswith(("sample.", "run.")) for one in found),
        "can": context["can"],
    }
