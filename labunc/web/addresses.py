"""Addresses by the thousand, where `reverse` for each would take most of a page's time."""

from collections.abc import Callable
from functools import cache

from django.urls import get_script_prefix, reverse

_STAND_IN = "987654321"


def addresses_of(route: str, *leading: int) -> Callable[[int], str]:
    """Gives the address for an id that is the route's last argument, after `leading`."""
    before, _, after = reverse(route, args=[*leading, _STAND_IN]).rpartition(_STAND_IN)
    return lambda pk: f"{before}{pk}{after}"


def address(route: str, pk: int) -> str:
    """As `reverse(route, args=[pk])`, for the records that lists are made of."""
    return _addresses_under(get_script_prefix(), route)(pk)


@cache
def _addresses_under(prefix: str, route: str) -> Callable[[int], str]:
    return addresses_of(route)
