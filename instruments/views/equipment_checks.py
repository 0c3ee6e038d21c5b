"""The pages of one check: recording it, its working, and withdrawing it."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from instruments import services
from instruments.checks.failures import failures
from instruments.forms.checks import CheckForm
from instruments.models import CheckPlan, EquipmentCheck
from instruments.panels import check_panels
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.web.forms import ReasonForm, refusals_on


@allow(Action.ENTER)
def record(request: UserRequest, pk: int) -> HttpResponse:
    plan = get_object_or_404(CheckPlan, pk=pk)
    form = CheckForm(request.POST or None, plan=plan, initial={"day": timezone.localdate()})
    if form.is_valid():
        with refusals_on(form):
            return redirect(
                services.record_check(user=request.user, plan=plan, **form.cleaned_data)
            )
    context = {"item": plan.item, "plan": plan, "form": form}
    return render(request, "instruments/checks/record.html", context)


@allow(Action.READ)
def check(request: UserRequest, pk: int) -> HttpResponse:
    check = get_object_or_404(EquipmentCheck.objects.select_related("plan__item"), pk=pk)
    context = {
        "item": check.plan.item,
        "plan": check.plan,
        "check": check,
        "failure": next(iter(failures(pk=pk)), None),
        "readings": zip(check.readings, check.outcome.values, strict=True),
        "panels": check_panels.render(request, check),
    }
    return render(request, "instruments/checks/check.html", context)


@allow(Action.ENTER)
def withdraw(request: UserRequest, pk: int) -> HttpResponse:
    check = get_object_or_404(EquipmentCheck, pk=pk)
    form = ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            services.withdraw_check(user=request.user, check=check, **form.cleaned_data)
            return redirect(check)
    context = {"item": check.plan.item, "plan": check.plan, "check": check, "form": form}
    return render(request, "instruments/checks/withdraw.html", context)
