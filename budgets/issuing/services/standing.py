"""How issued reports stand today: which are touched by a later change, and whether links hold."""

from collections.abc import Iterable

from django.db.models import Exists, OuterRef, Q, QuerySet

from budgets.exports.pdf.run_and_sample import joint_digest
from budgets.issuing.details import changes, details_of
from budgets.models import Budget, IssuedReport, State
from budgets.review.services.differences import differences
from labunc.accounts.verification import UNREADABLE, Checked, Report, unreported

UNSETTLED = ~Q(state=State.APPROVED) | Q(outdated=True) | Q(latest=False)


def listed_reports() -> QuerySet[IssuedReport]:
    """Reports with their neighbours, and `unsettled` if one of their results has moved on."""
    unsettled = Budget.objects.filter(UNSETTLED, reports=OuterRef("pk"))
    reports = IssuedReport.objects.select_related("issued_by", "replaces", "replacement")
    large = [
        f"{other}__{name}"
        for other in ("replaces", "replacement")
        for name in ("content", "details")
    ]
    return reports.defer(*large).annotate(unsettled=Exists(unsettled))


def resting_on(
    reports: QuerySet[IssuedReport], certificates: Iterable[int]
) -> QuerySet[IssuedReport]:
    """Keep the reports with a result that uses any of these certificates."""
    links = IssuedReport.results.through.objects.filter(
        budget__in=Budget.objects.resting_on(*certificates).values("pk")
    )
    return reports.filter(pk__in=links.values("issuedreport"))


def printed_digest(report: IssuedReport) -> str:
    """Work out the SHA-256 at the foot of a report's pages: of its results and their parts."""
    key = ("run", "sample", "analyte", "revision")
    results = set(report.results.values_list(*key))
    stored = Budget.objects.filter(
        run__in={one[0] for one in results}, sample__in={one[1] for one in results}
    )
    return joint_digest(row[0] for row in stored.values_list("digest", *key) if row[1:] in results)


def edits_since(report: IssuedReport) -> list[str]:
    """Name what the records now say otherwise of the report's customer, samples and dates."""
    samples = list(report.samples.select_related("receipt__customer"))
    if not samples:  # unlinked outside labunc, which `check_report_links` reports
        return []
    edits = changes(
        report.details, details_of(samples, []) | {"results": report.details["results"]}
    )
    return edits + [
        f"{one.label}: was {one.signed}, now {one.now}."
        for one in differences(report.results.all())
        if one.key == "run.date"
    ]


def check_report_links(report: Report = unreported) -> Checked:
    """Compare each report's links with its details: a recall finds reports by those links."""
    checked = Checked("test reports' links", IssuedReport.objects.count())
    for done, issued in enumerate(IssuedReport.objects.order_by("pk").iterator(100)):
        report(done, checked.count, "Checking the links of test reports")
        for name in ("samples", "results"):
            try:
                named = {one["id"] for one in issued.details[name]}
            except (*UNREADABLE, KeyError):  # the check of the records names it
                continue
            if named != set(getattr(issued, name).values_list("pk", flat=True)):
                checked.problems.append(
                    f"Report {issued}: its links to its {name} were changed outside labunc."
                )
    return checked
