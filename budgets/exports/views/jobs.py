"""Exports that are started from a page, and made by a job."""

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from budgets.exports.services import jobs, reports
from budgets.models import Method, Run
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.downloads import send
from labunc.accounts.roles import Action
from labunc.web.forms import DateField, refusals_on


class PeriodForm(forms.Form):
    since = DateField(label="Measured from", required=False, help_text="Empty: from the first run.")
    until = DateField(label="Measured until", required=False, help_text="Empty: to the last run.")


@allow(Action.READ)
def run_report(request: UserRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    if request.method == "POST":
        return redirect(jobs.start_run_report(user=request.user, run=run))
    if jobs.is_long(run):
        return render(request, "budgets/exports/long_report.html", {"run": run})
    return send(reports.run_report(user=request.user, run=run))


@allow(Action.READ)
def run_pack(request: UserRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    form = forms.Form(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            return redirect(jobs.start_run_pack(user=request.user, run=run))
    return render(request, "budgets/exports/pack.html", {"subject": run, "form": form})


@allow(Action.READ)
def method_pack(request: UserRequest, pk: int) -> HttpResponse:
    method = get_object_or_404(Method, pk=pk)
    form = PeriodForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            period = form.cleaned_data
            return redirect(jobs.start_method_pack(user=request.user, method=method, **period))
    return render(request, "budgets/exports/pack.html", {"subject": method, "form": form})
