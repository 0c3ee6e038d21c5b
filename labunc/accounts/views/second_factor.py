"""Setting up one's own second factor, and resetting somebody else's."""

from typing import Any

import pyotp
import segno
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache

from labunc.accounts.access import UserRequest, allow
from labunc.accounts.forms import OwnPasswordForm, SecondFactorForm
from labunc.accounts.models import SecondFactor, User
from labunc.accounts.roles import Action
from labunc.accounts.services import second_factor
from labunc.web.forms import ReasonForm, refusals_on

OFFERED = "offered_secret"  # in the session, until the app has shown its first code


@allow(Action.READ)
@never_cache
def own(request: UserRequest) -> HttpResponse:
    if request.user.uses_sign_on:
        return redirect("accounts:profile")
    factor = SecondFactor.objects.filter(user=request.user).first()
    return _manage(request, factor) if factor else _set_up(request)


def _set_up(request: UserRequest) -> HttpResponse:
    user, session = request.user, request.session
    secret = session.setdefault(OFFERED, pyotp.random_base32())
    form = SecondFactorForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            codes = second_factor.set_up(
                user=user, secret=secret, session=session.session_key, **form.cleaned_data
            )
            del session[OFFERED]
            return _page(request, codes=codes)
    link = pyotp.TOTP(secret).provisioning_uri(user.username, issuer_name="labunc")
    return _page(
        request,
        form=form,
        owed=second_factor.is_owed_by(user),
        picture=segno.make_qr(link).svg_data_uri(scale=4, light="white"),
        secret=" ".join(secret[i : i + 4] for i in range(0, len(secret), 4)),
    )


def _manage(request: UserRequest, factor: SecondFactor) -> HttpResponse:
    form = OwnPasswordForm(request.POST or None)
    # Only at a button: reloading the page of the codes must not replace them.
    if form.is_valid() and "renew" in request.POST:
        with refusals_on(form):
            codes = second_factor.renew_recovery_codes(user=request.user, **form.cleaned_data)
            return _page(request, codes=codes)
    elif form.is_valid() and "remove" in request.POST:
        with refusals_on(form):
            second_factor.remove_own(user=request.user, **form.cleaned_data)
            messages.success(request, "Your second factor is removed.")
            return redirect("accounts:profile")
    return _page(request, form=form, factor=factor)


def _page(request: UserRequest, **context: Any) -> HttpResponse:
    return render(request, "accounts/second_factor.html", context)


@allow(Action.ADMINISTER)
def reset(request: UserRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    form = ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            second_factor.reset(user=request.user, person=person, **form.cleaned_data)
            messages.success(request, f"{person} can log in by password, and set up a new one.")
            return redirect(person)
    return render(request, "accounts/reset_second_factor.html", {"person": person, "form": form})
