"""Every route of the application, each with an address that reaches it."""

import re
from dataclasses import dataclass
from itertools import product

from django.urls import Resolver404, URLResolver, get_resolver, resolve
from django.utils.regex_helper import normalize

from labunc import bulk
from labunc.accounts.services import demo
from labunc.accounts.snapshots import audited_models

USUAL_VALUES = ["1", "x", "00000000-0000-0000-0000-000000000000"]


@dataclass(frozen=True)
class Route:
    address: str
    view: object

    @property
    def is_api(self):
        return hasattr(self.view, "cls")

    @property
    def methods(self):
        if not self.is_api:
            return ["GET", "POST"]
        handlers = getattr(self.view, "actions", None) or dir(self.view.cls)
        names = ("get", "post", "put", "patch", "delete")
        allowed = self.view.cls.http_method_names
        return [name.upper() for name in names if name in handlers and name in allowed]


def load_demo_from_id_one(settings, password):
    """Whatever ids earlier tests have used up, the addresses then reach real records."""
    for model in audited_models():
        bulk.set_last_id(model, 0)
    settings.DEMO, settings.DEMO_PASSWORD = True, password
    demo.load_once()
    settings.DEMO = False


def routes(patterns=None, prefix=""):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        regex = prefix + pattern.pattern.regex.pattern.removeprefix("^")
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, regex)
        else:
            yield Route(_address(regex, pattern.callback), pattern.callback)


def _address(regex, view):
    """Try the usual values, then the words of the pattern itself, as in (?P<kind>pdf|xlsx)."""
    template, names = normalize(regex)[0]
    values = USUAL_VALUES + re.findall(r"[\w-]+", regex)
    for chosen in product(values, repeat=len(names)):
        address = "/" + template % dict(zip(names, chosen, strict=True))
        try:
            if resolve(address).func is view:
                return address
        except Resolver404:
            continue
    raise AssertionError(f"No address reaches {regex}. Does an earlier route hide it?")
