"""An instrument's export into a run: upload, look at the preview, correct it, import."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from budgets.api.framework.errors import ErrorSerializer, described
from budgets.api.framework.json_schema import field, map_of
from budgets.api.framework.parsing import FileSerializer, Payload, RecordId, Strict
from budgets.api.framework.routes import Routes
from budgets.api.jobs import JobSerializer
from budgets.api.review_serializers import EditionSerializer
from budgets.api.runs import FullRunSerializer, in_full, stored
from budgets.importers import UnknownLayout
from budgets.importers.layouts.plain import TEMPLATES, template_csv
from budgets.importing.services import imports, uploads
from budgets.models import Method, Run, Upload
from labunc.accounts.access import UserRequest
from labunc.accounts.downloads import CSV, Download, send
from labunc.accounts.roles import Action
from labunc.errors import Invalid
from labunc.tables.text import CODE_PAGES

routes = Routes("Importing")

_CELLS = map_of(
    {"type": ["string", "number", "null"]},
    "Every choice of the import: `row.N.name|kind|dilution|left_out|spike_of`, "
    "`line.column|unit|internal_standard|model|weighting|blank.LINE`, `nominal.N.LINE`, "
    "`series` (a number, `each` or `all`), `earlier`, `stock_percent`, `stated_percent` and "
    "`reference`. For isotope dilution: `row.N.role|sample|portion|mass|spike|wet|dry|left_out`, "
    "`ratio.isotopes|certified|certified_u|spike.reference|third|fourth.ANALYTE` and "
    "`symbol.NAME`.",
)


class LineCheckSerializer(serializers.Serializer):
    """A line as it would be calibrated, beside the instrument's own concentrations."""

    line = serializers.CharField(source="match.line.name")
    standards = serializers.IntegerField()
    r_squared = serializers.FloatField(allow_null=True)
    difference_percent = serializers.FloatField(source="difference", allow_null=True)
    needs_stated_u = serializers.BooleanField()
    problem = serializers.CharField()


class PreviewSerializer(serializers.Serializer):
    edition = serializers.IntegerField(source="run.edition", help_text="The run's.")
    layout = serializers.CharField(source="plan.export.layout")
    columns = serializers.SerializerMethodField(help_text="The file's analytes.")
    cells = field(_CELLS, source="plan.cells")
    suggestions = field(_CELLS, source="plan.suggested_cells")
    lines = LineCheckSerializer(source="plan.comparisons", many=True)
    notes = serializers.ListField(source="plan.notes", child=serializers.CharField())
    doubts = serializers.ListField(
        source="plan.doubts", child=serializers.CharField(), help_text="To be confirmed."
    )
    problems = serializers.ListField(
        source="plan.problems", child=serializers.CharField(), help_text="To be mended."
    )

    def get_columns(self, seen: imports.Preview) -> list[str]:
        return [analyte.name for analyte in seen.plan.export.analytes]


class UploadSerializer(serializers.Serializer):
    """It has either a `preview`, or the `refusal` that says why the file cannot be read yet."""

    id = serializers.IntegerField(source="upload.pk")
    run_id = serializers.IntegerField(source="upload.run_id")
    name = serializers.CharField(source="upload.name")
    sha256 = serializers.CharField(source="upload.sha256")
    preview = PreviewSerializer(allow_null=True)
    refusal = ErrorSerializer(allow_null=True)
    needs_mapping = serializers.BooleanField(default=False)


class UploadChangesSerializer(Strict):
    decimal = serializers.ChoiceField([".", ","], required=False)
    encoding = serializers.ChoiceField(list(CODE_PAGES), required=False)
    cells = field(_CELLS, required=False)


class ConfirmationSerializer(EditionSerializer):
    confirmed = serializers.BooleanField(default=False, help_text="You have checked the `doubts`.")


class ImportedSerializer(serializers.Serializer):
    run_id = serializers.IntegerField()
    job = JobSerializer(allow_null=True, help_text="A large file is imported by a job.")


