"""Registering, changing and retiring items."""

from datetime import date
from typing import Any

from django.db import transaction
from django.utils import timezone

from instruments.kinds import ItemKind, code_key
from instruments.models import Item
from instruments.services.checks import field_problems, require_editable
from instruments.services.editions import require_edition
from instruments.signals import register_changed
from labunc.accounts import audit
from labunc.accounts.models import User
from labunc.accounts.reasons import needed_reason
from labunc.accounts.roles import Action, require
from labunc.errors import Conflict, Invalid

EDITABLE = ("code", "name", "make", "serial", "is_set", "simulated")


@transaction.atomic
def create_item(
    *,
    user: User,
    kind: str,
    code: str,
    name: str,
    make: str = "",
    serial: str = "",
    is_set: bool = False,
    simulated: bool = False,
) -> Item:
    require(user, Action.ENTER)
    item = Item(
        kind=kind,
        code=code,
        name=name,
        make=make,
        serial=serial,
        is_set=is_set,
        simulated=simulated,
    )
    check_item(item)
    return _save(user, item, "registered")


@transaction.atomic
def update_item(
    *, user: User, item: Item, reason: str = "", edition: int | None = None, **changes: Any
) -> Item:
    """Change any of EDITABLE. The kind never changes, nor the code once the item is used."""
    require(user, Action.ENTER)
    require_editable(changes, EDITABLE)
    item = Item.objects.get(pk=item.pk)
    require_edition(item, edition)
    before = audit.snapshot(item)
    for name, value in changes.items():
        setattr(item, name, value)
    check_item(item)
    if audit.snapshot(item) == before:
        return item
    if item.used and item.code != before["code"]:
        raise Invalid(
            f"Budgets name this item as {before['code']}, so its code stays. "
            "Retire it, and register it anew under the other code.",
            "code",
        )
    # These two change what budgets say.
    weighty = item.used and (item.is_set, item.simulated) != (before["is_set"], before["simulated"])
    return _save(user, item, "changed", needed_reason(reason) if reason or weighty else "", weighty)


@transaction.atomic
def retire_item(*, user: User, item: Item, reason: str, day: date | None = None) -> Item:
    """Take an item out of use. Measurements up to `day` (today, if not given) keep it."""
    require(user, Action.ENTER)
    item = Item.objects.get(pk=item.pk)
    if item.retired_on:
        raise Conflict(f"{item.code} was already retired on {item.retired_on}.")
    item.status, item.retired_on = Item.Status.RETIRED, day or timezone.localdate()
    return _save(user, item, "retired", needed_reason(reason))


@transaction.atomic
def reinstate_item(*, user: User, item: Item, reason: str) -> Item:
    require(user, Action.ENTER)
    item = Item.objects.get(pk=item.pk)
    if not item.retired_on:
        raise Conflict(f"{item.code} is already in use.")
    item.status, item.retired_on = Item.Status.IN_USE, None
    return _save(user, item, "reinstated", needed_reason(reason))


def check_item(item: Item) -> None:
    if problems := field_problems(item, ("kind", *EDITABLE)):
        raise Invalid.at(problems)
    item.key = code_key(item.code)
    if other := Item.objects.filter(key=item.key).exclude(pk=item.pk).first():
        raise Invalid(f"{other.code} is already the code of {other.name}. Choose another.", "code")
    if item.is_set and item.kind != ItemKind.GLASSWARE:
        raise Invalid("Only glassware can be registered as a set.", "is_set")


def _save(user: User, item: Item, action: str, reason: str = "", throughout: bool = False) -> Item:
    audit.save(user=user, record=item, action=action, reason=reason)
    register_changed.send(Item, items=[item], user=user, throughout=throughout)
    return item
