"""The page that shows what labunc's formulas would change, and drafts the version with them."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from budgets.methods.description import compare
from budgets.methods.services import upgrade_formulas
from budgets.methods.upgrade import moved_results, upgraded
from budgets.models import Method
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.web.forms import refusals_on


@allow(Action.READ, change=Action.ENTER)
def upgrade(request: UserRequest, pk: int) -> HttpResponse:
    method = get_object_or_404(Method, pk=pk)
    form = forms.Form(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            version = upgrade_formulas(user=request.user, method=method)
            messages.success(request, f"{version} has labunc's formulas. It is a draft.")
            return redirect(version)
    latest = method.latest_version
    changes = [
        one for one in compare(latest.definition, upgraded(latest.definition)) if one.differs
    ]
    run, moved = moved_results(method) if changes else (None, [])
    context = {"method": method, "latest": latest, "form": form, "changes": changes}
    return render(request, "budgets/methods/upgrade.html", context | {"run": run, "moved": moved})
