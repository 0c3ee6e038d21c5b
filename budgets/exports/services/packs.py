"""Audit packs: of a budget, a test report, a run, and a method over a period."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial
from itertools import chain

from django.db.models import QuerySet
from django.utils import timezone

from budgets.common.file_names import file_stem, title_of
from budgets.exports.pack import contents, layout
from budgets.exports.pdf import approval
from budgets.exports.services.archived_reports import file_of
from budgets.exports.services.as_signed import as_signed
from budgets.exports.services.loading import documents, family, listed, printed_in
from budgets.exports.services.reports import (
    budget_report,
    budget_workbook,
    fits_a_report,
    method_report,
    run_report,
)
from budgets.models import Budget, IssuedReport, Method, Run
from budgets.models.budget import RESULT
from budgets.results.results_csv import as_csv
from labunc import __version__
from labunc.accounts import audit
from labunc.accounts.downloads import ZIP, Download
from labunc.accounts.models import AuditHead, Laboratory, User
from labunc.accounts.roles import Action, require
from labunc.accounts.services.signing_key import private_key
from labunc.errors import Conflict, Invalid

MOST_PACKED_BUDGETS = 25_000
MOST_PACKED_REPORTS = 100  # of single budgets; a larger pack has those of its runs and methods
MOST_REPORTS_AT_ONCE = 20  # in the pack of a test report, which is made while a request waits

Progress = Callable[[float, float, str], None]


def _unwatched(done: float, total: float, step: str) -> None:
    """Ignore progress, for a pack that is made outside a job."""


def budget_pack(*, user: User, budget: Budget) -> Download:
    """Pack a budget, with the other revisions and the determinations of its result."""

    def reports(budgets: Sequence[Budget]) -> list[Callable[[], Download]]:
        sheet = [] if budget.problem else [partial(budget_workbook, user=user, budget=budget)]
        return [*_single_reports(user, budgets), *sheet]

    return _pack(user, f"B-{budget.pk} {title_of(budget)}", family(budget), reports, _unwatched)


def report_pack(*, user: User, report: IssuedReport) -> Download:
    """Pack an issued test report, with the very revisions that it printed."""

    def reports(budgets: Sequence[Budget]) -> list[Callable[[], Download]]:
        results = [one for one in budgets if one.determination == RESULT]
        return _single_reports(user, results, MOST_REPORTS_AT_ONCE)

    return _pack(user, f"Test report {report}", printed_in(report), reports, _unwatched, report)


def run_pack(*, user: User, run: Run, progress: Progress = _unwatched) -> Download:
    budgets = Budget.objects.live().filter(run=run.pk)  # `run.budgets` would keep a stale run
    return _pack(user, f"Run {run}", budgets, partial(_all_reports, user), progress)


def method_pack(
    *,
    user: User,
    method: Method,
    since: date | None = None,
    until: date | None = None,
    progress: Progress = _unwatched,
) -> Download:
    """Pack the method's runs that were measured in the period, both days included."""
    title, budgets = of_method(method, since, until)
    return _pack(user, title, budgets, partial(_all_reports, user), progress)


def of_method(
    method: Method, since: date | None, until: date | None
) -> tuple[str, QuerySet[Budget]]:
    if since and until and until < since:
        raise Invalid(f"The period ends before it starts. Give a day from {since} on.", "until")
    period = " ".join(f"{word} {day}" for word, day in (("from", since), ("until", until)) if day)
    days = (since or date.min, until or date.max)
    budgets = Budget.objects.live().filter(version__method=method, run__date__range=days)
    return f"{method} {period}".strip(), budgets


def check_size(title: str, budgets: QuerySet[Budget]) -> None:
    if not budgets.exists():
        raise Conflict(f"There are no results to pack for {title}.")
    if budgets[MOST_PACKED_BUDGETS:].exists():
        raise Invalid(
            f"A pack holds at most {MOST_PACKED_BUDGETS:,} budgets. "
            "Make one for a shorter period, or for each run."
        )


def _pack(
    user: User,
    title: str,
    wanted: QuerySet[Budget],
    reports: Callable[[Sequence[Budget]], list[Callable[[], Download]]],
    progress: Progress,
    issued: IssuedReport | None = None,
) -> Download:
    require(user, Action.READ)
    if not issued or wanted.exists():  # an amendment may take every result back
        check_size(title, wanted)
    key = private_key()
    progress(0, 1, "Gathering the records")
    # Others go on working meanwhile. Their events tell whether that touched this pack.
    start = AuditHead.objects.get().number
    budgets = listed(wanted)
    records = contents.records_behind(budgets)
    as_issued: list[contents.File] = []
    if issued:
        records += contents.records_of_report(issued)
        as_issued = [(f"{layout.ISSUED}/{layout.issued_name(issued.number)}", file_of(issued))]
    about = {
        "title": title,
        "laboratory": Laboratory.current().name,
        "made": approval.moment(timezone.now()),
        "made_by": str(user),
        "software": f"labunc {__version__}",
    }
    files = chain(
        as_issued,
        _report_files(reports(budgets), progress),
        _result_files(budgets),
        contents.record_files(records, about),
    )
    content = contents.zipped(files, key)
    if audit.events_of(*records).filter(number__gt=start).exists():
        raise Conflict("Some of these records changed while the pack was made. Make it again.")
    return Download(f"{file_stem('Audit pack', title)}.zip", ZIP, content)


def _report_files(
    makers: Sequence[Callable[[], Download]], progress: Progress
) -> Iterator[contents.File]:
    for number, make in enumerate(makers, start=1):
        progress(number, len(makers) + 2, "Writing the reports")
        report = make()
        yield f"{layout.REPORTS}/{number:03}-{report.name}", report.content
    progress(len(makers) + 1, len(makers) + 2, "Packing")


def _result_files(budgets: Sequence[Budget]) -> Iterator[contents.File]:
    as_signed([one for one in budgets if one.is_signed])
    yield layout.RESULTS, as_csv(budgets)
    for pk, document in documents(budgets):
        yield f"{layout.DOCUMENTS}/{layout.document_name(pk)}", document.encode()


def _single_reports(
    user: User, budgets: Sequence[Budget], most: int | None = None
) -> list[Callable[[], Download]]:
    versions = dict.fromkeys(one.version for one in budgets)
    singles = [one for one in budgets if one.is_signed or not one.problem]
    if len(singles) > (most or MOST_PACKED_REPORTS):
        singles = []
    return [
        *(partial(method_report, user=user, version=version) for version in versions),
        *(partial(budget_report, user=user, budget=one) for one in singles),
    ]


def _all_reports(user: User, budgets: Sequence[Budget]) -> list[Callable[[], Download]]:
    runs = dict.fromkeys(one.run for one in budgets if one.latest)
    whole = [partial(run_report, user=user, run=run) for run in runs if fits_a_report(run)]
    return [*whole, *_single_reports(user, budgets)]
