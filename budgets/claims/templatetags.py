"""`{% load claims %}`: what Home and a method's page show of uncertainty claims."""

from typing import NamedTuple

from django import template
from django.db.models import Exists, OuterRef

from budgets.claims.services import claim_in_force
from budgets.claims.standing import Alert, alerts_of, claims_in_force
from budgets.models import Claim, Method, Run, State

register = template.Library()

SHOWN = 6


class Standing(NamedTuple):
    method: Method
    claim: Claim | None
    alerts: list[Alert]

    @property
    def grave(self) -> bool:
        return any(alert.grave for alert in self.alerts)


@register.simple_tag
def standing_of(method: Method) -> Standing:
    claim = claim_in_force(method)
    return Standing(method, claim, alerts_of(claim) if claim else [])


@register.simple_tag
def standings() -> list[Standing]:
    """List every claim that needs a review, and then a few other methods, the unclaimed first."""
    claims = claims_in_force()
    claimed = [Standing(claim.method, claim, alerts_of(claim)) for claim in claims]
    runs = Run.objects.filter(version__method=OuterRef("pk"), version__state=State.APPROVED)
    unclaimed = Method.objects.filter(Exists(runs.filter(retired=False)), retired=False)
    others = [Standing(one, None, []) for one in unclaimed.exclude(claims__in=claims)[:SHOWN]]
    others += [one for one in claimed if not one.alerts]
    alerted = sorted((one for one in claimed if one.alerts), key=lambda one: not one.grave)
    return alerted + others[:SHOWN]
