"""Pages and panels that show which results use a certificate, and what changing it does."""

from typing import Any

import django_filters
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Max, Min, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from budgets.models import Budget, Run
from budgets.results.filters import BY_DATE, SHORT, BudgetFilter, search_for
from budgets.results.impact import impact_of_change, impact_on_outdated
from budgets.results.progress import outdated_runs
from budgets.results.resting import resting_on
from budgets.results.views.csv_download import asks_for_csv, listed_results
from budgets.review.forms import StepForm
from budgets.review.services.amendments import reissue_outdated
from instruments import panels
from instruments.models import Certificate, Item
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.web.forms import refusals_on
from labunc.web.listing import list_page

IN_PANEL = 8
MOVES = 200


class OutdatedFilter(django_filters.FilterSet):
    item = django_filters.CharFilter(
        "certificates__item__code", "iexact", label="Inventory code", widget=SHORT, distinct=True
    )
    run = django_filters.CharFilter("code", label="Run", widget=SHORT)


def add_panels() -> None:
    panels.item_notices.add(_reissue_notice)
    panels.item_panels.add(_item_panel)
    panels.certificate_panels.add(_certificate_panel)
    panels.change_panels.add(_change_panel)


@allow(Action.READ)
def on_item(request: UserRequest, pk: int) -> HttpResponse:
    item = get_object_or_404(Item, pk=pk)
    return results_page(request, resting_on(item.certificates.all()), {"item": item})


@allow(Action.READ)
def on_certificate(request: UserRequest, pk: int) -> HttpResponse:
    certificate = get_object_or_404(Certificate, pk=pk)
    context = {"item": certificate.item, "certificate": certificate}
    return results_page(request, resting_on(Certificate.objects.filter(pk=pk)), context)


@allow(Action.READ, change=Action.ENTER)
def outdated(request: UserRequest) -> HttpResponse:
    """Show approved results beside what their records now give, and reissue them."""
    form = StepForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            runs = list(Run.objects.filter(pk__in=form.ticked_ids))
            reason = form.cleaned_data["reason"]
            count = len(reissue_outdated(user=request.user, runs=runs, reason=reason))
            said = f"{count:,} result{pluralize(count, ' is,s are')} opened as a new revision."
            messages.success(request, f"{said} The drafts now wait to be checked and submitted.")
            if len(runs) == 1:
                return redirect("budgets:submit_run", runs[0].pk)
            return redirect("budgets:home")
    listing = list_page(request, outdated_runs(), filters=OutdatedFilter, size=1)
    ids = list(listing.matching.values_list("pk", flat=True))
    context = {"tab": "outdated", "form": form, "listing": listing, "run_ids": ids}
    if _asks_for_impact(request):
        impact = impact_on_outdated(ids)
        page = Paginator(impact.moves, MOVES).get_page(request.GET.get("page"))
        context |= {"impact": impact, "page": page}
    return render(request, "budgets/review/outdated.html", context)


def _asks_for_impact(request: HttpRequest) -> bool:
    """Whether to compute the impact now. A page opens without it, and then fetches it."""
    return request.method == "POST" or "changes" in request.GET


def results_page(
    request: UserRequest, results: QuerySet[Budget], context: dict[str, Any]
) -> HttpResponse:
    listing = list_page(
        request,
        results,
        search=search_for(request),
        filters=BudgetFilter,
        sorts={
            "run": "run_id",
            "sample": "sample__code",
            "analyte": "analyte",
            "date": BY_DATE,
        },
        sort="sample" if request.GET.get("q") else "-run",
    )
    if asks_for_csv(request):
        return listed_results(request, listing)
    return render(request, "budgets/review/resting.html", context | {"listing": listing})


def _reissue_notice(request: HttpRequest, item: Item) -> SafeString:
    has_outdated = outdated_runs().filter(certificates__item=item).exists()
    context = {"item": item, "has_outdated": has_outdated}
    return render_to_string("budgets/review/to_reissue.html", context)


def _item_panel(request: HttpRequest, item: Item) -> SafeString:
    return _use_panel(request, item.certificates.all(), {"item": item})


def _certificate_panel(request: HttpRequest, certificate: Certificate) -> SafeString:
    context = {"item": certificate.item, "certificate": certificate}
    return _use_panel(request, Certificate.objects.filter(pk=certificate.pk), context)


def _use_panel(
    request: HttpRequest, certificates: QuerySet[Certificate], context: dict[str, Any]
) -> SafeString:
    uses = certificates.filter(
        pk__in=Run.certificates.through.objects.values("certificate")
    ).annotate(run_count=Count("runs"), first_day=Min("runs__date"), last_day=Max("runs__date"))
    context |= {
        "uses": uses.order_by("-valid_from", "-pk"),
        "rows": list(resting_on(certificates).order_by("-run_id", "pk")[:IN_PANEL]),
    }
    return render_to_string("budgets/review/where_used.html", context, request)


def _change_panel(request: HttpRequest, change: panels.Change) -> SafeString:
    if not _asks_for_impact(request):
        title = {"title": "What it does to results"}
        return render_to_string("budgets/review/working_out.html", title, request)
    impact = impact_of_change(change.certificate, change.replacement)
    context = {"impact": impact, "moves": impact.moves[:MOVES], "certificate": change.certificate}
    return render_to_string("budgets/review/change.html", context, request)
