"""Authentication and permission classes for the REST framework."""

from typing import TYPE_CHECKING

from rest_framework import authentication, exceptions, permissions
from rest_framework.request import Request

from labunc.accounts.access import NO_RULE, rule_of
from labunc.accounts.models import ApiToken, User
from labunc.accounts.roles import require
from labunc.accounts.services import second_factor, tokens
from labunc.errors import Forbidden

if TYPE_CHECKING:  # that module imports this one, by way of the settings
    from rest_framework.views import APIView


class TokenAuthentication(authentication.TokenAuthentication):
    """Authenticates by the header `Authorization: Token KEY`."""

    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        token = tokens.find_token(key)
        if token is None:
            raise exceptions.AuthenticationFailed(
                "This token is unknown or revoked. Make a new one on your profile page. (With the "
                "organisation's sign-on, a token also rests while its owner stays away for "
                f"over {tokens.SIGN_ON_VOUCHES_FOR.days} days.)"
            )
        return token.user, token


class SessionAuthentication(authentication.SessionAuthentication):
    """Accepts the browser's login, for trying routes from the API's docs."""

    def enforce_csrf(self, request: Request) -> None:
        # Private to DRF: `_request` is Django's own request, which leaves the body unparsed.
        super().enforce_csrf(request._request)  # type: ignore[arg-type]
        if request._request.user.must_change_password:  # type: ignore[union-attr]
            raise exceptions.PermissionDenied("Change your password on your profile page first.")
        if second_factor.is_owed_by(request._request.user):  # type: ignore[arg-type]
            raise exceptions.PermissionDenied("Set up a second factor on your profile page first.")


class RulePermission(permissions.BasePermission):
    """Holds each API route to the rule that `allow` or `public` gave it."""

    def has_permission(self, request: Request, view: "APIView") -> bool:
        match = request.resolver_match
        rule = rule_of(match.func, request.method) if match else None
        if rule is None:
            if request.user.is_authenticated and request.method not in view.allowed_methods:
                return True  # there is no handler, and the framework answers 405
            self.message = NO_RULE
            return False
        try:
            if action := rule.action(request.method):
                require(request.user, action)
        except Forbidden as error:
            self.message = str(error)
            return False
        return True
