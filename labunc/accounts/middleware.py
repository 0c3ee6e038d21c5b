from collections.abc import Callable
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from labunc.accounts.access import NO_RULE, rule_of
from labunc.accounts.roles import require
from labunc.errors import Forbidden


class Gate(MiddlewareMixin):
    """Holds each page to its rule."""

    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], *arguments: Any
    ) -> HttpResponse | None:
        if hasattr(view, "cls"):
            return None
        rule = rule_of(view, request.method)
        if rule is None:
            return render(request, "error.html", {"message": NO_RULE}, status=403)
        action = rule.action(request.method)
        if action is None:
            return None
        if not request.user.is_authenticated:
            return redirect_to_login(request.get_full_path())
        try:
            require(request.user, action)
        except Forbidden as error:
            return render(request, "error.html", {"message": str(error)}, status=403)
        return None
