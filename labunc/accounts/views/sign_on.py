"""The trips to the organisation's sign-on and back: to log in, to sign, and to move an account."""

import secrets
import time
from dataclasses import asdict, dataclass
from enum import StrEnum
from urllib.parse import parse_qsl

from django.contrib import auth, messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from labunc.accounts import openid
from labunc.accounts.access import UserRequest, allow, public
from labunc.accounts.forms import LoginForm, OwnPasswordForm
from labunc.accounts.models import Outcome, User
from labunc.accounts.roles import Action
from labunc.accounts.services import people, sign_on
from labunc.accounts.sessions import ENDS_AT
from labunc.accounts.signing import check_signature
from labunc.accounts.views import login
from labunc.errors import Busy, Refusal
from labunc.web.forms import refusals_on

LOGIN_SECONDS = 12 * 3600  # so that the provider is asked about each person every working day
TRIPS, PROOF = "sign_on_trips", "sign_on_proof"  # keys in the session
MOST_TRIPS = 5  # at once, from several tabs


class Purpose(StrEnum):
    LOG_IN = "log_in"
    SIGN = "sign"
    CONNECT = "connect"


@dataclass(frozen=True)
class Trip:
    """Why the browser went to the provider, and the form that waits for it here."""

    purpose: str
    page: str
    typed: str
    started: float


@public
@never_cache
@require_POST
def start(request: HttpRequest) -> HttpResponse:
    openid.provider()
    unsent = request.POST.get("unsent", "")
    return _leave(request, Trip(Purpose.LOG_IN, login.next_page(request), unsent, time.time()))


def start_signature(request: HttpRequest) -> HttpResponse:
    """Answer a form that needs a signature: keep what was typed, and ask the provider."""
    trip = Trip(Purpose.SIGN, request.get_full_path(), login.typed_in(request), time.time())
    return _leave(request, trip)


@allow(Action.READ)
@never_cache
def connect(request: UserRequest) -> HttpResponse:
    openid.provider()
    if request.user.uses_sign_on:
        return redirect("accounts:profile")
    form = OwnPasswordForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            people.keep_a_local_administrator(request.user)
            check_signature(request.user, form.cleaned_data["password"])
            page = reverse("accounts:profile")
            return _leave(request, Trip(Purpose.CONNECT, page, "", time.time()))
    return render(request, "accounts/connect.html", {"form": form})


@public
@never_cache
@require_safe
def back(request: HttpRequest) -> HttpResponse:
    trips = request.session.get(TRIPS, {})
    kept = trips.pop(request.GET.get("state"), None)
    if kept is None:
        messages.error(request, "That sign-on has expired, or was not begun here. Begin again.")
        return redirect("/" if request.user.is_authenticated else "accounts:login")
    request.session[TRIPS] = trips
    trip, user = Trip(**kept), request.user
    try:
        identity = openid.finish(request)
        if trip.purpose == Purpose.LOG_IN or not isinstance(user, User):
            return _log_in(request, trip, identity)
        if trip.purpose == Purpose.SIGN:
            return _offer_to_sign(request, user, trip, identity)
        return _connect(request, user, trip, identity)
    except Refusal as refusal:
        return _refused(request, trip, refusal)


def take_proof(request: HttpRequest) -> bool:
    """Whether this request carries the proof of a fresh sign-on. Each works once, on one page."""
    given = request.POST.get(PROOF)
    if not given or PROOF not in request.session:
        return False
    proof, page, made = request.session.pop(PROOF)
    in_time = time.time() - made < sign_on.FRESH_SECONDS
    return in_time and page == request.get_full_path() and constant_time_compare(given, proof)


def _leave(request: HttpRequest, trip: Trip) -> HttpResponse:
    afresh = trip.purpose != Purpose.LOG_IN or login.LOGGED_OUT in request.session
    back_to = request.build_absolute_uri(reverse("accounts:sign_on_back"))
    try:
        address, state = openid.begin(request, back_to, afresh=afresh)
    except Refusal as refusal:
        return _refused(request, trip, refusal)
    trips = [*request.session.get(TRIPS, {}).items(), (state, asdict(trip))]
    request.session[TRIPS] = dict(trips[-MOST_TRIPS:])
    # Not a redirect: the content security policy lets no form lead to another host.
    response = render(request, "accounts/to_sign_on.html", {"address": address})
    response["Refresh"] = f"0; url={address}"
    return response


def _log_in(request: HttpRequest, trip: Trip, identity: openid.Identity) -> HttpResponse:
    person = sign_on.admit(identity, login.address_of(request))
    response = login.enter(request, person, Outcome.SIGN_ON, trip.page, trip.typed)
    request.session[ENDS_AT] = time.time() + LOGIN_SECONDS
    request.session.pop(login.LOGGED_OUT, None)
    return response


def _offer_to_sign(
    request: HttpRequest, user: User, trip: Trip, identity: openid.Identity
) -> HttpResponse:
    ago, address = time.time() - trip.started, login.address_of(request)
    sign_on.confirm(user=user, identity=identity, asked_seconds_ago=ago, address=address)
    proof = secrets.token_urlsafe()
    request.session[PROOF] = [proof, trip.page, time.time()]
    return _signature_page(request, trip, proof=proof)


def _connect(
    request: HttpRequest, user: User, trip: Trip, identity: openid.Identity
) -> HttpResponse:
    ago = time.time() - trip.started
    request.user = sign_on.connect(user=user, identity=identity, asked_seconds_ago=ago)
    update_session_auth_hash(request, request.user)
    request.session[ENDS_AT] = time.time() + LOGIN_SECONDS
    messages.success(request, "From now on you log in and sign by your organisation's sign-on.")
    return redirect(trip.page)


def _refused(request: HttpRequest, trip: Trip, refusal: Refusal) -> HttpResponse:
    """Say why, on a page that still holds what was typed."""
    status = 503 if isinstance(refusal, Busy) else 403
    if not request.session.exists(request.session.session_key or ""):
        auth.logout(request)  # this very answer closed the account, and ended its logins
    messages.error(request, str(refusal))
    if trip.purpose == Purpose.LOG_IN or not request.user.is_authenticated:
        request.session[login.LOGGED_OUT] = True  # so that they can try as somebody else
        context = {"form": LoginForm(), "next": trip.page, "unsent": trip.typed}
        return render(request, "accounts/login.html", context, status=status)
    if trip.purpose == Purpose.SIGN:
        return _signature_page(request, trip, status=status)
    return redirect(trip.page)


def _signature_page(
    request: HttpRequest, trip: Trip, proof: str = "", status: int = 200
) -> HttpResponse:
    typed = parse_qsl(trip.typed, keep_blank_values=True)
    context = {"next": trip.page, "typed": typed, "proof": proof}
    return render(request, "accounts/sign_now.html", context, status=status)
