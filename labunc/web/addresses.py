"""Addresses by the thousand, where `reverse` for each would take most of a page's time."""

from collections.abc import Callable

from django.urls import reverse

_STAND_IN = "987654321"


def addresses_of(route: str, *leading: int) -> Callable[[int], str]:
    """Gives the address for an id that is the route's last argument, after `leading`."""
    before, _, after = reverse(route, args=[*leading, _STAND_IN]).rpartition(_STAND_IN)
    return lambda pk: f"{before}{pk}{after}"
