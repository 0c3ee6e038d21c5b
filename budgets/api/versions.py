"""A method's versions: their definitions, and their review."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from budgets.api.framework.json_schema import field
from budgets.api.framework.lists import Filters, IdFilter
from budgets.api.framework.parsing import Payload, ReasonSerializer, RecordId, Strict, optional_text
from budgets.api.framework.routes import Routes
from budgets.api.impact import HeadlineSerializer
from budgets.api.method_schema import DEFINITION
from budgets.api.review_serializers import (
    REVIEWED,
    EditionSerializer,
    ReviewedSerializer,
    SignatureSerializer,
)
from budgets.domain.fields import Field, Kind, Level
from budgets.domain.method_file import method_file
from budgets.exports.services import reports
from budgets.methods import services as methods
from budgets.methods.version_effect import Effect, evaluate_both_versions
from budgets.models import Method, MethodVersion, State
from budgets.review.services import method_review
from labunc.accounts.access import UserRequest
from labunc.accounts.downloads import PDF, send
from labunc.accounts.roles import Action
from labunc.errors import Conflict, Invalid, within

routes = Routes("Method versions")


class ColumnSerializer(serializers.Serializer):
    name = serializers.CharField()
    heading = serializers.CharField()
    kind = serializers.ChoiceField([kind.value for kind in Kind])
    unit = serializers.CharField()
    choices = serializers.SerializerMethodField()
    help = serializers.CharField()

    def get_choices(self, asked: Field) -> list[str]:
        return [key for key, _ in asked.choices]


class FieldSerializer(ColumnSerializer):
    """Something that a source asks for. An `item` is an inventory code; a `table` is a list of
    objects with these `columns`."""

    level = serializers.ChoiceField([level.value for level in Level])
    default = serializers.JSONField()
    columns = ColumnSerializer(many=True)


class QuestionSerializer(serializers.Serializer):
    key = serializers.CharField(help_text="Its key in `entries`.")
    field = FieldSerializer()


class VersionSerializer(ReviewedSerializer):
    method = serializers.CharField(source="method.name")
    method_id = serializers.IntegerField()

    class Meta:
        model = MethodVersion
        fields: tuple[str, ...] = ("id", "method", "method_id", "number", *REVIEWED)


class FullVersionSerializer(VersionSerializer):
    definition = field(DEFINITION, source="content")
    questions = serializers.SerializerMethodField()
    fingerprint = serializers.SerializerMethodField(help_text="Send it to approve the version.")

    class Meta(VersionSerializer.Meta):
        fields = (*VersionSerializer.Meta.fields, "edition", "fingerprint", "definition")
        fields += ("questions",)

    @extend_schema_field(QuestionSerializer(many=True))
    def get_questions(self, version: MethodVersion) -> Any:
        asked = [one for level in Level for one in version.definition.questions(level)]
        return QuestionSerializer(asked, many=True).data

    def get_fingerprint(self, version: MethodVersion) -> str:
        return method_review.version_fingerprint(version)


class NewVersionSerializer(ReasonSerializer):
    method_id = RecordId(Method, source="method")


class VersionChangesSerializer(EditionSerializer):
    definition = field(DEFINITION, help_text="The whole of it.")
    renamed = serializers.DictField(
        child=serializers.CharField(),
        default=dict,
        help_text="New names of symbols by their old ones, so that its runs' entries follow.",
    )
    reason = optional_text()


class AgainstSerializer(Strict):
    before_id = RecordId(MethodVersion, source="before", help_text="Another of its method.")


class MovedInputSerializer(serializers.Serializer):
    """An input's contribution to u. It is null in a version without that input."""

    name = serializers.CharField()
    before = serializers.FloatField(allow_null=True)
    after = serializers.FloatField(allow_null=True)


class EffectSerializer(serializers.Serializer):
    analyte = serializers.CharField()
    before = HeadlineSerializer(allow_null=True)
    after = HeadlineSerializer(allow_null=True)
    problems = serializers.ListField(child=serializers.CharField())
    moved = MovedInputSerializer(many=True)


class VersionComparisonSerializer(serializers.Serializer):
    run = serializers.CharField()
    sample = serializers.CharField()
    effects = EffectSerializer(many=True)
    in_other_units = serializers.ListField(
        child=serializers.CharField(),
        help_text="Symbols whose figures the two versions read in different units.",
    )


class VersionFilter(django_filters.FilterSet):
    method_id = IdFilter()
    state = django_filters.ChoiceFilter(choices=State.choices)


def listed() -> QuerySet[MethodVersion]:
    return MethodVersion.objects.select_related("method", "submitted_by", "approved_by").defer(
        "content"
    )


