"""Logging in: by password, as the first account, or with the demo's one click."""

import ipaddress
from typing import Any
from urllib.parse import parse_qsl, urlencode

from django.conf import settings
from django.contrib import auth, messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.crypto import constant_time_compare
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from labunc.accounts.access import public
from labunc.accounts.forms import FirstAccountForm, LoginForm
from labunc.accounts.models import Role, User
from labunc.accounts.services import demo, people
from labunc.web.forms import refusals_on

PASSWORD_BACKEND = "django.contrib.auth.backends.ModelBackend"
NEVER_KEPT = {"csrfmiddlewaretoken", "password", "again", "current"}


@public
@never_cache
def login(request: HttpRequest) -> HttpResponse:
    if not settings.DEMO and not User.objects.exists():
        return redirect("accounts:first_account")
    form = LoginForm(request, request.POST or None)
    if form.is_valid():
        return _log_in(request, form.get_user())
    return _login_page(request, form)


@public
@require_POST
def enter_demo(request: HttpRequest) -> HttpResponse:
    role = request.POST.get("role", "")
    if not (settings.DEMO and _is_from_this_machine(request) and role in Role.values):
        raise Http404
    return _log_in(request, demo.visitor(Role(role)))


@public
@require_POST
def logout(request: HttpRequest) -> HttpResponse:
    auth.logout(request)
    return redirect("accounts:login")


@public
@never_cache
def first_account(request: HttpRequest) -> HttpResponse:
    if settings.DEMO or User.objects.exists():
        return redirect("accounts:login")
    form = FirstAccountForm(request.POST or None)
    if settings.LOCAL_ONLY and _is_from_this_machine(request):
        del form.fields["code"]
    if form.is_valid():
        code = form.cleaned_data.pop("code", None)
        if code is not None and not constant_time_compare(code, people.setup_code()):
            form.add_error("code", "That is not the code that the server printed when it started.")
        else:
            with refusals_on(form):
                auth.login(
                    request, people.create_first_account(**form.cleaned_data), PASSWORD_BACKEND
                )
                messages.success(request, "Your account is ready. Add colleagues under People.")
                return redirect("/")
    return render(request, "accounts/first_account.html", {"form": form})


def keep_unsent_form(request: HttpRequest) -> HttpResponse:
    """Answer a form sent after its login expired. What was typed rides along in the login page."""
    typed = [
        (name, value)
        for name, values in request.POST.lists()
        for value in values
        if name not in NEVER_KEPT
    ]
    context = {"form": LoginForm(), "next": request.get_full_path(), "unsent": urlencode(typed)}
    return render(request, "accounts/login.html", context, status=403)


def tried_name(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    """The name that failed logins are counted under: one for all its spellings."""
    name = (credentials or {}).get("username") or request.POST.get("username", "")
    return User.normalize_username(name).strip().lower().replace("\x00", "")[:150]


def locked_out(request: HttpRequest, *details: Any) -> HttpResponse:
    minutes = settings.AXES_COOLOFF_TIME.seconds // 60
    messages.error(
        request,
        f"Too many failed logins. Try again in {minutes} minutes, "
        "or ask a QA manager to set a new password.",
    )
    return _login_page(request, LoginForm(), status=429)


def _login_page(request: HttpRequest, form: LoginForm, status: int = 200) -> HttpResponse:
    context = {"form": form, "next": _next(request), "unsent": request.POST.get("unsent", "")}
    return render(request, "accounts/login.html", context, status=status)


def _log_in(request: HttpRequest, user: User) -> HttpResponse:
    auth.login(request, user, PASSWORD_BACKEND)
    if unsent := request.POST.get("unsent"):
        context = {"next": _next(request), "typed": parse_qsl(unsent, keep_blank_values=True)}
        return render(request, "accounts/send_again.html", context)
    return redirect(_next(request))


def _next(request: HttpRequest) -> str:
    wanted = request.POST.get("next") or request.GET.get("next", "")
    is_ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
    return wanted if is_ours and wanted.isprintable() else "/"


def _is_from_this_machine(request: HttpRequest) -> bool:
    try:
        return ipaddress.ip_address(request.META.get("REMOTE_ADDR", "")).is_loopback
    except ValueError:
        return False
