"""Saying what the columns of an unknown layout mean."""

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from budgets.api.framework.lists import Filters
from budgets.api.framework.parsing import BoundedList, Payload, Strict, optional_text
from budgets.api.framework.routes import Routes
from budgets.api.uploads import UploadSerializer, own, previewed
from budgets.importers.columns import OF_ROW, Column, Role
from budgets.importers.mapping import ColumnMapping, Header, likeliest_header
from budgets.importing.forms.mapping import MAX_COLUMNS
from budgets.importing.services import imports
from budgets.importing.services.uploads import headers_of
from budgets.models import SavedMapping, Upload
from labunc.accounts.access import UserRequest
from labunc.accounts.roles import Action
from labunc.errors import Invalid

routes = Routes("Importing")


class MappedColumnSerializer(Strict):
    index = serializers.IntegerField(min_value=0, help_text="Among the header's headings.")
    role = serializers.ChoiceField([role.value for role in Role])
    analyte = optional_text(max_length=200)
    unit = optional_text(max_length=100)


class MappingSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    headings = serializers.ListField(source="content.headings", child=serializers.CharField())
    columns = MappedColumnSerializer(source="content.columns", many=True)


class NewMappingSerializer(Strict):
    name = serializers.CharField(help_text="Of the layout, such as the instrument's.")
    header = serializers.CharField(required=False, help_text="Its key; the likeliest if absent.")
    columns = BoundedList(MappedColumnSerializer(), MAX_COLUMNS)


class HeadersSerializer(serializers.Serializer):
    likeliest = serializers.CharField()
    headers = serializers.DictField(
        child=serializers.ListField(child=serializers.CharField()),
        help_text="Each row that might be the header, by key.",
    )


def _headers(upload: Upload) -> tuple[dict[str, Header], str]:
    headers = headers_of(upload)
    likeliest = likeliest_header(headers.values())
    return headers, next(key for key, header in headers.items() if header is likeliest)


@routes.get("uploads/<int:id>/mapping/", action=Action.ENTER, gives=HeadersSerializer)
def get_headers(request: UserRequest, id: int) -> Payload:
    """The headings of a file that needs a mapping"""
    headers, likeliest = _headers(own(request, id))
    return {"likeliest": likeliest, "headers": {key: one.headings for key, one in headers.items()}}


@routes.post(
    "uploads/<int:id>/mapping/", Action.ENTER, body=NewMappingSerializer, gives=UploadSerializer
)
def create_mapping(request: UserRequest, id: int, body: Payload) -> Payload:
    """Say what its columns hold; later files with these headings are read the same way"""
    upload = own(request, id)
    headers, likeliest = _headers(upload)
    if not (header := headers.get(body.get("header", likeliest))):
        raise Invalid(f"Choose one of these headers: {', '.join(headers)}.", "header")
    headings, columns = header.headings, {}
    for given in body["columns"]:
        index, role = given["index"], Role(given["role"])
        if index >= len(headings) or index in columns:
            raise Invalid(f"Give each index from 0 to {len(headings) - 1} once at most.", "columns")
        analyte = "" if role in OF_ROW else given.get("analyte", "")
        columns[index] = Column(index, role, analyte, given.get("unit", ""))
    mapping = ColumnMapping(
        body["name"], headings, tuple(map(columns.__getitem__, sorted(columns)))
    )
    imports.keep_mapping(user=request.user, upload=upload, mapping=mapping)
    return previewed(request, upload)


@routes.get("mappings/", filters=Filters(), gives=MappingSerializer)
def list_mappings(request: UserRequest) -> QuerySet[SavedMapping]:
    """The mappings that are kept"""
    return SavedMapping.objects.all()


@routes.delete("mappings/<int:id>/", Action.ENTER)
def forget_mapping(request: UserRequest, id: int) -> None:
    """Forget one"""
    imports.forget_mapping(user=request.user, saved=get_object_or_404(SavedMapping, pk=id))
