import hashlib
from typing import Any, TypeVar

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from instruments import services
from instruments.facts import differences, figure_facts, identity_facts
from instruments.forms.certificate import CertificateForm, CorrectionForm, EditCertificateForm
from instruments.models import Certificate, Item
from instruments.panels import Change, certificate_panels, change_panels, item_notices
from instruments.services.certificates import still_current
from instruments.services.editions import edition_of
from instruments.views.uncertainty_steps import working_context
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.web.forms import ReasonForm, refusals_on

Form = TypeVar("Form", bound=CertificateForm)


@allow(Action.READ)
def certificate(request: UserRequest, pk: int) -> HttpResponse:
    certificate = get_object_or_404(Certificate, pk=pk)
    context = {
        "item": certificate.item,
        "certificate": certificate,
        "identity": identity_facts(certificate),
        "figures": figure_facts(certificate.read_figures()),
        "notices": item_notices.render(request, certificate.item),
        "panels": certificate_panels.render(request, certificate),
    }
    if certificate.supersedes:
        context["differences"] = differences(certificate.supersedes, certificate)
    context |= working_context(request, certificate)
    return render(request, "instruments/certificate.html", context)


@allow(Action.ENTER)
def new_certificate(request: UserRequest, pk: int) -> HttpResponse:
    item = get_object_or_404(Item, pk=pk)
    last = item.certificates.filter(state=Certificate.State.CURRENT).first()
    renewed = dict.fromkeys(("number", "valid_from", "valid_until", "kept_scan"))
    initial = CertificateForm.initial_from(last) | renewed if last else {}
    form = _form(CertificateForm, request, item, initial)
    if form.is_valid():
        with refusals_on(form):
            added = services.add_certificate(user=request.user, item=item, **form.certificate())
            messages.success(request, f"{added} is added.")
            return redirect(item)
    context = {"item": item, "form": form, "last": last}
    return render(request, "instruments/new_certificate.html", context)


@allow(Action.ENTER)
def edit_certificate(request: UserRequest, pk: int) -> HttpResponse:
    edition = edition_of(Certificate(pk=pk))
    certificate = _to_change(request, pk)
    if certificate.used and not request.POST:
        return redirect("instruments:correct_certificate", pk)
    item = certificate.item
    initial = CertificateForm.initial_from(certificate) | {"edition": edition}
    form = _form(EditCertificateForm, request, item, initial)
    if form.is_valid():
        with form.refusals():
            services.update_certificate(
                user=request.user,
                certificate=certificate,
                edition=form.cleaned_data["edition"],
                **form.certificate(),
            )
            return redirect(certificate)
    context = {"item": item, "certificate": certificate, "form": form}
    return render(request, "instruments/edit_certificate.html", context)


@allow(Action.ENTER)
def correct_certificate(request: UserRequest, pk: int) -> HttpResponse:
    """Shows what a correction would move, and stores it only if confirmed as it was shown."""
    certificate = _to_change(request, pk)
    item = certificate.item
    form = _form(CorrectionForm, request, item, CertificateForm.initial_from(certificate))
    context: dict[str, Any] = {"item": item, "certificate": certificate, "form": form}
    if form.is_valid():
        with refusals_on(form):
            replacement = services.draft_correction(certificate, **form.certificate())
            shown = differences(certificate, replacement)
            seal = hashlib.sha256(repr(shown).encode()).hexdigest()
            if request.POST.get("confirmed") == seal:
                stored = services.correct_certificate(
                    user=request.user,
                    certificate=certificate,
                    reason=form.cleaned_data["reason"],
                    **form.certificate(),
                )
                messages.success(request, "The correction has replaced the earlier entry.")
                return redirect(stored)
            panels = change_panels.render(request, Change(certificate, replacement))
            context |= {"differences": shown, "seal": seal, "panels": panels}
    return render(request, "instruments/correct_certificate.html", context)


@allow(Action.ENTER)
def withdraw_certificate(request: UserRequest, pk: int) -> HttpResponse:
    certificate = _to_change(request, pk)
    form = ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            services.withdraw_certificate(
                user=request.user, certificate=certificate, **form.cleaned_data
            )
            return redirect(certificate)
    context = {
        "item": certificate.item,
        "certificate": certificate,
        "form": form,
        "panels": change_panels.render(request, Change(certificate, None)),
    }
    return render(request, "instruments/withdraw_certificate.html", context)


def _to_change(request: UserRequest, pk: int) -> Certificate:
    """Load a certificate to change.

    A GET is refused here; a POST by the service, keeping the form.
    """
    certificate = get_object_or_404(Certificate, pk=pk)
    return certificate if request.POST else still_current(certificate)


def _form(form: type[Form], request: UserRequest, item: Item, initial: dict[str, Any]) -> Form:
    data, files = request.POST or None, request.FILES or None
    return form(data, files, kind=item.kind, user=request.user, initial=initial)
