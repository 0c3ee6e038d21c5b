"""Checks of balances and glassware between calibrations, and the results that they put in doubt."""

import django_filters
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework import serializers

from budgets.api.framework.lists import Filters, IdFilter, YesNoFilter
from budgets.api.framework.parsing import (
    BoundedList,
    Payload,
    ReasonSerializer,
    RecordId,
    Strict,
    optional_text,
)
from budgets.api.framework.routes import Routes
from budgets.equipment.failed_checks import results_in_doubt
from budgets.models import Budget
from instruments import services
from instruments.checks.failures import failures
from instruments.checks.judging import UNITS
from instruments.checks.schedule import STATES, due_or_failed, standing_of, with_last_check
from instruments.models import CheckPlan, EquipmentCheck, Item
from instruments.services.equipment_checks import MOST_READINGS
from labunc.accounts.access import UserRequest
from labunc.accounts.roles import Action

routes = Routes("Equipment checks")

_IN_LIMIT_UNIT = "In mg for a balance, and in % for glassware."
_LIMITS = ("nominal", "unit", "systematic_limit", "random_limit", "reference")


def _optional_number(help_text: str) -> serializers.FloatField:
    return serializers.FloatField(required=False, allow_null=True, help_text=help_text)


class CheckPlanSerializer(serializers.ModelSerializer):
    item = serializers.CharField(source="item.code")
    item_id = serializers.IntegerField()
    unit = serializers.CharField()
    state = serializers.CharField(source="standing.state", help_text=f"{', '.join(STATES)}.")
    due = serializers.DateField(source="standing.due", allow_null=True)
    last_check_id = serializers.IntegerField(source="last_id", allow_null=True)

    class Meta:
        model = CheckPlan
        fields = (
            *("id", "item", "item_id", *_LIMITS, "interval_days"),
            *("state", "due", "last_check_id"),
        )

    def to_representation(self, plan: CheckPlan) -> Payload:
        vars(plan)["standing"] = standing_of(plan, timezone.localdate())
        return dict(super().to_representation(plan))


class DueChecksSerializer(serializers.Serializer):
    plans = CheckPlanSerializer(many=True, help_text="The gravest first.")


class NewCheckPlanSerializer(Strict):
    item_id = RecordId(Item, source="item")
    nominal = serializers.FloatField(help_text="The check weight, or the test volume.")
    unit = serializers.CharField(
        required=False, help_text=f"One of {', '.join(UNITS)}. If absent, g or mL."
    )
    systematic_limit = serializers.FloatField(help_text=_IN_LIMIT_UNIT)
    random_limit = _optional_number(_IN_LIMIT_UNIT)
    interval_days = serializers.IntegerField()
    reference = optional_text(help_text="The weight or the balance that the checks use.")
    starts = serializers.DateField(required=False, help_text="When the first is due; else today.")


class CheckPlanChangesSerializer(ReasonSerializer):
    nominal = serializers.FloatField(required=False)
    systematic_limit = serializers.FloatField(required=False, help_text=_IN_LIMIT_UNIT)
    random_limit = _optional_number(_IN_LIMIT_UNIT)
    interval_days = serializers.IntegerField(required=False)
    reference = optional_text()


class NewEquipmentCheckSerializer(Strict):
    plan_id = RecordId(CheckPlan, source="plan")
    day = serializers.DateField(required=False, help_text="Today, if absent.")
    readings = BoundedList(
        serializers.FloatField(), MOST_READINGS, help_text="In mg for a plan in µL; else in g."
    )
    water_temperature = _optional_number("In °C. Glassware needs it.")
    pressure_hPa = _optional_number("Glassware needs it.")
    air_temperature = _optional_number("In °C; the water's if absent.")
    humidity_percent = _optional_number("50 if absent.")
    evaporation = _optional_number("Added to each reading.")
    note = optional_text()


class EquipmentCheckSerializer(serializers.ModelSerializer):
    plan_id = serializers.IntegerField()
    item = serializers.CharField(source="plan.item.code")
    unit = serializers.CharField()
    readings = serializers.ListField(child=serializers.FloatField())
    recorded_by = serializers.CharField(source="recorded_by.username")
    Z = serializers.FloatField(source="z", allow_null=True, help_text="In µL/mg, or mL/g.")
    mean = serializers.FloatField(source="outcome.mean", help_text="In `unit`, as the next two.")
    systematic_error = serializers.FloatField(source="outcome.systematic_error")
    random_error = serializers.FloatField(source="outcome.s", allow_null=True)
    limit_unit = serializers.CharField(source="units.limit")
    judged_error = serializers.FloatField(
        source="outcome.error.value",
        help_text="Held against `systematic_limit`: a balance's worst reading, else the mean.",
    )
    judged_random_error = serializers.FloatField(
        source="outcome.random.value", allow_null=True, help_text="Held against `random_limit`."
    )

    class Meta:
        model = EquipmentCheck
        fields = (
            *("id", "plan_id", "item", "day", *_LIMITS, "limit_unit", "readings"),
            *("water_temperature", "pressure_hPa", "air_temperature", "humidity_percent"),
            *("evaporation", "Z", "mean", "systematic_error", "random_error", "judged_error"),
            *("judged_random_error", "passed", "note", "recorded_by", "withdrawn", "reason"),
        )


