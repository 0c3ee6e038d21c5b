"""The three steps to a test report: choose the samples, describe them, check and sign.

The address carries the choice: `?sample=ID` for each, and `replaces=ID` for an amendment.
"""

from collections import defaultdict

import django_filters
from django.contrib import messages
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from budgets.issuing.forms import DetailsForm, IssueForm
from budgets.issuing.proposal import MOST_SAMPLES, Proposal, propose
from budgets.issuing.services.reports import describe_samples, issue_report, preview_report
from budgets.models import Budget, Determination, IssuedReport, Sample, State
from budgets.results.filters import SAMPLE_FIELDS, SHORT
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.downloads import send
from labunc.accounts.roles import Action
from labunc.errors import Invalid
from labunc.web.forms import refusals_on
from labunc.web.listing import list_page


class ChoiceFilter(django_filters.FilterSet):
    run = django_filters.CharFilter(method="in_run", label="Run", widget=SHORT)

    def in_run(self, samples: QuerySet[Sample], name: str, code: str) -> QuerySet[Sample]:
        return samples.filter(pk__in=Determination.objects.filter(run__code=code).values("sample"))


@allow(Action.ENTER)
def choose(request: UserRequest) -> HttpResponse:
    approved = Budget.objects.filter(sample=OuterRef("pk"), state=State.APPROVED)
    issued = IssuedReport.samples.through.objects.filter(sample=OuterRef("pk"))
    samples = Sample.objects.select_related("receipt__customer").annotate(reported=Exists(issued))
    listing = list_page(
        request,
        samples.filter(Exists(approved)),
        search=(*SAMPLE_FIELDS, "receipt__customer__name"),
        filters=ChoiceFilter,
        sorts={"id": "pk"},
        sort="-id",
        size=MOST_SAMPLES,
    )
    chosen = list(samples.filter(pk__in=_ids(request, "sample")))
    context = {
        "listing": listing,
        "chosen": chosen,
        "rows": dict.fromkeys([*chosen, *listing.rows]),
        "replaces": _replaced(request),
    }
    return render(request, "budgets/issuing/choose.html", context)


@allow(Action.ENTER)
def describe(request: UserRequest) -> HttpResponse:
    if not (proposal := _proposal(request)):
        return _go(request, "budgets:report_choose")
    form = DetailsForm(request.POST if request.method == "POST" else None, proposal.samples)
    if form.is_valid():
        try:
            describe_samples(user=request.user, receipts=form.receipts())
        except Invalid as refusal:
            form.refuse(refusal)
        else:
            return _go(request, "budgets:report_issue")
    return render(request, "budgets/issuing/describe.html", {"form": form, "proposal": proposal})


@allow(Action.ENTER)
def issue(request: UserRequest) -> HttpResponse:
    """Show what would be issued. An analyst may preview it; signing takes a QA manager."""
    if not (proposal := _proposal(request)):
        return _go(request, "budgets:report_choose")
    old, shown = proposal.replaces, proposal.fingerprint
    initial = {"remarks": old.remarks, "annex": old.annex} if old else {}
    typed = request.POST if request.method == "POST" else None
    form = IssueForm(typed, initial=initial, amends=bool(old))
    if form.is_valid():
        given = form.cleaned_data
        with refusals_on(form):
            if "preview" in request.POST:
                options = {
                    name: given[name] for name in given.keys() & {"reason", "remarks", "annex"}
                }
                return send(preview_report(user=request.user, proposal=proposal, **options))
            ids = [sample.pk for sample in proposal.samples]
            report = issue_report(user=request.user, samples=ids, replaces=old, **given)
            messages.success(request, f"{report} is issued. Send its PDF to the customer.")
            return redirect(report)
    results = defaultdict(list)
    for budget in proposal.results:
        results[budget.sample_id].append(budget)
    others = IssuedReport.objects.filter(samples__in=proposal.samples, replacement=None)
    context = {
        "form": form,
        "proposal": proposal,
        "fingerprint": shown,
        "samples": [(one, results[one["id"]]) for one in proposal.details["samples"]],
        "others": [one for one in others.only("number").distinct()[:10] if one != old],
    }
    return render(request, "budgets/issuing/issue.html", context)


def _ids(request: UserRequest, name: str) -> list[int]:
    return [int(one) for one in request.GET.getlist(name) if one.isdecimal() and len(one) < 10]


def _replaced(request: UserRequest) -> IssuedReport | None:
    ids = _ids(request, "replaces")
    return get_object_or_404(IssuedReport, pk=ids[0]) if ids else None


def _proposal(request: UserRequest) -> Proposal | None:
    try:
        return propose(_ids(request, "sample"), _replaced(request))
    except Invalid as refusal:
        messages.error(request, str(refusal))
        return None


def _go(request: UserRequest, route: str) -> HttpResponse:
    return redirect(f"{reverse(route)}?{request.GET.urlencode()}")
