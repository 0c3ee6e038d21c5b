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
from labunc.accounts.views import login, profile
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
        if request.user.must_change_password and view is not profile.profile:
            return redirect("accounts:profile")
        return None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        may_have_signed = request.method not in SAFE_METHODS and response.status_code < 500
        if may_have_signed and isinstance(request.user, User):
            signing.log_failures(request.user)
        # Records stay out of shared caches, and a browser asks again after a logout.
        response.setdefault("Cache-Control", "private, no-cache")
        return response


def _ask_to_log_in(request: HttpRequest) -> HttpResponse:
    if "HX-Request" in request.headers:
        # Reloading would lose what is being typed, so a form stays until it is sent.
        return HttpResponseClientRefresh() if request.method == "GET" else HttpResponse(status=403)
    if "csrfmiddlewaretoken" in request.POST:
        return login.keep_unsent_form(request)
    return redirect_to_login(request.get_full_path())
