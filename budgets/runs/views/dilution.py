"""Choosing which dilution a result is taken from."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from budgets.models import Budget
from budgets.results.dilutions import dilutions_read
from budgets.runs.forms.verdict import DilutionForm
from budgets.runs.services.decisions import choose_dilution
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.errors import Conflict, Invalid
from labunc.web.forms import add_refusal


@allow(Action.ENTER)
def dilution(request: UserRequest, pk: int) -> HttpResponse:
    """Take the form on a budget's page, and show it again by itself if it is refused."""
    budget = get_object_or_404(Budget.objects.select_related("run", "sample"), pk=pk)
    form = DilutionForm(request.POST or None)
    if form.is_valid():
        sample, analyte = budget.sample.code, budget.analyte
        try:
            run = choose_dilution(
                user=request.user,
                run=budget.run,
                sample=sample,
                analyte=analyte,
                **form.cleaned_data,
            )
        except (Invalid, Conflict) as refusal:
            add_refusal(form, refusal)
        else:
            messages.success(request, "The choice of dilution is saved.")
            return redirect(
                run.budgets.results().filter(sample=budget.sample, analyte=analyte).first() or run
            )
    context = {"budget": budget, "dilutions": dilutions_read(budget), "form": form}
    return render(request, "budgets/runs/dilution.html", context)
