"""Writing a comment. The form is on its subject's page, and comes here alone if it is refused."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from budgets.models import Budget, MethodVersion, Run
from budgets.review.forms import CommentForm
from budgets.review.services.comments import Subject, add_comment
from budgets.review.templatetags import discussion
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.web.forms import refusals_on


@allow(Action.ENTER)
def on_run(request: UserRequest, pk: int) -> HttpResponse:
    return _comment(request, get_object_or_404(Run, pk=pk))


@allow(Action.ENTER)
def on_budget(request: UserRequest, pk: int) -> HttpResponse:
    return _comment(request, get_object_or_404(Budget.objects.defer("document"), pk=pk))


@allow(Action.ENTER)
def on_version(request: UserRequest, pk: int) -> HttpResponse:
    return _comment(request, get_object_or_404(MethodVersion, pk=pk))


def _comment(request: UserRequest, subject: Subject) -> HttpResponse:
    """Add a comment. With htmx only the comments are replaced, so other typing stays."""
    form = CommentForm(request.POST or None, subject=subject)
    in_place = "HX-Request" in request.headers
    if form.is_valid():
        with refusals_on(form):
            add_comment(user=request.user, on=subject, **form.cleaned_data)
            if not in_place:
                return redirect(f"{subject.get_absolute_url()}#comments")
            form = CommentForm(subject=subject)
    template = "comments.html" if in_place else "comment.html"
    context = discussion(subject) | {"comment_form": form}
    return render(request, f"budgets/review/{template}", context)
