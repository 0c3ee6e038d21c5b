"""Checks that failed or are due, in the mailed digest."""

from collections.abc import Iterator

from django.urls import reverse
from django.utils import timezone

from instruments.checks.schedule import due_or_failed
from labunc.accounts.models import User
from labunc.accounts.roles import Action
from labunc.mail.digest import Line, add_section


def add_check_sections() -> None:
    add_section("Equipment that failed its check", Action.ENTER, _failed)
    add_section("Certificates and checks falling due", Action.ENTER, _due)


def _failed(person: User) -> Iterator[Line]:
    for plan in (one.plan for one in due_or_failed(timezone.localdate()) if one.state == "failed"):
        text = f"{plan.item.code}, {plan.item.name}: failed at {plan.point} on {plan.last_day}"
        yield Line(text, reverse("instruments:check", args=[plan.last_id]))


def _due(person: User) -> Iterator[Line]:
    for standing in due_or_failed(timezone.localdate()):
        if standing.state != "failed":
            plan = standing.plan
            text = f"{plan.item.code}, {plan.item.name}: check at {plan.point} {standing.text}"
            yield Line(text, reverse("instruments:record_check", args=[plan.pk]))
