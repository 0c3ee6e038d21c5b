"""Long work. A route that starts some answers with a job: ask for it until it has finished."""

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from budgets.api.framework.lists import Filters
from budgets.api.framework.routes import ANY_FILE, Routes
from labunc.accounts.access import UserRequest
from labunc.accounts.downloads import download
from labunc.accounts.roles import Action
from labunc.errors import Conflict
from labunc.jobs import services, worker
from labunc.jobs.models import Job

routes = Routes("Jobs")


class JobSerializer(serializers.ModelSerializer):
    finished = serializers.BooleanField()

    class Meta:
        model = Job
        fields = ("id", "title", "created", "state", "finished", "percent", "message", "file_name")


def _own(request: UserRequest, pk: int) -> Job:
    return get_object_or_404(request.user.jobs, pk=pk)


@routes.get("jobs/", filters=Filters(), gives=JobSerializer)
def list_jobs(request: UserRequest) -> QuerySet[Job]:
    """Your jobs of the last week"""
    worker.recover()
    return request.user.jobs.all()


@routes.get("jobs/<int:id>/", gives=JobSerializer)
def get_job(request: UserRequest, id: int) -> Job:
    """How far a job has come"""
    worker.recover()
    return _own(request, id)


@routes.get("jobs/<int:id>/file/", gives=ANY_FILE)
def get_job_file(request: UserRequest, id: int) -> HttpResponse:
    """The file that it made"""
    job = _own(request, id)
    if not job.file_name:
        raise Conflict(f"This job has made no file: its state is “{job.state}”. {job.message}")
    return download(job.file_name, bytes(job.file))


@routes.post("jobs/<int:id>/cancel/", Action.READ, gives=JobSerializer)
def cancel_job(request: UserRequest, id: int) -> Job:
    """Stop it at its next step"""
    services.cancel(user=request.user, job=_own(request, id))
    return _own(request, id)


@routes.post("jobs/<int:id>/repeat/", Action.READ, 202, gives=JobSerializer)
def repeat_job(request: UserRequest, id: int) -> Job:
    """Start failed or cancelled work again, as a new job"""
    return services.start_again(user=request.user, job=_own(request, id))
