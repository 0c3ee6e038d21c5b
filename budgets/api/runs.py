"""Runs: their data, their calibrations and their exports."""

import django_filters
from django.conf import settings
from django.db.models import Prefetch, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from budgets.api.attachments import AttachmentSerializer
from budgets.api.evaluating import LINE
from budgets.api.framework.json_schema import TEXT, field, list_of, named, record
from budgets.api.framework.lists import Filters, IdFilter
from budgets.api.framework.parsing import (
    BoundedList,
    Id,
    Payload,
    ReasonSerializer,
    RecordId,
    Strict,
    optional_text,
)
from budgets.api.framework.routes import Routes
from budgets.api.items import ItemCode
from budgets.api.jobs import JobSerializer
from budgets.api.method_schema import ENTRIES, READINGS
from budgets.api.review_serializers import EditionSerializer
from budgets.assembly import load
from budgets.domain.definition import Line
from budgets.domain.readings import SolutionKind
from budgets.domain.run_data import RunData
from budgets.exports.services import jobs, reports
from budgets.models import Determination, MethodVersion, Run
from budgets.results import filters
from budgets.runs.services import runs, simulation
from budgets.runs.services.run_rows import MAX_ROWS, MAX_SERIES, DeterminationRow, SolutionRow
from labunc.accounts.access import UserRequest
from labunc.accounts.downloads import PDF, send
from labunc.accounts.roles import Action
from labunc.errors import Conflict, Invalid
from labunc.jobs.models import Job
from labunc.metrology import as_json
from labunc.metrology.calibration.findings import line_findings

routes = Routes("Runs")


class _Row(Strict):
    id = Id(required=False, help_text="Of the stored row that this one is. Absent for a new one.")
    readings = field(READINGS, required=False)
    left_out = optional_text(help_text="The reason, if the row is not to be used.")
    sequence = serializers.IntegerField(
        required=False,
        allow_null=True,
        min_value=0,
        max_value=10**9,
        help_text="Its place in the order of measurement. If absent, as stored.",
    )
    series = serializers.IntegerField(
        required=False,
        min_value=1,
        max_value=MAX_SERIES,
        help_text="The calibration that it belongs to or follows. If absent, as stored.",
    )


class SolutionSerializer(_Row):
    name = serializers.CharField()
    kind = serializers.ChoiceField(SolutionKind.choices)
    spike_of = optional_text(help_text="A spiked sample's code; none for a spiked blank.")


class DeterminationSerializer(_Row):
    """Rows with the same code are determinations of one sample."""

    sample = serializers.CharField(help_text="Its code.")
    name = optional_text(help_text="In the instrument's file, if that is not its code.")
    entries = field(ENTRIES, required=False)


class RunSerializer(serializers.ModelSerializer):
    method = serializers.CharField(source="version.method.name")
    method_id = serializers.IntegerField(source="version.method_id")
    version_id = serializers.IntegerField()
    analyser = serializers.CharField(source="analyser.code", allow_null=True)
    analyst = serializers.CharField(source="analyst.username")

    class Meta:
        model = Run
        fields: tuple[str, ...] = (
            *("id", "code", "date", "method", "method_id", "version_id", "analyser", "analyst"),
            *("note", "simulated", "retired", "edition"),
        )


class FullRunSerializer(RunSerializer):
    entries = field(ENTRIES)
    solutions = SolutionSerializer(many=True)
    determinations = DeterminationSerializer(many=True)
    files = AttachmentSerializer(many=True)

    class Meta(RunSerializer.Meta):
        fields = (*RunSerializer.Meta.fields, "entries", "solutions", "determinations", "files")


class _Details(Strict):
    analyser = ItemCode(required=False, allow_null=True, help_text="Inventory code.")
    note = optional_text()
    simulated = serializers.BooleanField(required=False)


class NewRunSerializer(_Details):
    code = serializers.CharField()
    date = serializers.DateField(help_text="The day of measurement, which picks the certificates.")
    version_id = RecordId(MethodVersion, source="version")
    like_id = RecordId(Run, source="like", required=False, help_text="A run whose set-up to take.")


class RunChangesSerializer(EditionSerializer, _Details):
    """`entries` are merged into the run's, and null removes one. `solutions` and `determinations`
    each replace the whole list."""

    most_bytes = settings.MAX_UPLOAD_BYTES  # as much as an instrument's file

    code = serializers.CharField(required=False)
    date = serializers.DateField(required=False)
    version_id = RecordId(MethodVersion, source="version", required=False)
    entries = field(ENTRIES, required=False)
    solutions = BoundedList(SolutionSerializer(), MAX_ROWS, required=False)
    determinations = BoundedList(DeterminationSerializer(), MAX_ROWS, required=False)
    reason = optional_text()


