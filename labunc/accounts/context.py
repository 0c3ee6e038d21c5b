"""The context processor: permissions, the laboratory and the version, for every template."""

from typing import Any

from django.conf import settings
from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from labunc import __version__
from labunc.accounts.models import Laboratory
from labunc.accounts.roles import Action, may


def page(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None) or AnonymousUser()
    return {
        "can": {action.name.lower(): may(user, action) for action in Action},
        "laboratory": SimpleLazyObject(Laboratory.current),
        "sign_on": settings.SIGN_ON is not None,
        "demo": settings.DEMO,
        "demo_password": settings.DEMO_PASSWORD,
        "version": __version__,
    }
