"""A failed check's results, a budget's glassware, and the panels of the register's checks."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from budgets.equipment.charts import check_charts
from budgets.equipment.failed_checks import results_in_doubt
from budgets.equipment.glassware import glassware_csv, glassware_table
from budgets.issuing.services.standing import listed_reports
from budgets.models import Budget, IssuedReport
from budgets.results.views.csv_download import asks_for_csv
from budgets.review.views.traceability import IN_PANEL, results_page
from instruments import panels
from instruments.checks.failures import failures
from instruments.models import CheckPlan, EquipmentCheck
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.downloads import send
from labunc.accounts.roles import Action


def add_check_panels() -> None:
    panels.plan_panels.add(_charts_panel)
    panels.check_panels.add(_results_panel)


@allow(Action.READ)
def in_doubt(request: UserRequest, pk: int) -> HttpResponse:
    for failure in failures(pk=pk):
        context = {"item": failure.check.plan.item, "failure": failure}
        return results_page(request, results_in_doubt(failure), context)
    raise Http404


@allow(Action.READ)
def glassware(request: UserRequest, pk: int) -> HttpResponse:
    budget = get_object_or_404(Budget.objects.defer("document"), pk=pk)
    if asks_for_csv(request):
        return send(glassware_csv(user=request.user, budget=budget))
    context = {"budget": budget, "table": glassware_table(user=request.user, budget=budget)}
    return render(request, "budgets/equipment/glassware.html", context)


def _charts_panel(request: HttpRequest, plan: CheckPlan) -> SafeString:
    return render_to_string("budgets/equipment/charts.html", {"charts": check_charts(plan)})


def _results_panel(request: HttpRequest, check: EquipmentCheck) -> SafeString:
    for failure in failures(pk=check.pk):
        results = results_in_doubt(failure)
        rows = list(results.order_by("-run_id", "pk")[:IN_PANEL])
        links = IssuedReport.results.through.objects.filter(budget__in=results.values("pk"))
        reports = listed_reports().filter(pk__in=links.values("issuedreport"))
        context = {"failure": failure, "rows": rows, "count": results.count(), "reports": reports}
        return render_to_string("budgets/equipment/in_doubt.html", context, request)
    return SafeString()
