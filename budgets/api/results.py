"""Stored budgets, and their exports."""

from collections.abc import Callable
from typing import Any

import django_filters
from django.db.models import Max, OuterRef, Prefetch, QuerySet, Subquery
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from budgets.api.document_schema import DOCUMENT, EVALUATION, FINDING
from budgets.api.evaluating import SimulationSerializer, evaluated
from budgets.api.framework.json_schema import field
from budgets.api.framework.lists import Filters, IdFilter, YesNoFilter
from budgets.api.framework.parsing import Payload
from budgets.api.framework.routes import Routes
from budgets.api.review_serializers import REVIEWED, ReviewedSerializer
from budgets.exports.services import figures, packs, reports
from budgets.models import Budget, Run, Sample, State
from budgets.models.budget import RESULT, BudgetQuerySet
from budgets.models.review import SIGNED
from budgets.results import filters
from budgets.results.held_back import STILL_HELD_BACK, is_usable, reported
from budgets.results.services import results_csv
from budgets.results.ways import ways_csv
from instruments.models import Certificate
from labunc.accounts.access import UserRequest
from labunc.accounts.downloads import PDF, PNG, SVG, XLSX, ZIP, send
from labunc.errors import Conflict

routes = Routes("Budgets")

# Filters of budgets, as they narrow the runs.
OF_RUNS = {
    "until": "date__lte",
    "method_id": "version__method",
    "item_id": "certificates__item",
    "certificate_id": "certificates",
}


class AcceptedFindingSerializer(serializers.Serializer):
    code = serializers.CharField()
    message = serializers.CharField()
    reason = serializers.CharField()


class BudgetSerializer(ReviewedSerializer):
    """One analyte in one sample. The figures are null if there is a `problem`."""

    sample = serializers.CharField(source="sample.code")
    sample_id = serializers.IntegerField()
    run = serializers.CharField(source="run.code")
    run_id = serializers.IntegerField()
    date = serializers.DateField(source="run.date", help_text="The day of measurement.")
    version_id = serializers.IntegerField()
    reported = serializers.SerializerMethodField(
        help_text='For the client: the statement, such as "< 0.012 µg/L", or "held back".'
    )
    usable = serializers.SerializerMethodField(
        help_text="False if it has no figures, or an undecided finding of its batch holds it back."
    )
    findings = serializers.ListField(child=field(FINDING))
    accepted = AcceptedFindingSerializer(many=True)
    determination = serializers.IntegerField(help_text="0 is the result; 1 and up make its mean.")

    class Meta:
        model = Budget
        fields = (
            *("id", "sample", "analyte", "value", "unit", "u", "dof", "k", "U", "statement"),
            *("reported", "usable", "loq", "findings", "conforms", "problem", "simulated"),
            *("sample_id", "run", "run_id", "date", "version_id", "determination", "revision"),
            *("latest", "outdated", *REVIEWED, "accepted", "digest", "engine_version"),
        )

    def get_reported(self, budget: Budget) -> str:
        return reported(budget)

    def get_usable(self, budget: Budget) -> bool:
        return is_usable(budget)


class BudgetFilter(filters.BudgetFilter):
    sample = django_filters.CharFilter(method="of_record", help_text="The sample's code.")
    run = django_filters.CharFilter(method="of_record", help_text="The run's code.")
    state = django_filters.ChoiceFilter(choices=State.choices)
    method = None
    method_id = IdFilter("version__method")
    item_id = IdFilter("item", method="resting_on", help_text="Those that rest on this item.")
    certificate_id = IdFilter("pk", method="resting_on", help_text="... on this certificate.")
    outdated = YesNoFilter(help_text="Approved, but the records have changed since.")
    usable = YesNoFilter(method="if_usable", help_text="False: held back, or without figures.")
    scope = django_filters.ChoiceFilter(
        choices=[(scope, scope) for scope in ("results", "missing", "all")],
        method="unchanged",
        help_text="`results`, the default: the newest revision of each result that has figures, "
        "or with a signed `state` every result in it. `missing`: results without figures. "
        "`all`: earlier revisions and single determinations too.",
    )

    def filter_queryset(self, budgets: BudgetQuerySet) -> QuerySet[Budget]:
        scope, state = (self.form.cleaned_data[name] for name in ("scope", "state"))
        if scope == "missing":
            budgets = budgets.results().exclude(problem="")
        elif scope != "all" and state in SIGNED:
            # An approved result stays in force while its amendment, the newest, is unsigned.
            budgets = budgets.filter(determination=RESULT)
        elif scope != "all":
            budgets = budgets.results().computed()
        return super().filter_queryset(budgets.live())

    def bounded(self, budgets: QuerySet[Budget]) -> QuerySet[Budget]:
        """Bound the ids rather than the runs, since this list is in the order of ids."""
        asked = self.form.cleaned_data
        of_runs = {lookup: asked[name] for name, lookup in OF_RUNS.items() if asked[name]}
        if not of_runs:
            return budgets
        newest = Budget.objects.filter(run=OuterRef("pk")).order_by("-pk").values("pk")[:1]
        last = Run.objects.filter(**of_runs).aggregate(last=Max(Subquery(newest)))["last"]
        return budgets.filter(pk__lte=last or 0)

    def unchanged(self, budgets: BudgetQuerySet, name: str, scope: str) -> BudgetQuerySet:
        return budgets

    def if_usable(self, budgets: BudgetQuerySet, name: str, usable: bool) -> BudgetQuerySet:
        return (budgets.filter if usable else budgets.exclude)(~STILL_HELD_BACK, problem="")

    def of_record(self, budgets: BudgetQuerySet, name: str, code: str) -> BudgetQuerySet:
        # Given the choice, SQLite would rather walk through all budgets of the analyte.
        named = (Sample if name == "sample" else Run).objects.filter(code=code)
        own = Budget.objects.filter(**{f"{name}__in": list(named.values_list("pk", flat=True))})
        return budgets.filter(pk__in=own.values("pk"))

    def resting_on(self, budgets: BudgetQuerySet, name: str, pk: int) -> BudgetQuerySet:
        certificates = Certificate.objects.filter(**{name: pk})
        return budgets.resting_on(*certificates.values_list("pk", flat=True))


