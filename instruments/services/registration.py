"""Items together with their certificates: one from a form, or many from a spreadsheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db import transaction

from instruments.kinds import code_key
from instruments.models import Certificate, Item
from instruments.services import certificates, items
from instruments.services.fields import CertificateFields, ItemFields
from instruments.signals import register_changed
from instruments.spreadsheet.reading import Entry
from labunc.accounts import audit
from labunc.accounts.models import User
from labunc.accounts.roles import Action, require
from labunc.errors import Invalid, within


@dataclass(frozen=True)
class Planned:
    """What importing an entry would do. Nothing of it is saved."""

    entry: Entry
    certificate: Certificate
    new_item: bool
    new_certificate: bool


@transaction.atomic
def register_item(*, user: User, item: ItemFields, certificate: CertificateFields) -> Item:
    """Create an item with its first certificate, from the arguments of the two services."""
    require(user, Action.ENTER)
    draft = Item(**item)
    if problems := _problems(draft, Certificate(item=draft, **certificate)):
        raise Invalid.at(problems)
    stored = items.create_item(user=user, **item)
    certificates.add_certificate(user=user, item=stored, **certificate)
    return stored


@transaction.atomic
def create_item_and_certificate(
    *, user: User, certificate: CertificateFields | None = None, **item: Any
) -> Item:
    """Create an item and any first certificate, whose problems are placed under `certificate`."""
    stored = items.create_item(user=user, **item)
    if certificate:
        with within("certificate"):
            certificates.add_certificate(user=user, item=stored, **certificate)
    return stored


def plan_import(entries: Sequence[Entry]) -> list[Planned]:
    """Check every entry against the register. Problems are named by their place in the file."""
    known = {item.key: item for item in Item.objects.all()}
    current = Certificate.objects.filter(state=Certificate.State.CURRENT)
    stored = {(c.item_id, c.valid_from): c for c in current}
    plan, problems = [], {}
    for entry in entries:
        key = code_key(entry.item["code"])
        new_item = key not in known
        item = known.setdefault(key, Item(**entry.item))
        draft = Certificate(item=item, **entry.certificate)
        twin = stored.get((item.pk, draft.valid_from))
        draft.supersedes_id = twin.pk if twin else None  # or it would be refused as a rival
        found = {} if new_item else _disagreements(item, entry)
        found = found or _problems(item if new_item else None, draft)
        if (
            twin
            and not found
            and any(getattr(draft, n) != getattr(twin, n) for n in entry.certificate)
        ):
            found["valid_from"] = (
                f"{twin} of {item} starts on the same day, but reads otherwise. "
                "Correct it on its own page, or leave this row out."
            )
        for place, message in found.items():
            where = entry.place(place)
            problems[f"{where} {place}"] = f"{where}: {message}"
        plan.append(Planned(entry, draft, new_item, twin is None))
    if problems:
        raise Invalid.at(problems)
    return plan


@transaction.atomic
def import_entries(*, user: User, entries: Sequence[Entry]) -> list[Planned]:
    """Store all entries or none. Certificates that the register already holds are passed over."""
    require(user, Action.ENTER)
    plan = plan_import(entries)
    new_items = [planned.certificate.item for planned in plan if planned.new_item]
    added = [planned.certificate for planned in plan if planned.new_certificate]
    audit.save_many(user=user, records=new_items, action="imported")
    audit.save_many(user=user, records=added, action="imported")
    if changed := list(dict.fromkeys(certificate.item for certificate in added)):
        register_changed.send(Item, items=changed, user=user)
    return plan


def _problems(item: Item | None, certificate: Certificate) -> dict[str, str]:
    problems: dict[str, str] = {}
    try:
        if item:
            items.check_item(item)
    except Invalid as error:
        problems |= error.problems
    try:
        if "kind" not in problems:
            certificates.check_certificate(certificate)
    except Invalid as error:
        problems |= error.problems
    return problems


def _disagreements(item: Item, entry: Entry) -> dict[str, str]:
    """Find where an entry contradicts the stored item of its code, as a mistyped code would."""
    return {
        name: f'{item} is already known, with "{getattr(item, name)}" here. '
        "Check the code, or make this cell agree."
        for name, given in entry.item.items()
        if str(given).casefold() != str(getattr(item, name)).casefold()
    }
