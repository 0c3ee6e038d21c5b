"""Control charts, and the periods that give them new limits."""

import django_filters
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from budgets.api.framework.lists import Filters, IdFilter
from budgets.api.framework.parsing import Payload, ReasonSerializer, RecordId, Strict, optional_text
from budgets.api.framework.routes import Routes
from budgets.assembly.method_records import MethodRecords
from budgets.domain.validation.control_charts import BASES
from budgets.domain.validation.control_entries import control_key
from budgets.models import ControlPeriod, Method
from budgets.validation.services import control_periods
from labunc.accounts.access import UserRequest
from labunc.accounts.roles import Action

routes = Routes("Validation")


class ControlLimitsSerializer(serializers.Serializer):
    centre = serializers.FloatField()
    s = serializers.FloatField()
    warning = serializers.ListField(child=serializers.FloatField())
    action = serializers.ListField(child=serializers.FloatField())


class ControlPointSerializer(serializers.Serializer):
    date = serializers.DateField(source="entry.date")
    origin = serializers.CharField(source="entry.origin", help_text="Usually a run's code.")
    result = serializers.FloatField(source="entry.result")
    repeats = serializers.ListField(source="entry.repeats", child=serializers.FloatField())
    simulated = serializers.BooleanField(source="entry.simulated")
    limits = ControlLimitsSerializer(allow_null=True, help_text="Null if it is not judged.")
    z = serializers.FloatField(allow_null=True)
    broken = serializers.ListField(child=serializers.CharField(), help_text="The rules broken.")
    verdict = serializers.CharField()


class ControlChartSerializer(serializers.Serializer):
    control = serializers.CharField(source="chart.control")
    analyte = serializers.CharField(source="chart.analyte")
    unit = serializers.CharField(source="chart.unit")
    points = ControlPointSerializer(many=True, help_text="In order of time.")


class ControlChartsSerializer(serializers.Serializer):
    charts = ControlChartSerializer(many=True)


class ChartChoiceSerializer(Strict):
    control = serializers.CharField(required=False)
    analyte = serializers.CharField(required=False)
    last = serializers.IntegerField(min_value=1, default=100, help_text="Points of each chart.")


class ControlPeriodSerializer(serializers.ModelSerializer):
    method_id = serializers.IntegerField()

    class Meta:
        model = ControlPeriod
        fields = (
            *("id", "method_id", "control", "analyte", "starts", "basis", "size", "centre", "s"),
            *("unit", "reason", "retired"),
        )


class NewControlPeriodSerializer(ReasonSerializer):
    method_id = RecordId(Method, source="method")
    control = serializers.CharField()
    analyte = optional_text(help_text="Without it, all of the control's charts.")
    starts = serializers.DateField()
    basis = serializers.ChoiceField(list(BASES.items()), required=False)
    size = serializers.IntegerField(required=False, help_text="Runs in the baseline.")
    centre = serializers.FloatField(required=False, help_text="If stated, in the chart's unit.")
    s = serializers.FloatField(required=False)


class PeriodFilter(django_filters.FilterSet):
    method_id = IdFilter()


@routes.get(
    "methods/<int:id>/control-charts/", query=ChartChoiceSerializer, gives=ControlChartsSerializer
)
def get_control_charts(request: UserRequest, id: int, query: Payload) -> Payload:
    """A method's control charts, each point with its verdict"""
    charts = MethodRecords(get_object_or_404(Method, pk=id).pk).charts(only=query.get("analyte"))
    chosen = [
        {"chart": chart, "points": chart.last_points(query["last"])}
        for (key, _), chart in charts.items()
        if control_key(query.get("control", key)) == key
    ]
    return {"charts": chosen}


@routes.get("control-periods/", filters=Filters(PeriodFilter), gives=ControlPeriodSerializer)
def list_control_periods(request: UserRequest) -> QuerySet[ControlPeriod]:
    """The days from which charts have new limits"""
    return ControlPeriod.objects.all()


@routes.post(
    "control-periods/",
    Action.APPROVE,
    201,
    body=NewControlPeriodSerializer,
    gives=ControlPeriodSerializer,
)
def create_control_period(request: UserRequest, body: Payload) -> ControlPeriod:
    """Give a control's charts new limits from a day on"""
    return control_periods.start_period(user=request.user, **body)


@routes.post(
    "control-periods/<int:id>/retire/",
    Action.APPROVE,
    body=ReasonSerializer,
    gives=ControlPeriodSerializer,
)
def retire_control_period(request: UserRequest, id: int, body: Payload) -> ControlPeriod:
    """Take back a period that was started by mistake"""
    period = get_object_or_404(ControlPeriod, pk=id)
    return control_periods.retire_period(user=request.user, period=period, **body)
