"""Reports, workbooks and lists of results."""

from collections.abc import Callable, Mapping, Sequence

from django.utils import timezone

from budgets.common.file_names import file_stem, title_of
from budgets.exports.pdf import approval, run_and_sample, validation
from budgets.exports.pdf import budget as budget_pdf
from budgets.exports.pdf import method as method_pdf
from budgets.exports.pdf.blocks import Report
from budgets.exports.pdf.typesetting import typeset
from budgets.exports.services.archived_reports import pdf_of
from budgets.exports.services.as_signed import as_signed, letterhead, version_as_signed
from budgets.exports.services.loading import loaded, no_figures, with_determinations
from budgets.exports.workbook import workbook
from budgets.exports.worked_examples import run_examples
from budgets.models import Budget, MethodVersion, Run, Sample
from budgets.models.budget import RESULT
from budgets.results.panels import NEWEST_RUNS, newest_results
from budgets.results.results_csv import result_row
from budgets.review.services.signed_data import Fixed
from budgets.validation.figures_table import validation_table
from labunc import __version__
from labunc.accounts.downloads import PDF, XLSX, Download
from labunc.accounts.models import User
from labunc.accounts.roles import Action, require
from labunc.errors import Conflict, Invalid
from labunc.metrology import Document

MOST_REPORTED = 10_000  # results; the typesetter holds every page in memory


def budget_report(*, user: User, budget: Budget) -> Download:
    require(user, Action.READ)
    budget, parts = with_determinations(budget)
    if budget.problem and not budget.is_signed:
        raise no_figures(budget)
    content = _results_pdf(user, "budget", [budget], parts, budget_pdf.budget_report)
    return Download(f"{file_stem('B', budget.pk, title_of(budget))}.pdf", PDF, content)


def sample_report(*, user: User, sample: Sample, run: Run | None = None) -> Download:
    """Report each method's newest result for each analyte of a sample, or those of one run."""
    require(user, Action.READ)
    latest = sample.budgets.filter(latest=True).live()
    runs = Run.objects.filter(pk__in=latest.values("run"), retired=False)
    budgets = loaded(latest.filter(run__in=[run] if run else list(runs[:NEWEST_RUNS])))
    as_signed(budgets)  # the days that were signed decide which result is the newest
    results = newest_results(one for one in budgets if one.determination == RESULT)
    if not results:
        raise Conflict(f"{sample} has no results to report yet.")
    shown = {(one.run_id, one.analyte) for one in results}
    parts = [one for one in budgets if one.determination and (one.run_id, one.analyte) in shown]
    content = _results_pdf(user, "sample", results, parts, run_and_sample.sample_report)
    return Download(f"{file_stem('Sample', sample)}.pdf", PDF, content)


def run_report(*, user: User, run: Run) -> Download:
    require(user, Action.READ)
    if not fits_a_report(run):
        raise Invalid(
            f"A report holds at most {MOST_REPORTED:,} results. Export those of {run} as CSV, or "
            "take the reports of its samples."
        )
    budgets = loaded(run.budgets.filter(latest=True).live())
    results = [one for one in budgets if one.determination == RESULT]
    if not results:
        raise Conflict(f"{run} has no results to report yet.")
    parts = [one for one in budgets if one.determination != RESULT]
    content = _results_pdf(user, "run", results, parts, run_and_sample.run_report)
    return Download(f"{file_stem('Run', run)}.pdf", PDF, content)


def _results_pdf(
    user: User,
    subject: str,
    results: Sequence[Budget],
    parts: Sequence[Budget],
    lay_out: Callable[[Sequence[Budget], Sequence[Budget], Mapping[int, Fixed]], Report],
) -> bytes:
    def make() -> tuple[str, bytes]:
        fixed = as_signed([*results, *parts])
        report = lay_out(results, parts, fixed)
        return report.number, typeset(report, letterhead(*dict.fromkeys(fixed.values())))

    return pdf_of(user, subject, results, make)


def fits_a_report(run: Run) -> bool:
    return not run.budgets.results().live()[MOST_REPORTED:].exists()


def method_report(*, user: User, version: MethodVersion) -> Download:
    require(user, Action.READ)
    version = MethodVersion.objects.select_related("method").get(pk=version.pk)
    fixed = version_as_signed(version)
    figures = validation_table(version.method, version.definition)
    number = method_pdf.report_number(version, figures)

    def make() -> tuple[str, bytes]:
        return number, typeset(method_pdf.method_report(version, figures, fixed), letterhead(fixed))

    content = pdf_of(user, number, [version], make)
    return Download(f"{file_stem('Method', version.method, version.number)}.pdf", PDF, content)


def validation_report(*, user: User) -> Download:
    require(user, Action.READ)
    examples = run_examples()
    report = validation.validation_report(examples, str(user), timezone.now())
    name = file_stem("labunc", __version__, *report.marks or ["validation"])
    return Download(f"{name}.pdf", PDF, typeset(report, letterhead()))


def budget_workbook(*, user: User, budget: Budget) -> Download:
    require(user, Action.READ)
    budget, _ = with_determinations(budget)
    if budget.problem:
        raise no_figures(budget)
    fixed = as_signed([budget])[budget.pk]
    content = workbook(
        budget.read_document(),
        result_row(budget) | {"signature": fixed.sha256},
        approval.marks([budget]),
        accepted=fixed.accepted(budget) if budget.is_signed else None,
        time=budget.approved_at,
    )
    return Download(f"{file_stem('B', budget.pk, title_of(budget))}.xlsx", XLSX, content)


def document_workbook(*, user: User, document: Document) -> Download:
    require(user, Action.READ)
    return Download(f"{file_stem(document.title) or 'budget'}.xlsx", XLSX, workbook(document))
