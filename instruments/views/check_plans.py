"""The pages of planned checks: all of them, one with its checks, and its forms."""

from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from instruments import services
from instruments.checks.schedule import standing_of, standings, with_last_check
from instruments.forms.checks import EditPlanForm, PlanForm
from instruments.kinds import CHECKED_KINDS
from instruments.models import CheckPlan, Item
from instruments.panels import plan_panels
from instruments.services.check_plans import proposed_plan
from instruments.services.editions import edition_of
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.web.forms import ReasonForm, refusals_on
from labunc.web.listing import list_page


@allow(Action.READ)
def plan_list(request: UserRequest) -> HttpResponse:
    plans = CheckPlan.objects.filter(ended=False, item__retired_on=None)
    context = {"standings": standings(plans, timezone.localdate())}
    return render(request, "instruments/checks/plans.html", context)


@allow(Action.READ)
def plan(request: UserRequest, pk: int) -> HttpResponse:
    plan = get_object_or_404(with_last_check(CheckPlan.objects.all()), pk=pk)
    context = {
        "item": plan.item,
        "plan": plan,
        "standing": standing_of(plan, timezone.localdate()),
        "listing": list_page(request, plan.checks.select_related("recorded_by")),
        "panels": plan_panels.render(request, plan),
    }
    return render(request, "instruments/checks/plan.html", context)


@allow(Action.ENTER)
def new_plan(request: UserRequest, pk: int) -> HttpResponse:
    item = get_object_or_404(Item, pk=pk, kind__in=CHECKED_KINDS)
    form = PlanForm(request.POST or None, item=item, initial=proposed_plan(item))
    if form.is_valid():
        with refusals_on(form):
            return redirect(services.plan_checks(user=request.user, item=item, **form.cleaned_data))
    return render(request, "instruments/checks/new_plan.html", {"item": item, "form": form})


@allow(Action.ENTER)
def edit_plan(request: UserRequest, pk: int) -> HttpResponse:
    edition = edition_of(CheckPlan(pk=pk))
    plan = get_object_or_404(CheckPlan, pk=pk)
    initial = model_to_dict(plan) | {"edition": edition}
    form = EditPlanForm(request.POST or None, plan=plan, initial=initial)
    if form.is_valid():
        with form.refusals():
            services.update_check_plan(user=request.user, plan=plan, **form.cleaned_data)
            return redirect(plan)
    context = {"item": plan.item, "plan": plan, "form": form}
    return render(request, "instruments/checks/edit_plan.html", context)


@allow(Action.ENTER)
def end_plan(request: UserRequest, pk: int) -> HttpResponse:
    plan = get_object_or_404(CheckPlan, pk=pk)
    form = ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            services.end_check_plan(user=request.user, plan=plan, **form.cleaned_data)
            return redirect(plan)
    context = {"item": plan.item, "plan": plan, "form": form}
    return render(request, "instruments/checks/end_plan.html", context)