def definition_in(body: Payload, stored: MethodVersion | None = None) -> Payload:
    """Check the request's definition here, so that a problem's place is its path in the request."""
    content = {
        key: part for key, part in body["definition"].items() if key not in ("name", "about")
    }
    with within("definition"):
        methods.checked_definition(content, stored.definition if stored else None)
    return content


def _stored(pk: int) -> MethodVersion:
    return get_object_or_404(MethodVersion, pk=pk)


@routes.get("versions/", filters=Filters(VersionFilter), gives=VersionSerializer)
def list_versions(request: UserRequest) -> QuerySet[MethodVersion]:
    """Versions of methods"""
    return listed()


@routes.post("versions/", Action.ENTER, 201, body=NewVersionSerializer, gives=FullVersionSerializer)
def create_version(request: UserRequest, body: Payload) -> MethodVersion:
    """Start a draft as a copy of a method's approved version"""
    return _stored(methods.new_version(user=request.user, **body).pk)


@routes.get("versions/<int:id>/", gives=FullVersionSerializer)
def get_version(request: UserRequest, id: int) -> MethodVersion:
    """A version, with its definition and the entries that it asks for"""
    return _stored(id)


@routes.patch(
    "versions/<int:id>/", Action.ENTER, body=VersionChangesSerializer, gives=FullVersionSerializer
)
def update_version(request: UserRequest, id: int, body: Payload) -> MethodVersion:
    """Replace the definition of a version that is not approved"""
    version = _stored(id)
    content, renamed = definition_in(body, version), body["renamed"]
    old, new = ({one["name"] for one in side["symbols"]} for side in (version.content, content))
    if renamed.keys() - old or len(new.intersection(renamed.values())) < len(renamed):
        raise Invalid("Give each of these old symbols a new symbol of its own.", "renamed")
    del body["definition"]
    methods.update_version(user=request.user, version=version, content=content, **body)
    return _stored(id)


@routes.post("versions/<int:id>/submit/", Action.ENTER, gives=FullVersionSerializer)
def submit_version(request: UserRequest, id: int) -> MethodVersion:
    """Submit it for review"""
    return method_review.submit_version(user=request.user, version=_stored(id))


@routes.post("versions/<int:id>/take-back/", Action.ENTER, gives=FullVersionSerializer)
def take_back_version(request: UserRequest, id: int) -> MethodVersion:
    """Take a submitted version back as a draft"""
    return method_review.withdraw_version(user=request.user, version=_stored(id))


@routes.post(
    "versions/<int:id>/return/", Action.APPROVE, body=ReasonSerializer, gives=FullVersionSerializer
)
def return_version(request: UserRequest, id: int, body: Payload) -> MethodVersion:
    """Send it back to its author"""
    return method_review.return_version(user=request.user, version=_stored(id), **body)


@routes.post(
    "versions/<int:id>/approve/",
    Action.APPROVE,
    body=SignatureSerializer,
    gives=FullVersionSerializer,
)
def approve_version(request: UserRequest, id: int, body: Payload) -> MethodVersion:
    """Sign it"""
    return method_review.approve_version(user=request.user, version=_stored(id), **body)


@routes.get(
    "versions/<int:id>/comparison/", query=AgainstSerializer, gives=VersionComparisonSerializer
)
def compare_versions(request: UserRequest, id: int, query: Payload) -> Payload:
    """What it changes, tried on the first sample of the latest run of either version"""
    before, after = query["before"], _stored(id)
    if before.method_id != after.method_id:
        raise Invalid(f"{before} is not a version of {after.method}.", "before_id")
    if not (trial := evaluate_both_versions(before, after)):
        raise Conflict("Neither version has a run with a sample to try them on. Enter one first.")
    return vars(trial) | {"effects": [_sides(effect) for effect in trial.effects]}


def _sides(effect: Effect) -> Payload:
    sides = {"before": effect.before, "after": effect.after}
    return {
        "analyte": effect.analyte,
        "moved": effect.moved,
        "problems": [side for side in sides.values() if isinstance(side, str)],
        **{name: None if isinstance(side, str) else side for name, side in sides.items()},
    }


@routes.get("versions/<int:id>/method.json", gives=DEFINITION)
def export_method_file(request: UserRequest, id: int) -> HttpResponse:
    """It as a method file, which another laboratory can import"""
    version = _stored(id)
    content = method_file(version.method.name, version.definition)
    return HttpResponse(content, content_type="application/json")


@routes.get("versions/<int:id>/report.pdf", gives=PDF)
def export_method_report(request: UserRequest, id: int) -> HttpResponse:
    """Its report"""
    return send(reports.method_report(user=request.user, version=_stored(id)))
