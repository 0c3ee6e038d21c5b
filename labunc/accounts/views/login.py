"""Logging in: by password and code, as the first account, or with the demo's one click."""

import time
from typing import Any
from urllib.parse import parse_qsl, urlencode

from django.conf import settings
from django.contrib import auth, messages
from django.core.exceptions import NON_FIELD_ERRORS
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.crypto import constant_time_compare
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from labunc.accounts import login_history
from labunc.accounts.access import public
from labunc.accounts.forms import CodeForm, FirstAccountForm, LoginForm
from labunc.accounts.models import Outcome, Role, User, in_any_case
from labunc.accounts.services import demo, people, second_factor
from labunc.environment import is_loopback
from labunc.web.forms import refusals_on

PASSWORD_BACKEND = "django.contrib.auth.backends.ModelBackend"
NEVER_KEPT = {"csrfmiddlewaretoken", "password", "again", "current", "otp", "sign_on_proof"}
# Keys in the session
AWAITING_CODE = "awaiting_code"
LOGGED_OUT = "logged_out"
SECONDS_FOR_CODE = 300


@public
@never_cache
def login(request: HttpRequest) -> HttpResponse:
    if not settings.DEMO and not User.objects.exists():
        return redirect("accounts:first_account")
    form = LoginForm(request, request.POST or None)
    if form.is_valid():
        user = form.get_user()
        if not user.has_second_factor:
            return _log_in(request, user, Outcome.PASSWORD)
        request.session.cycle_key()
        request.session[AWAITING_CODE] = [user.pk, user.get_session_auth_hash(), time.time()]
        return _code_page(request, CodeForm())
    if form.has_error(NON_FIELD_ERRORS):
        name = tried_name(request, None)
        who = User.objects.named(name).first() or name
        locked = getattr(request, "axes_locked_out", False)
        outcome = Outcome.LOCKED_OUT if locked else Outcome.WRONG_PASSWORD
        login_history.note(outcome, who, address_of(request))
    return _login_page(request, form)


@public
@never_cache
@require_POST
def code(request: HttpRequest) -> HttpResponse:
    """The second step, for someone whose password was right a moment ago."""
    pk, password_hash, since = request.session.get(AWAITING_CODE, (None, "", 0))
    user = User.objects.filter(pk=pk, is_active=True).first()
    in_time = time.time() - since < SECONDS_FOR_CODE
    if not (user and in_time and user.get_session_auth_hash() == password_hash):
        messages.error(request, "That took too long. Give your password again.")
        return _login_page(request, LoginForm())
    form = CodeForm(request.POST)
    if form.is_valid():
        with refusals_on(form):
            otp, address = form.cleaned_data["otp"], address_of(request)
            outcome = second_factor.check_login(user=user, otp=otp, address=address)
            del request.session[AWAITING_CODE]
            if outcome == Outcome.RECOVERY_CODE:
                messages.warning(
                    request, "That recovery code is used up. Make new ones on your profile page."
                )
            return _log_in(request, user, outcome)
    return _code_page(request, form)


@public
@require_POST
def enter_demo(request: HttpRequest) -> HttpResponse:
    role = request.POST.get("role", "")
    if not (settings.DEMO and is_loopback(address_of(request)) and role in Role.values):
        raise Http404
    return _log_in(request, demo.visitor(Role(role)), Outcome.DEMO)


@public
@require_POST
def logout(request: HttpRequest) -> HttpResponse:
    user = request.user
    auth.logout(request)
    if isinstance(user, User):
        login_history.note(Outcome.LOGGED_OUT, user, address_of(request))
        if user.uses_sign_on:  # or the next person at this computer would be let in as them
            request.session[LOGGED_OUT] = True
    return redirect("accounts:login")


@public
@never_cache
def first_account(request: HttpRequest) -> HttpResponse:
    if settings.DEMO or User.objects.exists():
        return redirect("accounts:login")
    form = FirstAccountForm(request.POST or None)
    if settings.LOCAL_ONLY and is_loopback(address_of(request)):
        del form.fields["code"]
    if form.is_valid():
        code = form.cleaned_data.pop("code", None)
        if code is not None and not constant_time_compare(code, people.setup_code()):
            form.add_error("code", "That is not the code that the server printed when it started.")
        else:
            with refusals_on(form):
                person = people.create_first_account(**form.cleaned_data)
                messages.success(request, "Your account is ready. Add colleagues under People.")
                return enter(request, person, Outcome.PASSWORD, "/")
    return render(request, "accounts/first_account.html", {"form": form})


def keep_unsent_form(request: HttpRequest) -> HttpResponse:
    """Answer a form sent after its login expired. What was typed rides along in the login page."""
    context = {"form": LoginForm(), "next": request.get_full_path(), "unsent": typed_in(request)}
    return render(request, "accounts/login.html", context, status=403)


def typed_in(request: HttpRequest) -> str:
    """What a form sent, without its secrets, as a query string."""
    fields = [(name, values) for name, values in request.POST.lists() if name not in NEVER_KEPT]
    return urlencode(fields, doseq=True)


def tried_name(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    """The name that failed logins are counted under: one for all its spellings."""
    name = (credentials or {}).get("username") or request.POST.get("username", "")
    return in_any_case(User.normalize_username(name).strip()).replace("\x00", "")[:150]


def locked_out(request: HttpRequest, *details: Any) -> HttpResponse:
    minutes = settings.AXES_COOLOFF_TIME.seconds // 60
    messages.error(
        request,
        f"Too many failed logins. Try again in {minutes} minutes, "
        "or ask a QA manager to set a new password.",
    )
    return _login_page(request, LoginForm(), status=429)


def enter(
    request: HttpRequest, user: User, outcome: Outcome, page: str, unsent: str = ""
) -> HttpResponse:
    """Log in a user who has proved who they are, and lead on to a page or to their unsent form."""
    auth.login(request, user, PASSWORD_BACKEND)
    login_history.note(outcome, user, address_of(request))
    if unsent:
        context = {"next": page, "typed": parse_qsl(unsent, keep_blank_values=True)}
        return render(request, "accounts/send_again.html", context)
    return redirect(page)


def _log_in(request: HttpRequest, user: User, outcome: Outcome) -> HttpResponse:
    return enter(request, user, outcome, next_page(request), request.POST.get("unsent", ""))


def _login_page(request: HttpRequest, form: LoginForm, status: int = 200) -> HttpResponse:
    return render(request, "accounts/login.html", {"form": form, **_onward(request)}, status=status)


def _code_page(request: HttpRequest, form: CodeForm) -> HttpResponse:
    form.fields["otp"].widget.attrs["autofocus"] = True
    return render(request, "accounts/code.html", {"form": form, **_onward(request)})


def _onward(request: HttpRequest) -> dict[str, str]:
    return {"next": next_page(request), "unsent": request.POST.get("unsent", "")}


def next_page(request: HttpRequest) -> str:
    wanted = request.POST.get("next") or request.GET.get("next", "")
    is_ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
    return wanted if is_ours and wanted.isprintable() else "/"


def address_of(request: HttpRequest) -> str:
    return request.META.get("REMOTE_ADDR", "")
