"""A run's results in review: a page for the drafts, one for the submitted and one for the signed.

A button acts on the results that are ticked, or else on all that the filters let through.
"""

from collections import defaultdict
from collections.abc import Collection
from typing import Any, TypedDict

import django_filters
from django.contrib import messages
from django.db.models import Q, QuerySet, TextField
from django.db.models.functions import Cast, Lower
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize

from budgets.models import Budget, Run, State
from budgets.models.review import EDITABLE
from budgets.results.filters import SHORT, BudgetFilter
from budgets.results.progress import Progress, progress_of
from budgets.results.unusual_masses import unusual_masses
from budgets.review.forms import StepForm
from budgets.review.services import amendments, approval, method_review, screening
from budgets.review.services.findings import open_findings
from budgets.review.services.groundwork import Groundwork
from budgets.review.services.selection import budgets_of, result_key, results_among
from budgets.review.summary import Summary
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.models import User
from labunc.accounts.roles import Action
from labunc.errors import Conflict
from labunc.web.forms import add_refusal, refusals_on
from labunc.web.listing import Listing, list_page

ROWS = 50
# How many of a finding's messages are shown, the gravest first, unless one analyte is shown alone.
WORDINGS = {"grave": ":10", "mild": ":2"}


class Step(TypedDict):
    """The arguments that every review service takes."""

    user: User
    run: Run
    budgets: list[int]


class ResultFilter(BudgetFilter):
    sample = django_filters.CharFilter("sample__code", label="Sample", widget=SHORT)
    method = run = since = until = state = None  # type: ignore[assignment]

    class Meta:
        model = Budget
        fields = ["sample", "analyte", "finding"]


@allow(Action.READ, change=Action.ENTER)
def submit_run(request: UserRequest, pk: int) -> HttpResponse:
    run = _run(pk)
    listing, form = _listing(request, run, EDITABLE), StepForm(request.POST or None)
    complete, amending = listing.matching.filter(problem=""), listing.matching.exclude(revision=1)
    if form.is_valid():
        with refusals_on(form):
            if "abandon" in request.POST:
                kept = amendments.abandon_amendments(
                    reason=form.cleaned_data["reason"], **_step(request, run, form, amending)
                )
                return _done(request, run, kept, "left as approved")
            submitted = approval.submit_unscreened(**_step(request, run, form, complete))
            done = _done(request, run, submitted, "submitted for review")
            if version := method_review.submit_if_draft(user=request.user, version=run.version):
                messages.success(request, f"The method is submitted too: {version}.")
            job = screening.screen_or_start_job(user=request.user, run=run)
            return redirect(job) if job else done
    counts = {"count": complete.count(), "amending": amending.count()}
    return _page(request, "submit", progress_of([run])[0], listing, form, counts)


@allow(Action.READ, change=Action.ENTER)
def review_run(request: UserRequest, pk: int) -> HttpResponse:
    run = _run(pk)
    fingerprint = approval.run_fingerprint(run)
    listing = _listing(request, run, [State.SUBMITTED])
    budgets = _to_sign(run, listing)
    findings = open_findings(budgets)
    form = StepForm(request.POST or None, findings=findings, initial={"fingerprint": fingerprint})
    if form.is_valid():
        with refusals_on(form):
            try:
                return _decide(request, run, form, _step(request, run, form, listing.matching))
            except Conflict as conflict:
                add_refusal(form, conflict)
                form.renew(fingerprint)
    results = results_among(budgets)
    groundwork = Groundwork(run, {one.analyte for one in results})
    more = {
        "count": len(results),
        "summary": Summary(results),
        "unscreened": any(one.screening is None for one in budgets),
        "own_work": approval.work_of(request.user, budgets, findings, groundwork),
        "lifted": list(groundwork.lifted()),
        "changed_data": groundwork.changed_data(),
        "left_out": _left_out(run),
        "shown": dict.fromkeys(WORDINGS, ":") if request.GET.get("analyte") else WORDINGS,
    }
    return _page(request, "sign", progress_of([run])[0], listing, form, more)


