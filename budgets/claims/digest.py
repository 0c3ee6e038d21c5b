"""Claims that need a review, in the mailed digest."""

from collections.abc import Iterator

from django.urls import reverse

from budgets.claims.standing import alerts_of, claims_in_force
from labunc.accounts.models import User
from labunc.accounts.roles import Action
from labunc.mail.digest import Line, add_section


def add_claim_section() -> None:
    add_section("Uncertainty claims to review", Action.APPROVE, _to_review)


def _to_review(person: User) -> Iterator[Line]:
    for claim in claims_in_force():
        if alerts := alerts_of(claim):
            said = " ".join(alert.message for alert in alerts)
            address = reverse("budgets:uncertainty", args=[claim.method_id])
            yield Line(f"{claim.method}, {claim.code}: {said}", address)
