"""Certificates: entering them, their working, and correcting one that budgets rest on."""

import django_filters
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from budgets.api.attachments import AttachmentSerializer
from budgets.api.framework import json_schema
from budgets.api.framework.lists import Filters, IdFilter
from budgets.api.framework.parsing import Payload, ReasonSerializer, RecordId, Strict, optional_text
from budgets.api.framework.routes import Routes
from budgets.api.impact import ImpactSerializer
from budgets.results.impact import Impact, impact_of_change
from instruments import services, uncertainty_steps
from instruments.figures import FIGURES
from instruments.figures.declaration import Figure, Figures
from instruments.models import Certificate, Item
from instruments.services.certificates import still_current
from labunc.accounts.access import UserRequest
from labunc.accounts.models import Attachment
from labunc.accounts.roles import Action
from labunc.errors import Invalid
from labunc.metrology import as_json
from labunc.metrology.type_b import TEMPERATURE_HALF_RANGE, WATER_EXPANSION

routes = Routes("Certificates")


def _schema_of(figures: type[Figures]) -> json_schema.JsonSchema:
    properties = {
        name: _figure(one) | {"description": f"{one.heading}. {one.help}".strip()}
        for name, one in figures.declared().items()
    }
    schema = json_schema.record({}, properties) | {"required": sorted(figures.required())}
    return json_schema.named(figures.__name__, schema | {"additionalProperties": False})


def _figure(one: Figure) -> json_schema.JsonSchema:
    if one.rows:
        return json_schema.list_of(_schema_of(one.rows))
    if one.choices:
        return json_schema.one_of(dict(one.choices))
    return json_schema.TEXT if one.text else json_schema.NUMBER


_FIGURES = {"anyOf": [_schema_of(kind) for kind in FIGURES.values()]}


class CertificateSerializer(serializers.ModelSerializer):
    item = serializers.CharField(source="item.code")
    item_id = serializers.IntegerField()
    figures = json_schema.field(_FIGURES)
    scan = AttachmentSerializer(allow_null=True)
    supersedes_id = serializers.IntegerField(allow_null=True)

    class Meta:
        model = Certificate
        fields = (
            *("id", "item", "item_id", "issuer", "number", "valid_from", "valid_until"),
            *("figures", "scan", "state", "reason", "supersedes_id", "used"),
        )


class CertificateChangesSerializer(Strict):
    """`figures` are replaced as a whole."""

    issuer = serializers.CharField(required=False)
    number = optional_text()
    valid_from = serializers.DateField(required=False)
    valid_until = serializers.DateField(required=False, allow_null=True)
    figures = json_schema.field(_FIGURES, required=False)
    scan_id = RecordId(Attachment, source="scan", required=False, allow_null=True)


class FirstCertificateSerializer(CertificateChangesSerializer):
    """The `figures` are those of the item's kind."""

    issuer = serializers.CharField()
    valid_from = serializers.DateField()


class NewCertificateSerializer(FirstCertificateSerializer):
    item_id = RecordId(Item, source="item")


class CorrectionSerializer(ReasonSerializer, CertificateChangesSerializer):
    """Give only what was wrong. `figures` are replaced as a whole."""


class ProposedChangeSerializer(CertificateChangesSerializer):
    """What a correction would change, or `withdraw` alone."""

    withdraw = serializers.BooleanField(default=False)


class CertificateFilter(django_filters.FilterSet):
    item = django_filters.CharFilter("item__code", "iexact", help_text="Its inventory code.")
    item_id = IdFilter()
    state = django_filters.ChoiceFilter(choices=Certificate.State.choices)


def _stored(pk: int) -> Certificate:
    return get_object_or_404(Certificate, pk=pk)


@routes.get(
    "certificates/",
    filters=Filters(CertificateFilter, ["number", "issuer"]),
    gives=CertificateSerializer,
)
def list_certificates(request: UserRequest) -> QuerySet[Certificate]:
    """Certificates, superseded and withdrawn ones too"""
    return Certificate.objects.select_related("item", "scan").defer("scan__content")


