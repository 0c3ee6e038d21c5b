from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.cache import patch_vary_headers

from budgets.common.evidence_links import Link, link_to
from budgets.models import Budget, State
from budgets.models.budget import RESULT
from budgets.results.dilutions import dilutions_read
from budgets.results.filters import BY_DATE, BudgetFilter, search_for
from budgets.results.panels import with_records
from budgets.results.report_numbers import record_numbered
from budgets.results.shown import as_shown
from budgets.results.views.csv_download import asks_for_csv, listed_results
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.errors import Invalid
from labunc.metrology import Document
from labunc.metrology.combined import MEAN
from labunc.metrology.sums import TOTAL
from labunc.web.listing import list_page


@allow(Action.READ)
def budget_list(request: UserRequest) -> HttpResponse:
    budgets = Budget.objects.results().live()
    if request.GET.get("state") in (State.APPROVED, State.SUPERSEDED):
        # A result under amendment is still approved, and no superseded one is the newest.
        budgets = Budget.objects.filter(determination=RESULT)
    listing = list_page(
        request,
        with_records(budgets).defer("shares"),
        search=search_for(request),
        filters=BudgetFilter,
        sorts={"sample": "sample__code", "date": BY_DATE},
        sort="sample" if request.GET.get("q") else "-date",
    )
    if asks_for_csv(request):
        return listed_results(request, listing)
    if not listing.rows and (reported := record_numbered(listing.query)):
        return redirect(reported)
    return render(request, "budgets/results/budget_list.html", {"listing": listing})


@allow(Action.READ)
def budget(request: UserRequest, pk: int) -> HttpResponse:
    """Show a budget, evaluated from its stored document. `?monte_carlo` adds the simulation."""
    people = ("submitted_by", "approved_by")
    shown = get_object_or_404(
        Budget.objects.select_related("sample", "run", "version__method", *people), pk=pk
    )
    context = {
        "budget": shown,
        "accepted": shown.accepted,
        "monte_carlo_url": f"{request.path}?monte_carlo",
    }
    if not shown.problem:
        try:
            evaluation = shown.evaluate(monte_carlo="monte_carlo" in request.GET)
        except Invalid as problem:
            evaluation, context["monte_carlo_problem"] = shown.evaluate(), str(problem)
        context |= {"evaluation": as_shown(shown, evaluation), "links": _links(evaluation.document)}

    if request.headers.get("HX-Target") == "methods" and not shown.problem:
        response = render(request, "budgets/common/evaluation/methods.html", context)
    else:
        # An earlier revision or a signed result may rest on other data than the run now has.
        context["dilutions"] = (
            dilutions_read(shown) if shown.latest and not shown.outdated else None
        )
        response = render(request, "budgets/results/budget/page.html", context | _relatives(shown))
    patch_vary_headers(response, ["HX-Target"])
    return response


def _links(document: Document) -> dict[str, Link]:
    """The page of each record that the evidence refers to."""
    refs = {evidence.ref for given in document.inputs for evidence in given.evidence}
    return {ref: link for ref in refs if (link := link_to(ref))}


def _relatives(shown: Budget) -> dict[str, object]:
    """The sample's other analytes in this run, and this one's determinations and revisions."""
    sample = Budget.objects.live().filter(run=shown.run_id, sample=shown.sample_id).order_by("pk")
    family = list(sample.filter(analyte=shown.analyte).defer("document", "shares"))
    same_revision = {b.determination: b for b in family if b.revision == shown.revision}
    revisions = [b for b in family if b.determination == shown.determination]
    return {
        "analytes": sample.results().only("analyte", "held_back", "state"),
        "combined": same_revision.pop(RESULT, None),
        "combination": TOTAL if same_revision and shown.version.definition.total else MEAN,
        "determinations": [same_revision[number] for number in sorted(same_revision)],
        "revisions": revisions,
        "newest": max(revisions, key=lambda b: b.revision, default=shown),
    }
