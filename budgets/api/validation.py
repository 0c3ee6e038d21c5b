"""A method's validation studies, and the figures that they give."""

import django_filters
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from budgets.api.framework import json_schema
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
from budgets.api.items import ItemCode
from budgets.api.review_serializers import EditionSerializer
from budgets.domain.fields import MAX_NUMBERS
from budgets.domain.validation.kinds import KINDS, MAX_ROWS
from budgets.models import Method, MethodVersion, Study
from budgets.validation.figures import (
    AnalyteFigures,
    Figure,
    concentration_unit,
    validation_figures,
)
from budgets.validation.services import studies
from labunc.accounts.access import UserRequest
from labunc.accounts.roles import Action
from labunc.metrology import as_json

routes = Routes("Validation")

_OF_EACH_KIND = "; ".join(
    f"{kind.key}: {', '.join(one.name for one in kind.figures)}" for kind in KINDS.values()
)
_VALUES = json_schema.map_of(
    json_schema.map_of(json_schema.NUMBER), f"Figures by analyte. For {_OF_EACH_KIND}."
)
_ROW = json_schema.named(
    "StudyRow",
    json_schema.record({"values": _VALUES}, {"date": json_schema.DAY, "label": json_schema.TEXT}),
)


class StudySerializer(serializers.ModelSerializer):
    method_id = serializers.IntegerField()
    material = serializers.CharField(source="material.code", allow_null=True)
    spike_percent = serializers.ListField(child=serializers.FloatField())

    class Meta:
        model = Study
        fields: tuple[str, ...] = (
            *("id", "method_id", "kind", "name", "reference", "unit", "material"),
            *("spike_percent", "simulated", "retired", "edition"),
        )


class FullStudySerializer(StudySerializer):
    rows = serializers.ListField(child=json_schema.field(_ROW))

    class Meta(StudySerializer.Meta):
        fields = (*StudySerializer.Meta.fields, "rows")


class _Details(Strict):
    reference = optional_text(help_text="Where an assessor finds the raw data.")
    unit = optional_text(help_text="Of the results. Recoveries have none.")
    material = ItemCode(required=False, help_text="For results on a reference material.")
    spike_percent = BoundedList(
        serializers.FloatField(),
        MAX_NUMBERS,
        required=False,
        help_text="For recoveries: components of the u of the amount added.",
    )
    simulated = serializers.BooleanField(required=False)


class NewStudySerializer(_Details):
    method_id = RecordId(Method, source="method")
    kind = serializers.ChoiceField(list(KINDS))
    name = serializers.CharField()
    rows = BoundedList(json_schema.field(_ROW), MAX_ROWS)


class StudyChangesSerializer(EditionSerializer, _Details):
    name = serializers.CharField(required=False)
    rows = BoundedList(json_schema.field(_ROW), MAX_ROWS, required=False, help_text="All of them.")
    reason = optional_text(help_text="Needed unless figures are only added.")


class StudyFilter(django_filters.FilterSet):
    method_id = IdFilter()
    kind = django_filters.ChoiceFilter(choices=[(key, key) for key in KINDS])
    retired = YesNoFilter()


def _stored(pk: int) -> Study:
    return get_object_or_404(Study, pk=pk)


@routes.get("studies/", filters=Filters(StudyFilter, ["name"]), gives=StudySerializer)
def list_studies(request: UserRequest) -> QuerySet[Study]:
    """Validation studies"""
    return Study.objects.select_related("material").defer("rows")


@routes.post("studies/", Action.ENTER, 201, body=NewStudySerializer, gives=FullStudySerializer)
def create_study(request: UserRequest, body: Payload) -> Study:
    """Enter a study, and recompute the drafts that it reaches"""
    return studies.create_study(user=request.user, **body)


@routes.get("studies/<int:id>/", gives=FullStudySerializer)
def get_study(request: UserRequest, id: int) -> Study:
    """A study with its rows"""
    return _stored(id)


@routes.patch(
    "studies/<int:id>/", Action.ENTER, body=StudyChangesSerializer, gives=FullStudySerializer
)
def update_study(request: UserRequest, id: int, body: Payload) -> Study:
    """Change a study"""
    return studies.update_study(user=request.user, study=_stored(id), **body)


@routes.post("studies/<int:id>/retire/", Action.ENTER, body=ReasonSerializer, gives=StudySerializer)
def retire_study(request: UserRequest, id: int, body: Payload) -> Study:
    """Take it out of the method's figures"""
    return studies.retire_study(user=request.user, study=_stored(id), **body)


@routes.post(
    "studies/<int:id>/reinstate/", Action.ENTER, body=ReasonSerializer, gives=StudySerializer
)
def reinstate_study(request: UserRequest, id: int, body: Payload) -> Study:
    """Take it back into them"""
    return studies.retire_study(user=request.user, study=_stored(id), retired=False, **body)


_FIGURE = json_schema.response_schema(Figure, "ValidationFigure")
_LIMIT = json_schema.or_null(_FIGURE)
_OF_LINE = json_schema.record({"line": json_schema.TEXT, "lod": _LIMIT, "loq": _LIMIT})
_OF_ANALYTE = json_schema.response_schema(AnalyteFigures, lines=json_schema.list_of(_OF_LINE))
_PERFORMANCE = json_schema.record(
    {"limits_unit": json_schema.TEXT, "analytes": json_schema.list_of(_OF_ANALYTE)}
)


@routes.get("versions/<int:id>/validation/", gives=json_schema.named("Performance", _PERFORMANCE))
def get_performance(request: UserRequest, id: int) -> Payload:
    """Precision, trueness, recovery, LOD and LOQ of a version's analytes, as the data stand"""
    version = get_object_or_404(MethodVersion, pk=id)
    found = as_json({"analytes": validation_figures(version.method, version.definition)})
    for line in (line for analyte in found["analytes"] for line in analyte["lines"]):
        line["line"] = line["line"]["name"]
    return found | {"limits_unit": concentration_unit(version.definition)}
