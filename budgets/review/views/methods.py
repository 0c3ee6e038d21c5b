"""The page on which a method version is read in full, submitted and signed."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from budgets.methods.description import compare
from budgets.methods.version_effect import evaluate_both_versions
from budgets.models import MethodVersion, State
from budgets.results import progress
from budgets.review.forms import StepForm
from budgets.review.services import method_review
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.errors import Conflict
from labunc.web.forms import add_refusal, refusals_on


@allow(Action.READ, change=Action.ENTER)
def review_version(request: UserRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(MethodVersion.objects.select_related("method"), pk=pk)
    fingerprint = method_review.version_fingerprint(shown)
    form = StepForm(request.POST or None, initial={"fingerprint": fingerprint})
    waiting = progress.runs_with(State.SUBMITTED).filter(version=shown)
    if form.is_valid():
        with refusals_on(form):
            try:
                changed = _decide(request, shown, form)
            except Conflict as conflict:
                add_refusal(form, conflict)
                form.renew(fingerprint)
            else:
                state = "a draft again" if changed.state == State.DRAFT else changed.state
                messages.success(request, f"{changed} is {state}.")
                if changed.is_signed and (run := waiting.last()):
                    return redirect("budgets:review_run", run.pk)
                return redirect(changed)
    before = shown.method.versions.filter(number__lt=shown.number).last()
    compared = compare(before.definition, shown.definition) if before else []
    differences = [row for row in compared if row.differs]
    context = {
        "shown": shown,
        "form": form,
        "own_work": request.user.pk in (*shown.authors, shown.submitted_by_id),
        "before": before,
        "after": shown,
        "rows": compare(shown.definition, shown.definition),
        "differences": differences,
        "trial": evaluate_both_versions(before, shown) if before and differences else None,
    }
    return render(request, "budgets/review/version.html", context)


def _decide(request: UserRequest, version: MethodVersion, form: StepForm) -> MethodVersion:
    user, given = request.user, form.cleaned_data
    if "submit" in request.POST:
        return method_review.submit_version(user=user, version=version)
    if "take_back" in request.POST:
        return method_review.withdraw_version(user=user, version=version)
    if "return" in request.POST:
        return method_review.return_version(user=user, version=version, reason=given["reason"])
    return method_review.approve_version(
        user=user, version=version, fingerprint=given["fingerprint"], password=given["password"]
    )
