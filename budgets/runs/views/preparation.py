"""The page that adds the sample's preparation to a plain method."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from budgets.models import Method, MethodVersion, Run
from budgets.runs.forms.preparation import PreparationForm
from budgets.runs.services.preparation import add_preparation, can_follow
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.web.forms import refusals_on


@allow(Action.ENTER)
def preparation(request: UserRequest, pk: int) -> HttpResponse:
    """`?run=ID` names the run that the analyst came from. `?tick=blank` ticks the blank."""
    method = get_object_or_404(Method, pk=pk)
    latest, run = method.latest_version, _named_run(request, method)
    ticked = request.GET.get("tick", "")
    form = PreparationForm(request.POST or None, definition=latest.definition, ticked=ticked)
    if form.is_valid():
        unit = form.cleaned_data["unit"]
        with refusals_on(form):
            version = add_preparation(
                user=request.user, method=method, parts=form.parts, unit=unit, run=run
            )
            return _onward(request, version, run)
    context = {
        "method": method,
        "latest": latest,
        "form": form,
        "run": run,
        "run_follows": run and can_follow(run),
        "runs": latest.runs.filter(retired=False).count(),
    }
    return render(request, "budgets/runs/preparation.html", context)


def _named_run(request: UserRequest, method: Method) -> Run | None:
    typed = request.GET.get("run", "")
    if not (typed.isdecimal() and len(typed) < 16):
        return None
    return Run.objects.filter(version__method=method, pk=int(typed)).first()


def _onward(request: UserRequest, version: MethodVersion, run: Run | None) -> HttpResponse:
    """Lead to the page that lists what the run now lacks, or to the method if it has no run."""
    definition = version.definition
    unit = f", in {definition.unit}" if definition.unit else ""
    messages.success(request, f"{version} now reports {definition.equation}{unit}.")
    runs = version.runs.filter(retired=False).order_by("pk")
    shown = (runs.filter(pk=run.pk) if run else runs).last()
    if shown is None:
        return redirect(version)
    if shown.budgets.results().live().exclude(problem="").exists():
        return redirect("budgets:run_results", shown.pk)
    return redirect(shown)
