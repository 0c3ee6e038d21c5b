from django.contrib import messages
from django.forms import model_to_dict
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from instruments import services
from instruments.checks.schedule import standings
from instruments.facts import figure_facts
from instruments.forms.certificate import NewItemForm
from instruments.forms.item import EditItemForm, RetireForm
from instruments.kinds import CHECKED_KINDS, ItemKind
from instruments.models import Item
from instruments.panels import item_notices, item_panels
from instruments.services.editions import edition_of
from instruments.validity import validity_on, with_certificates
from instruments.views.uncertainty_steps import working_context
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.web.forms import ReasonForm, refusals_on


@allow(Action.READ)
def item(request: UserRequest, pk: int) -> HttpResponse:
    item = get_object_or_404(with_certificates(Item.objects.all()), pk=pk)
    today = validity_on(item, timezone.localdate())
    context = {
        "item": item,
        "validity": today,
        "certificates": list(item.certificates.select_related("scan").defer("scan__content")),
        "notices": item_notices.render(request, item),
        "panels": item_panels.render(request, item),
    }
    if item.kind in CHECKED_KINDS:
        checks = standings(item.check_plans.all(), timezone.localdate())
        context |= {"is_checked": True, "standings": checks}
        context["failed"] = [one for one in checks if one.state == "failed"]
    if today.certificate:
        context |= working_context(request, today.certificate)
        context["figures"] = figure_facts(today.certificate.read_figures())
    return render(request, "instruments/item.html", context)


@allow(Action.ENTER)
def new_item(request: UserRequest, kind: str) -> HttpResponse:
    if kind not in ItemKind.values:
        raise Http404
    form = NewItemForm(request.POST or None, request.FILES or None, kind=kind, user=request.user)
    if form.is_valid():
        with refusals_on(form):
            item = services.register_item(
                user=request.user, item=form.item() | {"kind": kind}, certificate=form.certificate()
            )
            messages.success(request, f"{item} is registered.")
            return redirect(item)
    return render(request, "instruments/new_item.html", {"form": form, "kinds": ItemKind})


@allow(Action.ENTER)
def edit_item(request: UserRequest, pk: int) -> HttpResponse:
    edition = edition_of(Item(pk=pk))
    item = get_object_or_404(Item, pk=pk)
    initial = model_to_dict(item) | {"edition": edition}
    form = EditItemForm(request.POST or None, kind=item.kind, initial=initial)
    if item.used:
        form.fields["code"].disabled = True
        form.fields["code"].help_text = "Budgets name the item by this code, so it stays."
    if form.is_valid():
        with form.refusals():
            return redirect(services.update_item(user=request.user, item=item, **form.cleaned_data))
    return render(request, "instruments/edit_item.html", {"item": item, "form": form})


@allow(Action.ENTER)
def retire_item(request: UserRequest, pk: int) -> HttpResponse:
    item = get_object_or_404(Item, pk=pk)
    form = RetireForm(request.POST or None, initial={"day": timezone.localdate()})
    if form.is_valid():
        with refusals_on(form):
            return redirect(services.retire_item(user=request.user, item=item, **form.cleaned_data))
    return render(request, "instruments/retire_item.html", {"item": item, "form": form})


@allow(Action.ENTER)
def reinstate_item(request: UserRequest, pk: int) -> HttpResponse:
    item = get_object_or_404(Item, pk=pk)
    form = ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            services.reinstate_item(user=request.user, item=item, **form.cleaned_data)
            return redirect(item)
    return render(request, "instruments/reinstate_item.html", {"item": item, "form": form})
