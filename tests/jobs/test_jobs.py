import threading
import time
from contextlib import contextmanager
from datetime import timedelta

import pytest
from django.db import OperationalError
from django.db.models import QuerySet
from django.utils import timezone

from labunc.database import lock, read_snapshot
from labunc.errors import Forbidden, Invalid
from labunc.jobs import services, worker
from labunc.jobs.models import Job
from labunc.jobs.work import Finished, register, run_job


@register("test-write_file")
def write_file(progress, *, user, text):
    return Finished("Ready.", file_name="pack.zip", file=f"{text} {user}".encode())


@register("test-lead_on")
def lead_on(progress, *, user):
    return Finished("Imported.", link="/accounts/people/")


@register("test-refuse")
def refuse(progress, *, user):
    raise Invalid("Row 3 is not a number.")


@register("test-crash")
def crash(progress, *, user):
    raise KeyError("internal detail")


@register("test-go_on_and_on")
def go_on_and_on(progress, *, user):
    for _ in range(2000):
        progress(1, 4, "Drawing")
        time.sleep(0.01)


@register("test-read_on_and_on")
def read_on_and_on(progress, *, user):
    with read_snapshot():
        half_read = Job.objects.iterator(1)
        next(half_read)
        go_on_and_on(progress, user=user)


def start(user, work, **arguments):
    return services.start(user=user, title="Work", work=work, **arguments)


def wait_for(job, **state):
    for _ in range(1000):
        if Job.objects.filter(pk=job.pk, **state).exists():
            return
        time.sleep(0.02)
    pytest.fail(f"The job never had {state}")


@contextmanager
def a_worker():
    stop = threading.Event()
    thread = threading.Thread(target=worker.work, args=[stop])
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def abandon(job, name):
    """Leave things as a worker does that is killed in the middle of the job."""
    Job.objects.filter(pk=job.pk).update(state="running", worker=name)


def test_the_file_is_for_whoever_started_the_job(client, auditor, qa):
    job = start(auditor, write_file, text="for")
    client.force_login(auditor)
    assert "Download pack.zip" in client.get(job.get_absolute_url()).text
    assert client.get(f"/jobs/{job.pk}/file/").content == b"for auditor"
    client.force_login(qa)
    assert client.get(f"/jobs/{job.pk}/file/").status_code == 404
    with pytest.raises(Forbidden):
        services.cancel(user=qa, job=job)


def test_a_job_with_a_link_leads_there(client, analyst):
    client.force_login(analyst)
    assert client.get(start(analyst, lead_on).get_absolute_url()).url == "/accounts/people/"


@pytest.mark.parametrize(("work", "words"), [(refuse, "Row 3"), (crash, "fault in labunc")])
def test_a_failure_is_shown(client, analyst, work, words):
    client.force_login(analyst)
    page = client.get(start(analyst, work).get_absolute_url()).text
    assert words in page
    assert "internal detail" not in page


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("work", [go_on_and_on, read_on_and_on])
def test_progress_and_cancelling(analyst, queue, work):
    running, waiting = start(analyst, work), start(analyst, crash)
    services.cancel(user=analyst, job=waiting)
    with a_worker():
        wait_for(running, state="running", percent=25, message="Drawing")
        worker.recover()
        wait_for(running, state="running")
        services.cancel(user=analyst, job=running)
        wait_for(start(analyst, lead_on), state="done")
    assert [job.state for job in Job.objects.order_by("pk")] == ["cancelled", "cancelled", "done"]


def test_a_job_fails_visibly_once_its_worker_is_gone(client, analyst, queue):
    client.force_login(analyst)
    job = start(analyst, lead_on)
    with lock("worker-7"):
        abandon(job, "worker-7")
        assert "<progress" in client.get(job.get_absolute_url()).text
    assert "The worker stopped" in client.get(job.get_absolute_url()).text
    client.post(f"/jobs/{job.pk}/again/")
    assert [job.state for job in Job.objects.order_by("pk")] == ["failed", "waiting"]


@pytest.mark.django_db(transaction=True)
def test_a_job_whose_end_could_not_be_stored_does_not_run_for_ever(
    client, analyst, queue, monkeypatch
):
    update = QuerySet.update

    def update_with_a_full_disk(rows, **fields):
        if fields.get("state") in ("done", "failed") and fields["message"] != worker.ABANDONED:
            raise OperationalError("the disk is full")
        return update(rows, **fields)

    monkeypatch.setattr(QuerySet, "update", update_with_a_full_disk)
    client.force_login(analyst)
    job = start(analyst, lead_on)
    with a_worker():
        wait_for(job, state="failed")
    assert "The worker stopped" in client.get(job.get_absolute_url()).text


@pytest.mark.django_db(transaction=True)
def test_a_new_worker_clears_up_and_outlasts_a_lost_database(analyst, queue, monkeypatch):
    job = start(analyst, lead_on)
    abandon(job, "worker-1")
    Job.objects.create(
        user=analyst, arguments={}, state="done", created=timezone.now() - timedelta(days=8)
    )

    def fail_once(name):
        monkeypatch.undo()
        raise OperationalError("the connection is lost")

    monkeypatch.setattr(worker, "lock", fail_once)
    with a_worker():
        wait_for(start(analyst, lead_on), state="done")
    assert [job.state for job in Job.objects.order_by("pk")] == ["failed", "done"]


@pytest.mark.django_db(transaction=True)
def test_two_workers_work_at_once_and_leave_each_others_jobs_alone(analyst, queue):
    slow = [start(analyst, go_on_and_on) for _ in range(2)]
    with a_worker(), a_worker():
        for job in slow:
            wait_for(job, state="running", percent=25)
        worker.recover()
        claims = sorted([job.worker] for job in Job.objects.filter(state="running"))
        for job in slow:
            services.cancel(user=analyst, job=job)
        wait_for(start(analyst, lead_on), state="done")
    assert claims == [["worker-1"], ["worker-2"]]
    assert [job.state for job in Job.objects.order_by("pk")] == ["cancelled", "cancelled", "done"]


def test_a_claimed_job_is_not_run_by_a_second_worker(analyst, queue):
    job = start(analyst, lead_on)
    abandon(job, "worker-1")
    run_job(job.pk, "worker-2")
    job.refresh_from_db()
    assert (job.state, job.worker) == ("running", "worker-1")


def test_two_kinds_of_job_cannot_share_a_name():
    with pytest.raises(ValueError, match="named verify"):
        register("verify")(lead_on)