class ResultInDoubtSerializer(serializers.Serializer):
    id = serializers.IntegerField(help_text="The budget's.")
    sample = serializers.CharField(source="sample.code")
    analyte = serializers.CharField()
    statement = serializers.CharField()
    state = serializers.CharField()
    revision = serializers.IntegerField()
    run = serializers.CharField(source="run.code")
    measured = serializers.DateField(source="run.date")


class CheckPlanFilter(django_filters.FilterSet):
    item_id = IdFilter()
    ended = YesNoFilter()


class EquipmentCheckFilter(django_filters.FilterSet):
    plan_id = IdFilter()
    item_id = IdFilter("plan__item_id")
    passed = YesNoFilter()
    withdrawn = YesNoFilter()


def _plan(pk: int) -> CheckPlan:
    return get_object_or_404(with_last_check(CheckPlan.objects.all()), pk=pk)


@routes.get("check-plans/", filters=Filters(CheckPlanFilter), gives=CheckPlanSerializer)
def list_check_plans(request: UserRequest) -> QuerySet[CheckPlan]:
    """The planned checks, each with its state and the day that it is due"""
    return with_last_check(CheckPlan.objects.all())


@routes.get("check-plans/due/", gives=DueChecksSerializer)
def list_due_checks(request: UserRequest) -> Payload:
    """The checks that have failed, are overdue or are due"""
    return {"plans": [one.plan for one in due_or_failed(timezone.localdate())]}


@routes.post(
    "check-plans/", Action.ENTER, 201, body=NewCheckPlanSerializer, gives=CheckPlanSerializer
)
def create_check_plan(request: UserRequest, body: Payload) -> CheckPlan:
    """Plan checks of a balance at one load, or of glassware at one volume"""
    return _plan(services.plan_checks(user=request.user, **body).pk)


@routes.get("check-plans/<int:id>/", gives=CheckPlanSerializer)
def get_check_plan(request: UserRequest, id: int) -> CheckPlan:
    """A plan of checks"""
    return _plan(id)


@routes.patch(
    "check-plans/<int:id>/",
    Action.ENTER,
    body=CheckPlanChangesSerializer,
    gives=CheckPlanSerializer,
)
def update_check_plan(request: UserRequest, id: int, body: Payload) -> CheckPlan:
    """Change the limits or the interval of later checks"""
    return services.update_check_plan(user=request.user, plan=_plan(id), **body)


@routes.post(
    "check-plans/<int:id>/end/", Action.ENTER, body=ReasonSerializer, gives=CheckPlanSerializer
)
def end_check_plan(request: UserRequest, id: int, body: Payload) -> CheckPlan:
    """Stop checking"""
    return services.end_check_plan(user=request.user, plan=_plan(id), **body)


@routes.get(
    "equipment-checks/", filters=Filters(EquipmentCheckFilter), gives=EquipmentCheckSerializer
)
def list_equipment_checks(request: UserRequest) -> QuerySet[EquipmentCheck]:
    """Check weighings and gravimetric checks"""
    return EquipmentCheck.objects.select_related("plan__item", "recorded_by")


@routes.post(
    "equipment-checks/",
    Action.ENTER,
    201,
    body=NewEquipmentCheckSerializer,
    gives=EquipmentCheckSerializer,
)
def record_equipment_check(request: UserRequest, body: Payload) -> EquipmentCheck:
    """Record a check. If it fails, the budgets that it puts in doubt get a finding"""
    return services.record_check(user=request.user, **body)


@routes.get("equipment-checks/<int:id>/", gives=EquipmentCheckSerializer)
def get_equipment_check(request: UserRequest, id: int) -> EquipmentCheck:
    """A check, with its errors and its verdict"""
    return get_object_or_404(EquipmentCheck, pk=id)


@routes.get("equipment-checks/<int:id>/results/", filters=Filters(), gives=ResultInDoubtSerializer)
def list_results_in_doubt(request: UserRequest, id: int) -> QuerySet[Budget]:
    """The results that a failed check puts in doubt; none if it passed or is withdrawn"""
    found = failures(pk=get_object_or_404(EquipmentCheck, pk=id).pk)
    return results_in_doubt(found[0]) if found else Budget.objects.none()


@routes.post(
    "equipment-checks/<int:id>/withdraw/",
    Action.ENTER,
    body=ReasonSerializer,
    gives=EquipmentCheckSerializer,
)
def withdraw_equipment_check(request: UserRequest, id: int, body: Payload) -> EquipmentCheck:
    """Take back a check that was entered wrongly. A failed one takes a QA manager"""
    check = get_object_or_404(EquipmentCheck, pk=id)
    return services.withdraw_check(user=request.user, check=check, **body)
