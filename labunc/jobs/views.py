from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from labunc.accounts.access import UserRequest, allow
from labunc.accounts.downloads import download
from labunc.accounts.roles import Action
from labunc.jobs import services, worker
from labunc.jobs.models import State


@allow(Action.READ)
def job_list(request: UserRequest) -> HttpResponse:
    worker.recover()
    return render(request, "jobs/list.html", {"jobs": request.user.jobs.all()[:100]})


@allow(Action.READ)
def job(request: UserRequest, pk: int) -> HttpResponse:
    worker.recover()
    job = get_object_or_404(request.user.jobs, pk=pk)
    if "HX-Request" in request.headers:
        if job.finished:
            return HttpResponseClientRefresh()
        return render(request, "jobs/progress.html", {"job": job})
    if job.state == State.DONE and job.link and not job.file_name:
        messages.success(request, job.message)
        return redirect(job.link)
    return render(request, "jobs/job.html", {"job": job})


@allow(Action.READ)
def file(request: UserRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(request.user.jobs, pk=pk)
    if not job.file_name:
        raise Http404
    return download(job.file_name, bytes(job.file))


@allow(Action.READ)
@require_POST
def cancel(request: UserRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(request.user.jobs, pk=pk)
    services.cancel(user=request.user, job=job)
    return redirect(job)


@allow(Action.READ)
@require_POST
def start_again(request: UserRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(request.user.jobs, pk=pk)
    return redirect(services.start_again(user=request.user, job=job))
