"""Starting a run, retiring it, and moving it to a newer version of its method."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from budgets.models import Method
from budgets.runs.forms.details import NewRunForm, VersionForm, newer_versions
from budgets.runs.services.runs import create_run, retire_run, save_run
from budgets.runs.views.page_context import run_or_404, step_url
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.web.forms import ReasonForm, refusals_on


@allow(Action.ENTER)
def new_run(request: UserRequest) -> HttpResponse:
    """Start a run. `?method=ID` chooses the method, and `?sample=CODE` its first sample."""
    sample = request.GET.get("sample", "").strip()
    form = NewRunForm(
        request.POST or None, today=timezone.localdate(), method=request.GET.get("method", "")
    )
    if form.is_valid():
        arguments = form.arguments()
        with refusals_on(form):
            run = create_run(user=request.user, first_sample=sample, **arguments)
            if like := arguments["like"]:
                messages.info(request, f"Set up as run {like} was. Check that it still holds.")
            return redirect(step_url(run, "data"))
    context = {
        "form": form,
        "sample": sample,
        "has_methods": Method.objects.filter(retired=False).exists(),
    }
    return render(request, "budgets/runs/new.html", context)


@allow(Action.ENTER)
def retire(request: UserRequest, pk: int) -> HttpResponse:
    """Retire or reinstate a run. The form says which, so sending it twice undoes nothing."""
    run, form = run_or_404(pk), ReasonForm(request.POST or None)
    if form.is_valid():
        retired = "reinstate" not in request.POST
        with refusals_on(form):
            if retired != run.retired:
                retire_run(user=request.user, run=run, retired=retired, **form.cleaned_data)
            return redirect(run)
    return render(request, "budgets/runs/retire.html", {"run": run, "form": form})


@allow(Action.ENTER)
def move_to_version(request: UserRequest, pk: int) -> HttpResponse:
    run = run_or_404(pk)
    form = VersionForm(request.POST or None, run=run)
    if form.is_valid():
        typed = form.cleaned_data
        with refusals_on(form):
            save_run(
                user=request.user,
                run=run,
                edition=typed["edition"],
                details={"version": typed["version"]},
                reason=typed["reason"],
            )
            messages.success(request, f"The run now follows {typed['version']}.")
            return redirect(run)
    context = {"run": run, "form": form, "versions": newer_versions(run)}
    return render(request, "budgets/runs/version.html", context)
