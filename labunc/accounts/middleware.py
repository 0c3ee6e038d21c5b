from collections.abc import Callable
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin
from django_htmx.http import HttpResponseClientRefresh

from labunc.accounts import signing
from labunc.accounts.access import NO_RULE, SAFE_METHODS, rule_of
from labunc.accounts.models import User
from labunc.accounts.roles import require
from labunc.accounts.services.second_factor import is_owed_by
from labunc.accounts.views import login, profile, second_factor, sign_on
from labunc.errors import Forbidden
from labunc.web.error_pages import error_response


class AccessMiddleware(MiddlewareMixin):
    """Enforces each route's access rule, and logs the wrong passwords that a request gave."""

    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], *arguments: Any
    ) -> HttpResponse | None:
        if hasattr(view, "cls"):
            return None  # an API view knows its user only later; see api.RulePermission
        rule = rule_of(view, request.method)
        if rule is None:
            return error_response(request, 403, NO_RULE)
        action = rule.action(request.method)
        if action is None:
            return None
        if not request.user.is_authenticated:
            return _ask_to_log_in(request)
        try:
            require(request.user, action)
        except Forbidden as error:
            return error_response(request, 403, str(error))
        if request.user.must_change_password:
            return None if view is profile.profile else redirect("accounts:profile")
        if view not in (second_factor.own, sign_on.connect) and is_owed_by(request.user):
            return redirect("accounts:second_factor")
        return None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        may_have_signed = request.method not in SAFE_METHODS and response.status_code < 500
        if may_have_signed and isinstance(request.user, User):
            signing.log_failures(request.user)
        # Records stay out of shared caches, and a browser asks again after a logout.
        response.setdefault("Cache-Control", "private, no-cache")
        return response


class SignOnSignatureMiddleware(MiddlewareMixin):
    """Lets accounts of the sign-on sign on any page whose service asks for a signature.

    The form is kept while the person is at the provider, and then sent again with a proof.
    """

    def process_view(self, request: HttpRequest, view: Callable[..., Any], *arguments: Any) -> None:
        if request.method != "POST" or hasattr(view, "cls"):
            return
        if isinstance(request.user, User) and request.user.uses_sign_on:
            request.user.has_just_signed_on = sign_on.take_proof(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return sign_on.start_signature(request) if isinstance(error, signing.SignOnNeeded) else None


def _ask_to_log_in(request: HttpRequest) -> HttpResponse:
    if "HX-Request" in request.headers:
        # Reloading would lose what is being typed, so a form stays until it is sent.
        return HttpResponseClientRefresh() if request.method == "GET" else HttpResponse(status=403)
    if "csrfmiddlewaretoken" in request.POST:
        return login.keep_unsent_form(request)
    return redirect_to_login(request.get_full_path())
