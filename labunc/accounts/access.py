"""Declaring who may use each route. A route that declares nothing is refused to everybody."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from django.http import HttpRequest

from labunc.accounts.models import User
from labunc.accounts.roles import Action

View = TypeVar("View", bound=Callable[..., Any])

SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
NO_RULE = "This route does not say who may use it, so nobody may."


class UserRequest(HttpRequest):
    """The request as a view behind `allow` gets it: somebody is logged in."""

    user: User


@dataclass(frozen=True)
class Rule:
    """The actions needed to look and to change. None lets strangers in."""

    look: Action | None
    change: Action | None

    def action(self, method: str | None) -> Action | None:
        return self.look if method in SAFE_METHODS else self.change


def allow(action: Action, *, change: Action | None = None) -> Callable[[View], View]:
    """Open a view to those who may do `action`; `change` is asked of POST and its like instead.

    It marks a page's function, or an API view's class, or one method of that class.
    """
    return _mark(Rule(action, change or action))


def public(view: View) -> View:
    """Open a view to strangers."""
    return _mark(Rule(None, None))(view)


def _mark(rule: Rule) -> Callable[[View], View]:
    def decorate(view: Any) -> Any:
        view.access_rule = rule
        return view

    return decorate


def rule_of(view: Callable[..., Any], method: str | None) -> Rule | None:
    """The rule of a routed view. An API view's method is asked before its class."""
    api_class = getattr(view, "cls", None)
    name = "get" if method == "HEAD" else (method or "").lower()
    handler = getattr(api_class, (getattr(view, "actions", None) or {}).get(name, name), None)
    for holder in (handler, view, api_class):
        if rule := getattr(holder, "access_rule", None):
            return rule
    return None