class RunFilter(filters.RunFilter):
    method = None
    method_id = IdFilter("version__method")
    code = django_filters.CharFilter()
    analyst = django_filters.CharFilter("analyst__username", "iexact")

    def filter_queryset(self, runs: QuerySet[Run]) -> QuerySet[Run]:
        retired = self.form.cleaned_data["state"] == "retired"
        return super().filter_queryset(runs.filter(retired=retired))


def stored(pk: int) -> Run:
    return get_object_or_404(Run, pk=pk)


def in_full(pk: int) -> Run:
    portions = Prefetch("determinations", Determination.objects.select_related("sample"))
    return get_object_or_404(Run.objects.prefetch_related(portions), pk=pk)


@routes.get("runs/", filters=Filters(RunFilter, ["code", "note"]), gives=RunSerializer)
def list_runs(request: UserRequest) -> QuerySet[Run]:
    """Runs in use; with `state`, those that have a result in it"""
    found = Run.objects.select_related("version__method", "analyser", "analyst")
    return found.defer("entries", "version__content")


@routes.post("runs/", Action.ENTER, 201, body=NewRunSerializer, gives=FullRunSerializer)
def create_run(request: UserRequest, body: Payload) -> Run:
    """Start a run, with the method's standards laid out"""
    return in_full(runs.create_run(user=request.user, **body).pk)


@routes.get("runs/<int:id>/", gives=FullRunSerializer)
def get_run(request: UserRequest, id: int) -> Run:
    """A run with all its data"""
    return in_full(id)


@routes.patch("runs/<int:id>/", Action.ENTER, body=RunChangesSerializer, gives=FullRunSerializer)
def update_run(request: UserRequest, id: int, body: Payload) -> Run:
    """Save any part of a run, all or nothing, and recompute its drafts"""
    details = {name: body.pop(name) for name in runs.DETAILS if name in body}
    for name, row in (("solutions", SolutionRow), ("determinations", DeterminationRow)):
        if name in body:
            body[name] = [row(**given) for given in body[name]]
    runs.save_run(user=request.user, run=stored(id), details=details, **body)
    return in_full(id)


@routes.post("runs/<int:id>/retire/", Action.ENTER, body=ReasonSerializer, gives=RunSerializer)
def retire_run(request: UserRequest, id: int, body: Payload) -> Run:
    """Take it, and its drafts, out of the laboratory's work"""
    return runs.retire_run(user=request.user, run=stored(id), **body)


@routes.post("runs/<int:id>/reinstate/", Action.ENTER, body=ReasonSerializer, gives=RunSerializer)
def reinstate_run(request: UserRequest, id: int, body: Payload) -> Run:
    """Take it back into use"""
    return runs.retire_run(user=request.user, run=stored(id), retired=False, **body)


_RUN_LINE = named("RunLine", record({"line": TEXT, "problem": TEXT}, LINE))


@routes.get("runs/<int:id>/calibrations/", gives=list_of(_RUN_LINE))
def get_calibrations(request: UserRequest, id: int) -> list[Payload]:
    """Each line's fit, or the `problem` that keeps it from being fitted"""
    data = load(stored(id))
    analytes = data.definition.analytes if data.definition.calibration else ()
    return [_fitted(data, line) for analyte in analytes for line in analyte.lines]


def _fitted(data: RunData, line: Line) -> Payload:
    try:
        read = data.line(line)
        fit = {
            "fit": read.fit.summary(),
            "limits": read.limits,
            "findings": line_findings(read.fit),
        }
    except Invalid as error:
        return {"line": line.name, "problem": str(error)}
    return as_json({"line": line.name, "problem": "", **fit})


@routes.get("runs/<int:id>/report.pdf", gives=PDF)
def export_run_report(request: UserRequest, id: int) -> HttpResponse:
    """Its report, unless that is so long that it takes a job"""
    run = stored(id)
    if jobs.is_long(run):
        raise Conflict(f"This report is long. POST to runs/{id}/report/, which makes it as a job.")
    return send(reports.run_report(user=request.user, run=run))


@routes.post("runs/<int:id>/report/", Action.READ, 202, gives=JobSerializer)
def start_run_report(request: UserRequest, id: int) -> Job:
    """Start making its report, however long"""
    return jobs.start_run_report(user=request.user, run=stored(id))


@routes.post("runs/<int:id>/pack/", Action.READ, 202, gives=JobSerializer)
def start_run_pack(request: UserRequest, id: int) -> Job:
    """Start making its audit pack"""
    return jobs.start_run_pack(user=request.user, run=stored(id))


@routes.post("runs/<int:id>/monte-carlo/", Action.READ, 202, gives=JobSerializer)
def start_run_simulation(request: UserRequest, id: int) -> Job:
    """Start checking each of its results by Monte Carlo; the job's file is a CSV"""
    return simulation.start_run_simulation(user=request.user, run=stored(id))
