"""One's own password and API tokens."""

from typing import Any

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from labunc.accounts.access import UserRequest, allow
from labunc.accounts.forms import ChangePasswordForm, TokenForm
from labunc.accounts.models import ApiToken
from labunc.accounts.roles import Action
from labunc.accounts.services import people, tokens
from labunc.web.forms import refusals_on


@allow(Action.READ)
def profile(request: UserRequest) -> HttpResponse:
    form = ChangePasswordForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            people.change_password(user=request.user, **form.cleaned_data)
            update_session_auth_hash(request, request.user)
            messages.success(request, "Your password is changed, and your other logins have ended.")
            return redirect("accounts:profile")
    return _page(request, password_form=form)


@allow(Action.READ)
@never_cache
def new_token(request: UserRequest) -> HttpResponse:
    form = TokenForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            # Shown at once: a redirect would mean keeping the key somewhere.
            return _page(request, key=tokens.create_token(user=request.user, **form.cleaned_data))
    return _page(request, token_form=form)


@allow(Action.READ)
@require_POST
def revoke_token(request: UserRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(ApiToken, pk=pk)
    tokens.revoke_token(user=request.user, token=token)
    messages.success(request, f'The token "{token}" no longer works.')
    return redirect("accounts:profile" if token.user == request.user else token.user)


def _page(request: UserRequest, **context: Any) -> HttpResponse:
    defaults = {
        "password_form": ChangePasswordForm(),
        "token_form": TokenForm(),
        "tokens": request.user.tokens.all(),
    }
    return render(request, "accounts/profile.html", defaults | context)
