"""Who may do what. Services ask here, so that pages, API and commands cannot differ."""

from enum import Enum

from django.contrib.auth.models import AnonymousUser

from labunc.accounts.models import Role, User
from labunc.accounts.signing import check_signature
from labunc.errors import Forbidden


class Action(Enum):
    READ = "read and export records"
    ENTER = "enter and submit records"
    APPROVE = "approve or return work"
    ADMINISTER = "manage people and settings"


ALLOWED: dict[str, frozenset[Action]] = {
    Role.ANALYST: frozenset({Action.READ, Action.ENTER}),
    Role.QA: frozenset(Action),
    Role.AUDITOR: frozenset({Action.READ}),
}


def may(user: User | AnonymousUser, action: Action) -> bool:
    return isinstance(user, User) and user.is_active and action in ALLOWED.get(user.role, ())


def require(user: User | AnonymousUser, action: Action) -> None:
    if may(user, action):
        return
    if not isinstance(user, User) or not user.is_active:
        raise Forbidden(f"Log in with an active account to {action.value}.")
    raise Forbidden(
        f"Your role ({user.get_role_display()}) may not {action.value}. "
        "A QA manager can do it, or change your role."
    )


def sign(user: User, password: str) -> None:
    """Accept an approval's signature, or raise Invalid at the place "password"."""
    require(user, Action.APPROVE)
    if user.must_change_password:
        raise Forbidden("Somebody else chose your password. Change it on your profile page first.")
    check_signature(user, password)