@allow(Action.READ, change=Action.ENTER)
def amend_run(request: UserRequest, pk: int) -> HttpResponse:
    run = _run(pk)
    listing = _listing(request, run, [State.APPROVED, State.WITHDRAWN])
    form, approved = StepForm(request.POST or None), listing.matching.filter(state=State.APPROVED)
    if form.is_valid():
        step, reason = _step(request, run, form, approved), form.cleaned_data["reason"]
        with refusals_on(form):
            if "withdraw" in request.POST:
                password = form.cleaned_data["password"]
                last = amendments.withdraw_results(reason=reason, password=password, **step)
                return _done(request, run, last, "withdrawn")
            drafts = amendments.amend_budgets(reason=reason, **step)
            return _done(request, run, drafts, "opened as a new revision")
    counts = {"count": approved.count()}
    return _page(request, "amend", progress_of([run])[0], listing, form, counts)


def _decide(request: UserRequest, run: Run, form: StepForm, step: Step) -> HttpResponse:
    given = form.cleaned_data
    if "screen" in request.POST:
        job = screening.screen_or_start_job(user=request.user, run=run)
        return redirect(job or request.get_full_path())
    if "take_back" in request.POST:
        return _done(request, run, approval.withdraw_submission(**step), "taken back")
    if "return" in request.POST:
        returned = approval.return_budgets(reason=given["reason"], **step)
        return _decided(request, run, returned, "returned")
    approved = approval.approve_budgets(
        fingerprint=given["fingerprint"], password=given["password"], reasons=form.reasons, **step
    )
    return _decided(request, run, approved, "approved")


def _decided(request: UserRequest, run: Run, results: list[Budget], what: str) -> HttpResponse:
    """Keep the reviewer on the review for as long as some results await it."""
    done = _done(request, run, results, what)
    return redirect("budgets:review_run", run.pk) if progress_of([run])[0].submitted else done


def _run(pk: int) -> Run:
    return get_object_or_404(Run.objects.select_related("version__method", "analyst"), pk=pk)


def _listing(request: UserRequest, run: Run, states: Collection[str]) -> Listing:
    results = budgets_of(run).results().live().filter(state__in=states)
    # Lower case also keeps the database from sorting by an index of every run's results.
    results = results.alias(by_sample=Lower("sample__code"), by_analyte=Lower("analyte"))
    sorts = {"id": "pk", "sample": "by_sample", "analyte": "by_analyte"}
    return list_page(request, results, filters=ResultFilter, sorts=sorts, sort="id", size=ROWS)


def _to_sign(run: Run, listing: Listing) -> list[Budget]:
    """The submitted budgets that the filters let through, on every page."""
    budgets = approval.submitted_budgets(run)
    if not listing.narrowed:
        return budgets
    results = set(listing.matching.order_by().values_list("sample", "analyte"))
    return [one for one in budgets if result_key(one) in results]


def _left_out(run: Run) -> list[tuple[str, list[str]]]:
    """Group by reason the measurements that the analyst excluded. No result shows them."""
    found = defaultdict(list)
    # Searching the readings as text spares parsing those of every other row.
    portions = run.determinations.alias(text=Cast("readings", TextField())).filter(
        ~Q(left_out="") | Q(text__contains='"left_out"')
    )
    for measured in (*run.solutions.all(), *portions.select_related("sample")):
        if measured.left_out:
            found[measured.left_out].append(str(measured))
        for line, reading in measured.readings.items():
            if reason := reading.get("left_out"):
                found[reason].append(f"{line} of {measured}")
    return list(found.items())


def _step(request: UserRequest, run: Run, form: StepForm, otherwise: QuerySet[Budget]) -> Step:
    ids = form.ticked_ids or list(otherwise.values_list("pk", flat=True))
    return {"user": request.user, "run": run, "budgets": ids}


def _done(request: UserRequest, run: Run, results: list[Budget], what: str) -> HttpResponse:
    count = len(results)
    messages.success(request, f"{count:,} result{pluralize(count, ' is,s are')} {what}.")
    return redirect("budgets:run_results", run.pk)


def _page(
    request: UserRequest,
    tab: str,
    progress: Progress,
    listing: Listing,
    form: StepForm,
    more: dict[str, Any],
) -> HttpResponse:
    context = {"tab": tab, "run": progress.run, "listing": listing, "form": form}
    context |= {"progress": progress, "unusual_masses": unusual_masses(progress.run)}
    return render(request, f"budgets/review/{tab}.html", context | more)
