"""The exports that take too long for a request, as jobs."""

import hashlib
from datetime import date

from budgets.exports.services.packs import Progress, check_size, method_pack, of_method, run_pack
from budgets.exports.services.reports import run_report
from budgets.models import Method, Run
from labunc.accounts.downloads import Download
from labunc.accounts.models import User
from labunc.jobs import services as jobs
from labunc.jobs.models import Job
from labunc.jobs.work import Finished, register

LONG_REPORT = 300  # results


def is_long(run: Run) -> bool:
    """Whether the run's report should be made as a job."""
    return run.budgets.results()[LONG_REPORT:].exists()


def start_run_report(*, user: User, run: Run) -> Job:
    back = run.get_absolute_url()
    return jobs.start(user=user, title=f"Report of {run}", work=report_run, back=back, pk=run.pk)


def start_run_pack(*, user: User, run: Run) -> Job:
    check_size(f"Run {run}", run.budgets.live())
    back = run.get_absolute_url()
    return jobs.start(user=user, title=f"Audit pack of {run}", work=pack_run, back=back, pk=run.pk)


def start_method_pack(
    *, user: User, method: Method, since: date | None = None, until: date | None = None
) -> Job:
    title, budgets = of_method(method, since, until)
    check_size(title, budgets)
    return jobs.start(
        user=user,
        title=f"Audit pack of {title}",
        work=pack_method,
        back=method.get_absolute_url(),
        pk=method.pk,
        period=[day and day.isoformat() for day in (since, until)],
    )


@register("run-report")
def report_run(progress: Progress, *, user: User, pk: int) -> Finished:
    progress(1, 4, "Typesetting")
    return _ready("The report", run_report(user=user, run=Run.objects.get(pk=pk)))


@register("run-pack")
def pack_run(progress: Progress, *, user: User, pk: int) -> Finished:
    return _ready("The pack", run_pack(user=user, run=Run.objects.get(pk=pk), progress=progress))


@register("method-pack")
def pack_method(progress: Progress, *, user: User, pk: int, period: list[str | None]) -> Finished:
    since, until = (date.fromisoformat(day) if day else None for day in period)
    method = Method.objects.get(pk=pk)
    pack = method_pack(user=user, method=method, since=since, until=until, progress=progress)
    return _ready("The pack", pack)


def _ready(what: str, export: Download) -> Finished:
    digest = hashlib.sha256(export.content).hexdigest()
    message = f"{what} is ready. Its SHA-256 is {digest}."
    return Finished(message, file_name=export.name, file=export.content)
