"""Methods, and what they can be built from."""

import django_filters
from django.db.models import Prefetch, QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from budgets.api.framework.json_schema import field
from budgets.api.framework.lists import Filters, YesNoFilter
from budgets.api.framework.parsing import Payload, Strict, optional_text
from budgets.api.framework.routes import Routes
from budgets.api.jobs import JobSerializer
from budgets.api.method_schema import DEFINITION
from budgets.api.versions import FieldSerializer, VersionSerializer, definition_in, listed
from budgets.domain.method_templates import templates
from budgets.domain.sources import SOURCES
from budgets.exports.services import jobs
from budgets.methods import services as methods
from budgets.models import Method
from labunc.accounts.access import UserRequest
from labunc.accounts.roles import Action
from labunc.errors import Invalid
from labunc.jobs.models import Job

routes = Routes("Methods")


class MethodSerializer(serializers.ModelSerializer):
    versions = VersionSerializer(many=True)

    class Meta:
        model = Method
        fields = ("id", "name", "retired", "versions")


class NewMethodSerializer(Strict):
    """From a `template`, or from a `definition`, which may be a whole method file."""

    name = serializers.CharField()
    template = serializers.CharField(required=False, help_text="A template's key.")
    as_in_study = serializers.BooleanField(
        default=False, help_text="Give the template the studies' formulas, and k = 2."
    )
    definition = field(DEFINITION, required=False)


class MethodChangesSerializer(Strict):
    name = serializers.CharField(required=False)
    retired = serializers.BooleanField(required=False)
    reason = optional_text(help_text="Needed to change `retired`.")


class PeriodSerializer(Strict):
    """Days of measurement, both included."""

    since = serializers.DateField(required=False)
    until = serializers.DateField(required=False)


class TemplateSerializer(serializers.Serializer):
    key = serializers.CharField()
    name = serializers.CharField()
    about = serializers.CharField()
    definition = field(DEFINITION, source="content")


class SourceSerializer(serializers.Serializer):
    key = serializers.CharField()
    name = serializers.CharField(source="label")
    asks = FieldSerializer(source="all_fields", many=True)


class CatalogueSerializer(serializers.Serializer):
    templates = TemplateSerializer(many=True)
    sources = SourceSerializer(many=True)


class MethodFilter(django_filters.FilterSet):
    name = django_filters.CharFilter()
    retired = YesNoFilter()


def _stored(pk: int) -> Method:
    return get_object_or_404(Method, pk=pk)


@routes.get("methods/", filters=Filters(MethodFilter, ["name"]), gives=MethodSerializer)
def list_methods(request: UserRequest) -> QuerySet[Method]:
    """Methods, with their versions"""
    return Method.objects.prefetch_related(Prefetch("versions", listed()))


@routes.post("methods/", Action.ENTER, 201, body=NewMethodSerializer, gives=MethodSerializer)
def create_method(request: UserRequest, body: Payload) -> Method:
    """Start a method, whose first version is a draft"""
    if ("template" in body) == ("definition" in body):
        raise Invalid('Give either a "template" or a "definition".', "template")
    if "definition" in body:
        content = definition_in(body)
    elif template := templates().get(body["template"]):
        content = template.as_in_study if body["as_in_study"] else template.content
    else:
        raise Invalid(f"Choose one of these templates: {', '.join(templates())}.", "template")
    return methods.create_method(user=request.user, name=body["name"], content=content).method


@routes.get("methods/catalogue/", gives=CatalogueSerializer)
def get_catalogue(request: UserRequest) -> Payload:
    """The templates to start from, and the kinds of source that a symbol can have"""
    return {"templates": list(templates().values()), "sources": list(SOURCES.values())}


@routes.get("methods/<int:id>/", gives=MethodSerializer)
def get_method(request: UserRequest, id: int) -> Method:
    """A method"""
    return _stored(id)


@routes.patch(
    "methods/<int:id>/", Action.ENTER, body=MethodChangesSerializer, gives=MethodSerializer
)
def update_method(request: UserRequest, id: int, body: Payload) -> Method:
    """Rename or retire a method"""
    return methods.update_method(user=request.user, method=_stored(id), **body)


@routes.post("methods/<int:id>/upgrade/", Action.ENTER, gives=MethodSerializer)
def upgrade_method(request: UserRequest, id: int) -> Method:
    """Give its open version labunc's formulas, drafting the next one if none is open"""
    return methods.upgrade_formulas(user=request.user, method=_stored(id)).method


@routes.post("methods/<int:id>/pack/", Action.READ, 202, body=PeriodSerializer, gives=JobSerializer)
def start_method_pack(request: UserRequest, id: int, body: Payload) -> Job:
    """Start making the audit pack of its runs in a period"""
    return jobs.start_method_pack(user=request.user, method=_stored(id), **body)