FILTERS = Filters(BudgetFilter, filters.of_samples)


def listed(budgets: QuerySet[Budget]) -> QuerySet[Budget]:
    """Prefetch what BudgetSerializer reads. Joins would make SQLite sort before it pages."""
    return budgets.defer("document", "shares").prefetch_related(
        Prefetch("sample", Sample.objects.only("code")),
        Prefetch("run", Run.objects.only("code", "date")),
        "submitted_by",
        "approved_by",
    )


def with_figures(pk: int) -> Budget:
    budget = get_object_or_404(Budget, pk=pk)
    if budget.problem:
        raise Conflict(f"{budget} has no figures. {budget.problem}")
    return budget


@routes.get("budgets/", filters=FILTERS, gives=BudgetSerializer)
def list_budgets(request: UserRequest) -> QuerySet[Budget]:
    """Results, the newest first"""
    return listed(Budget.objects.all())


@routes.get("budgets/results.csv", filters=FILTERS, gives="text/csv")
def export_results(request: UserRequest, narrowed: Callable[[Any], Any]) -> HttpResponse:
    """The same list as CSV"""
    budgets = narrowed(Budget.objects.defer("document"))
    return send(results_csv(user=request.user, budgets=budgets))


@routes.get("budgets/ways-to-combine.csv", filters=FILTERS, gives="text/csv")
def export_ways_to_combine(request: UserRequest, narrowed: Callable[[Any], Any]) -> HttpResponse:
    """Each result's U by partial derivatives, by Kragten's method and by the power law"""
    return send(ways_csv(user=request.user, budgets=narrowed(Budget.objects.all()).defer(None)))


@routes.get("budgets/<int:id>/", gives=BudgetSerializer)
def get_budget(request: UserRequest, id: int) -> Budget:
    """A budget's headline"""
    return get_object_or_404(listed(Budget.objects.all()), pk=id)


@routes.get("budgets/<int:id>/document/", gives=DOCUMENT)
def get_document(request: UserRequest, id: int) -> HttpResponse:
    """Its budget document

    The stored text, byte for byte: its SHA-256 is the budget's `digest`.
    """
    return HttpResponse(with_figures(id).document, content_type="application/json")


@routes.get("budgets/<int:id>/evaluation/", query=SimulationSerializer, gives=EVALUATION)
def get_evaluation(request: UserRequest, id: int, query: Payload) -> Payload:
    """The whole budget: inputs, components, tree and cross-checks"""
    return evaluated(with_figures(id).read_document(), query)


@routes.get("budgets/<int:id>/report.pdf", gives=PDF)
def export_budget_report(request: UserRequest, id: int) -> HttpResponse:
    """Its report"""
    return send(reports.budget_report(user=request.user, budget=get_object_or_404(Budget, pk=id)))


@routes.get("budgets/<int:id>/report.xlsx", gives=XLSX)
def export_budget_workbook(request: UserRequest, id: int) -> HttpResponse:
    """Its live Kragten workbook"""
    return send(reports.budget_workbook(user=request.user, budget=get_object_or_404(Budget, pk=id)))


@routes.get("budgets/<int:id>/pack.zip", gives=ZIP)
def export_budget_pack(request: UserRequest, id: int) -> HttpResponse:
    """Its audit pack"""
    return send(packs.budget_pack(user=request.user, budget=get_object_or_404(Budget, pk=id)))


@routes.get("budgets/<int:id>/tree.svg", gives=SVG)
def export_budget_tree_svg(request: UserRequest, id: int) -> HttpResponse:
    """Its Ishikawa diagram"""
    return send(figures.tree_picture(user=request.user, budget=with_figures(id), kind="svg"))


@routes.get("budgets/<int:id>/tree.png", gives=PNG)
def export_budget_tree_png(request: UserRequest, id: int) -> HttpResponse:
    """Its Ishikawa diagram, at 300 dpi"""
    return send(figures.tree_picture(user=request.user, budget=with_figures(id), kind="png"))


@routes.get("budgets/<int:id>/contributions.svg", gives=SVG)
def export_budget_contributions_svg(request: UserRequest, id: int) -> HttpResponse:
    """Its contributions as bars"""
    return send(
        figures.contributions_picture(user=request.user, budget=with_figures(id), kind="svg")
    )


@routes.get("budgets/<int:id>/contributions.png", gives=PNG)
def export_budget_contributions_png(request: UserRequest, id: int) -> HttpResponse:
    """Its contributions as bars, at 300 dpi"""
    return send(
        figures.contributions_picture(user=request.user, budget=with_figures(id), kind="png")
    )


@routes.get("budgets/<int:id>/contributions.csv", gives="text/csv")
def export_budget_contributions(request: UserRequest, id: int) -> HttpResponse:
    """Its contributions, a row to a source

    Any covariance has a row of its own, so that `percent` adds up to 100.
    """
    return send(figures.contributions_csv(user=request.user, budget=with_figures(id)))
