"""`{% load review %}`: the parts of review that stand on the pages of runs, budgets and methods."""

from typing import Any

from django import template
from django.urls import reverse

from budgets.models import Budget, Comment, Run
from budgets.results.progress import Progress, progress_of
from budgets.review.forms import CommentForm
from budgets.review.services.comments import Subject
from labunc.metrology.document import Evidence
from labunc.web.templatetags.labunc import significant

register = template.Library()


def discussion(subject: Subject) -> dict[str, Any]:
    """Build the context of review/comments.html. A budget shows those on all its revisions."""
    comments = Comment.objects.select_related("author", "budget__sample").defer(
        "budget__document", "budget__shares"
    )
    if isinstance(subject, Budget):
        route = "budgets:comment_budget"
        comments = comments.filter(
            run=subject.run_id, budget__sample=subject.sample_id, budget__analyte=subject.analyte
        )
    elif isinstance(subject, Run):
        route, comments = "budgets:comment_run", comments.filter(run=subject)
    else:
        route, comments = "budgets:comment_version", comments.filter(version=subject)
    return {
        "subject": subject,
        "comments": list(comments),
        "comment_form": CommentForm(subject=subject),
        "comment_url": reverse(route, args=[subject.pk]),
    }


@register.inclusion_tag("budgets/review/comments.html", takes_context=True)
def comments(context: template.Context, subject: Subject) -> dict[str, Any]:
    return discussion(subject) | {"can": context["can"]}


@register.filter
def progress(run: Run) -> Progress:
    return progress_of([run])[0]


@register.filter
def last_return(subject: Subject) -> Comment | None:
    """The comment with which a run's results or a method version were last sent back."""
    return subject.comments.exclude(returned="").select_related("author").last()


@register.filter
def certificate_url(evidence: Evidence) -> str:
    """The address of a certificate, which alone tells a correction from the one it replaces."""
    kind, _, pk = evidence.ref.partition(":")
    return reverse("instruments:certificate", args=[pk]) if kind == "certificate" else ""


@register.filter
def signed(number: float | None, digits: int = 2) -> str:
    """Write a change with its sign."""
    if number == 0:
        return "0"
    return ("+" if number and number > 0 else "") + significant(number, digits)
