"""A budget's glassware table, and a balance's minimum weight."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from budgets.api.framework.parsing import Payload, Strict
from budgets.api.framework.routes import Routes
from budgets.equipment.glassware import glassware_csv
from budgets.models import Budget
from instruments import services
from instruments.models import Certificate
from instruments.services.use import USUAL_REQUIREMENT
from labunc.accounts.access import UserRequest
from labunc.accounts.downloads import send

routes = Routes("Equipment checks")


class RequirementSerializer(Strict):
    requirement_percent = serializers.FloatField(
        min_value=0, max_value=100, default=USUAL_REQUIREMENT, help_text="The largest U/R."
    )
    safety_factor = serializers.FloatField(min_value=1, max_value=100, default=1)


class MinimumWeightSerializer(serializers.Serializer):
    minimum_weight_g = serializers.FloatField()


@routes.get(
    "certificates/<int:id>/minimum-weight/",
    query=RequirementSerializer,
    gives=MinimumWeightSerializer,
)
def get_minimum_weight(request: UserRequest, id: int, query: Payload) -> Payload:
    """The least mass that a balance with U = a + b·R weighs as well as required"""
    certificate = get_object_or_404(Certificate, pk=id)
    return {"minimum_weight_g": services.minimum_weight_g(certificate, **query)}


@routes.get("budgets/<int:id>/glassware.csv", gives="text/csv")
def export_glassware_csv(request: UserRequest, id: int) -> HttpResponse:
    """A budget's glassware: the u of calibration, repeatability and temperature of each volume"""
    return send(glassware_csv(user=request.user, budget=get_object_or_404(Budget, pk=id)))
