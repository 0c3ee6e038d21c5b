"""The register: glassware, balances, reference materials and analysers."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from budgets.api.certificates import FirstCertificateSerializer
from budgets.api.framework.json_schema import field
from budgets.api.framework.lists import Filters
from budgets.api.framework.parsing import (
    FileSerializer,
    Payload,
    ReasonSerializer,
    Strict,
    optional_text,
)
from budgets.api.framework.routes import Routes
from instruments import services
from instruments.kinds import ItemKind, code_key
from instruments.models import Item
from instruments.spreadsheet.reading import read_register
from instruments.spreadsheet.template import template_workbook
from instruments.validity import with_expiry
from instruments.views import listing
from labunc.accounts.access import UserRequest
from labunc.accounts.downloads import XLSX, Download, send
from labunc.accounts.roles import Action
from labunc.tables import Answers
from labunc.tables.text import CODE_PAGES

routes = Routes("Register")


class ItemCode(serializers.CharField):
    """Sent as an inventory code, and read as the item."""

    def run_validation(self, data: Any = serializers.empty) -> Any:
        if (code := super().run_validation(data)) is None:
            return None
        if item := Item.objects.filter(key=code_key(code)).first():
            return item
        raise serializers.ValidationError("The register has no item of this code.")


class ItemSerializer(serializers.ModelSerializer):
    class Meta:
        model = Item
        fields = (
            *("id", "kind", "code", "name", "make", "serial", "status", "retired_on"),
            *("is_set", "simulated"),
        )


class _Details(Strict):
    make = optional_text()
    serial = optional_text()
    is_set = serializers.BooleanField(required=False, help_text="A set of like glassware.")
    simulated = serializers.BooleanField(required=False)


class NewItemSerializer(_Details):
    kind = serializers.ChoiceField(ItemKind.choices)
    code = serializers.CharField(help_text="Methods and runs name the item by it.")
    name = serializers.CharField()
    certificate = FirstCertificateSerializer(required=False)


class ItemChangesSerializer(_Details):
    code = serializers.CharField(required=False)
    name = serializers.CharField(required=False)
    reason = optional_text()


class RetirementSerializer(ReasonSerializer):
    day = serializers.DateField(required=False, help_text="The last day of use; today if absent.")


class RegisterFileSerializer(FileSerializer):
    confirmed = serializers.BooleanField(default=False, help_text="Without it, nothing is stored.")
    decimal = serializers.ChoiceField([".", ","], required=False)
    dates = serializers.ChoiceField(["day-first", "month-first"], required=False)
    encoding = serializers.ChoiceField(list(CODE_PAGES), required=False)


class ImportedEntrySerializer(serializers.Serializer):
    row = serializers.CharField(source="entry.row")
    item = serializers.CharField(source="certificate.item.code")
    number = serializers.CharField(source="certificate.number")
    valid_from = serializers.DateField(source="certificate.valid_from")
    valid_until = serializers.DateField(source="certificate.valid_until", allow_null=True)
    figures = field({"type": "object"}, source="certificate.figures")
    new_item = serializers.BooleanField()
    new_certificate = serializers.BooleanField()


class RegisterImportSerializer(serializers.Serializer):
    stored = serializers.BooleanField()
    entries = ImportedEntrySerializer(many=True)
    skipped = serializers.ListField(child=serializers.CharField())


class ItemFilter(listing.ItemFilter):
    code = django_filters.CharFilter(lookup_expr="iexact")


def _stored(pk: int) -> Item:
    return get_object_or_404(Item, pk=pk)


@routes.get(
    "items/", filters=Filters(ItemFilter, ["code", "name", "make", "serial"]), gives=ItemSerializer
)
def list_items(request: UserRequest) -> QuerySet[Item]:
    """The register's items"""
    return with_expiry(Item.objects.all())


@routes.post("items/", Action.ENTER, 201, body=NewItemSerializer, gives=ItemSerializer)
def create_item(request: UserRequest, body: Payload) -> Item:
    """Register an item, with its first certificate or without"""
    return services.create_item_and_certificate(user=request.user, **body)


@routes.get("items/<int:id>/", gives=ItemSerializer)
def get_item(request: UserRequest, id: int) -> Item:
    """An item"""
    return _stored(id)


@routes.patch("items/<int:id>/", Action.ENTER, body=ItemChangesSerializer, gives=ItemSerializer)
def update_item(request: UserRequest, id: int, body: Payload) -> Item:
    """Change an item"""
    return services.update_item(user=request.user, item=_stored(id), **body)


@routes.post(
    "items/<int:id>/retire/", Action.ENTER, body=RetirementSerializer, gives=ItemSerializer
)
def retire_item(request: UserRequest, id: int, body: Payload) -> Item:
    """Take it out of use"""
    return services.retire_item(user=request.user, item=_stored(id), **body)


@routes.post("items/<int:id>/reinstate/", Action.ENTER, body=ReasonSerializer, gives=ItemSerializer)
def reinstate_item(request: UserRequest, id: int, body: Payload) -> Item:
    """Take it back into use"""
    return services.reinstate_item(user=request.user, item=_stored(id), **body)


@routes.get("items/template.xlsx", gives=XLSX)
def get_register_template(request: UserRequest) -> HttpResponse:
    """The spreadsheet to fill for an import"""
    return send(Download("register.xlsx", XLSX, template_workbook()))


@routes.post(
    "items/import/", Action.ENTER, body=RegisterFileSerializer, gives=RegisterImportSerializer
)
def import_register(request: UserRequest, body: Payload) -> Payload:
    """Preview a spreadsheet of items and certificates, or store all of it"""
    file, confirmed = body.pop("file"), body.pop("confirmed")
    reading = read_register(file.read(), file.name, Answers(**body))
    if confirmed:
        plan = services.import_entries(user=request.user, entries=reading.entries)
    else:
        plan = services.plan_import(reading.entries)
    return {"stored": confirmed, "entries": plan, "skipped": reading.skipped}