@routes.post(
    "certificates/", Action.ENTER, 201, body=NewCertificateSerializer, gives=CertificateSerializer
)
def create_certificate(request: UserRequest, body: Payload) -> Certificate:
    """Add a certificate to an item"""
    return services.add_certificate(user=request.user, **body)


@routes.get("certificates/<int:id>/", gives=CertificateSerializer)
def get_certificate(request: UserRequest, id: int) -> Certificate:
    """A certificate"""
    return _stored(id)


@routes.patch(
    "certificates/<int:id>/",
    Action.ENTER,
    body=CertificateChangesSerializer,
    gives=CertificateSerializer,
)
def update_certificate(request: UserRequest, id: int, body: Payload) -> Certificate:
    """Change one that no budget has used"""
    return services.update_certificate(user=request.user, certificate=_stored(id), **body)


@routes.post(
    "certificates/<int:id>/impact/",
    Action.READ,
    body=ProposedChangeSerializer,
    gives=ImpactSerializer,
)
def preview_certificate_change(request: UserRequest, id: int, body: Payload) -> Impact:
    """What a correction or a withdrawal would do to the results, without doing it"""
    certificate = still_current(_stored(id))
    if not body.pop("withdraw"):
        return impact_of_change(certificate, services.draft_correction(certificate, **body))
    if body:
        raise Invalid("Give either a correction or `withdraw`, not both.", "withdraw")
    return impact_of_change(certificate, None)


@routes.post(
    "certificates/<int:id>/correct/",
    Action.ENTER,
    201,
    body=CorrectionSerializer,
    gives=CertificateSerializer,
)
def correct_certificate(request: UserRequest, id: int, body: Payload) -> Certificate:
    """Supersede it by a corrected copy, which is returned

    Drafts are recomputed. Approved results stay as they are, and become `outdated`.
    """
    return services.correct_certificate(user=request.user, certificate=_stored(id), **body)


@routes.post(
    "certificates/<int:id>/withdraw/",
    Action.ENTER,
    body=ReasonSerializer,
    gives=CertificateSerializer,
)
def withdraw_certificate(request: UserRequest, id: int, body: Payload) -> Certificate:
    """Withdraw it"""
    return services.withdraw_certificate(user=request.user, certificate=_stored(id), **body)


class UseSerializer(Strict):
    volume_mL = serializers.FloatField(min_value=1e-9, max_value=1e9, required=False)
    mass_g = serializers.FloatField(min_value=1e-9, max_value=1e9, required=False)
    by_difference = serializers.BooleanField(default=True)
    temperature_half_range = serializers.FloatField(
        min_value=0, max_value=100, default=TEMPERATURE_HALF_RANGE, help_text="In K."
    )
    expansion = serializers.FloatField(
        min_value=0, max_value=0.1, default=WATER_EXPANSION, help_text="Of the liquid, in 1/K."
    )


_WORKING = json_schema.response_schema(
    uncertainty_steps.UncertaintySteps,
    without=["worked"],
    quantity=json_schema.one_of(["volume", "mass", "certified_value", "density"]),
    analyte=json_schema.TEXT,
    value=json_schema.NUMBER,
    value_unit=json_schema.TEXT,
    unit=json_schema.TEXT | {"description": "Of `u` and the steps."},
)


@routes.get(
    "certificates/<int:id>/working/", query=UseSerializer, gives=json_schema.list_of(_WORKING)
)
def get_working(request: UserRequest, id: int, query: Payload) -> list[Payload]:
    """Its standard uncertainty for a use, step by step

    Glassware is worked out for its nominal volume, and a balance for 1 g, unless told otherwise.
    """
    return [
        {"quantity": quantity, "analyte": analyte}
        | {"value": one.worked.value, "value_unit": one.worked.unit}
        | as_json({name: getattr(one, name) for name in ("u", "unit", "dof", "steps")})
        for quantity, analyte, one in services.steps_for_use(_stored(id), **query)
    ]
