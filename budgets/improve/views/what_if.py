from urllib.parse import urlencode

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.cache import patch_vary_headers

from budgets.charts.what_if import before_and_after
from budgets.improve.forms.what_if import ChangesForm, TargetForm
from budgets.improve.what_if import Trial, WhatIf, advise
from budgets.improve.what_if.advice import half_of
from budgets.models import Budget
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.web.forms import refusals_on


@allow(Action.READ)
def what_if(request: UserRequest, pk: int) -> HttpResponse:
    """Show a trial. The changes and the target are in the address, so it can be passed on."""
    budget = get_object_or_404(Budget.objects.select_related("sample", "run__version"), pk=pk)
    trying = WhatIf(budget)
    form = ChangesForm(trying, request.GET)
    context: dict[str, object] = {"budget": budget, "form": form, "what_if": trying}
    if form.is_valid():
        with refusals_on(form):
            trial = trying.trial(form.cleaned_data)
            context |= {"trial": trial, "bars": before_and_after(trial.before, trial.after)}

    if request.headers.get("HX-Target") == "outcome":
        response = render(request, "budgets/improve/outcome.html", context)
    else:
        response = render(
            request, "budgets/improve/what_if.html", context | _advice(request, trying)
        )
    patch_vary_headers(response, ["HX-Target"])
    return response


def _advice(request: UserRequest, trying: WhatIf) -> dict[str, object]:
    """Advise on reaching the target or, with none given, on halving U."""
    form = TargetForm(trying.before.unit, request.GET)
    typed = form.cleaned_data if form.is_valid() else {}
    kept = {name: request.GET[name] for name in form.fields if request.GET.get(name)}

    def address(trial: Trial) -> str:
        changes = {key: str(one).removesuffix(".0") for key, one in trial.changes.items()}
        return f"?{urlencode({**kept, **changes})}#try"

    context: dict[str, object] = {"target_form": form, "kept": kept}
    with refusals_on(form):
        if target := typed.get("target"):
            advice = advise(trying, target, relative=typed["scale"] != "unit")
        else:
            advice = advise(trying, half_of(trying.before))
        context |= {
            "advice": advice,
            "halving": not target,
            "suggestions": [(trial, address(trial)) for trial in advice.suggestions],
            "plan_address": advice.plan and address(advice.plan),
        }
    return context
