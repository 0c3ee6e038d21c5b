"""The demo's people, and the way in that needs no password."""

import sys

from django.conf import settings
from django.core.management import call_command
from django.db import transaction

from labunc.accounts import audit
from labunc.accounts.models import Role, User
from labunc.accounts.services.laboratory import update_laboratory
from labunc.accounts.services.people import end_access
from labunc.accounts.services.signing_key import make_key_once
from labunc.errors import Forbidden

FULL_NAMES = {
    Role.ANALYST: "Demo analyst",
    Role.QA: "Demo QA manager",
    Role.AUDITOR: "Demo auditor",
}


@transaction.atomic
def load_once() -> None:
    """Fill an empty demo, in one transaction: after an interrupted start the next one fills it."""
    _require_demo()
    if User.objects.exists():
        return
    print("Building the demo laboratory; this is done once.", file=sys.stderr)
    for role, full_name in FULL_NAMES.items():
        person = User(username=role.value, full_name=full_name, role=role)
        person.set_password(settings.DEMO_PASSWORD)
        audit.save(user=None, record=person, action="created")
    update_laboratory(user=User.objects.get(role=Role.QA), name="Demonstration laboratory")
    make_key_once()
    call_command("load_demo", stdout=sys.stderr)


@transaction.atomic
def visitor(role: Role) -> User:
    """The demo's user for a role, put back as the pages describe them if someone changed that."""
    _require_demo()
    person = User.objects.filter(username=role.value).first() or User(username=role.value)
    before = audit.snapshot(person)
    if not person.is_active:
        end_access(None, person)
    person.role, person.is_active, person.must_change_password = role, True, False
    if not person.check_password(settings.DEMO_PASSWORD):
        person.set_password(settings.DEMO_PASSWORD)
    if audit.snapshot(person) != before:
        audit.save(user=None, record=person, action="reset for the next visitor")
    return person


def _require_demo() -> None:
    if not settings.DEMO:
        raise Forbidden("Only the demo has users that anyone may be.")