class FromExportSerializer(FileSerializer):
    method_id = RecordId(
        Method,
        source="method",
        required=False,
        help_text="By default the method that read the last such file, else a new plain one.",
    )
    standards = serializers.FileField(
        required=False, allow_empty_file=True, help_text="A table of their nominal concentrations."
    )
    stock_u = serializers.FloatField(
        required=False, help_text="The relative u that all standards share, as a fraction."
    )
    calibration_u = serializers.FloatField(
        required=False, help_text="The relative u of lines that show none, as a fraction."
    )
    decimal = serializers.ChoiceField([".", ","], required=False)
    encoding = serializers.ChoiceField(list(CODE_PAGES), required=False)


class TableShapeSerializer(Strict):
    shape = serializers.ChoiceField(list(TEMPLATES), default="wide")


def own(request: UserRequest, pk: int) -> Upload:
    return get_object_or_404(Upload, pk=pk, user=request.user, run__isnull=False)


def previewed(request: UserRequest, upload: Upload) -> Payload:
    try:
        return {"upload": upload, "preview": imports.preview(user=request.user, upload=upload)}
    except Invalid as refusal:
        unknown = isinstance(refusal, UnknownLayout)
        return {"upload": upload, "refusal": described(refusal), "needs_mapping": unknown}


@routes.post(
    "runs/from-export/", Action.ENTER, 201, body=FromExportSerializer, gives=FullRunSerializer
)
def create_run_from_export(request: UserRequest, body: Payload) -> Run:
    """Make a run of an instrument's export, with its results and the verdict on its batch

    Every proposal of the preview is accepted, and those in doubt are in the run's `note`. A
    question that has to be answered is refused at the field that answers it.
    """
    for name in body.keys() & {"file", "standards"}:
        body[name] = body[name].name, body[name].read()
    answers = {key: body.pop(key) for key in body.keys() & {"decimal", "encoding"}}
    return in_full(imports.run_from_export(user=request.user, answers=answers, **body).pk)


@routes.post(
    "runs/<int:id>/uploads/", Action.ENTER, 201, body=FileSerializer, gives=UploadSerializer
)
def create_upload(request: UserRequest, id: int, body: Payload) -> Payload:
    """Upload an instrument's export, and see what it would do to the run

    The run is not touched. Only you can reach the upload, which is kept for a week.
    """
    file = body["file"]
    upload = imports.upload_file(
        user=request.user, run=stored(id), name=file.name, content=file.read()
    )
    return previewed(request, upload)


@routes.get("uploads/<int:id>/", action=Action.ENTER, gives=UploadSerializer)
def get_upload(request: UserRequest, id: int) -> Payload:
    """The preview, for the run as it is now"""
    return previewed(request, own(request, id))


@routes.patch(
    "uploads/<int:id>/", Action.ENTER, body=UploadChangesSerializer, gives=UploadSerializer
)
def update_upload(request: UserRequest, id: int, body: Payload) -> Payload:
    """Answer an ambiguity, or correct cells of the preview"""
    upload, cells = own(request, id), body.pop("cells", None)
    uploads.update_upload(user=request.user, upload=upload, answers=body, cells=cells)
    return previewed(request, upload)


@routes.delete("uploads/<int:id>/", Action.ENTER)
def discard_upload(request: UserRequest, id: int) -> None:
    """Discard it"""
    imports.discard(user=request.user, upload=own(request, id))


@routes.post(
    "uploads/<int:id>/import/", Action.ENTER, body=ConfirmationSerializer, gives=ImportedSerializer
)
def import_upload(request: UserRequest, id: int, body: Payload) -> Payload:
    """Store all of the preview in the run, or nothing"""
    user, upload = request.user, own(request, id)
    seen = imports.preview(user=user, upload=upload)
    if seen.plan.doubts and not seen.plan.problems and not body["confirmed"]:
        doubts = " ".join(seen.plan.doubts)
        raise Invalid(f'{doubts} If that is right, send "confirmed": true.', "confirmed")
    if imports.is_large(seen):
        return {"run_id": upload.run_id, "job": imports.start_import(user=user, seen=seen, **body)}
    return {"run_id": imports.import_upload(user=user, seen=seen, **body).pk}


@routes.get("uploads/template.csv", query=TableShapeSerializer, gives="text/csv")
def get_table_template(request: UserRequest, query: Payload) -> HttpResponse:
    """A plain table to fill, for an instrument whose export is not known"""
    shape = query["shape"]
    return send(Download(f"labunc-{shape}-table.csv", CSV, template_csv(shape)))
