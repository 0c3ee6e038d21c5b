"""Filters and searches for lists of results, samples and runs, on pages and in the API."""

from collections.abc import Callable
from functools import partial

import django_filters
from django import forms
from django.db.models import Exists, Max, Min, OuterRef, QuerySet
from django.http import HttpRequest

from budgets.models import Budget, Method, Run, Sample
from budgets.models.budget import BudgetQuerySet
from budgets.models.review import State
from budgets.results.held_back import STILL_HELD_BACK
from labunc.accounts.models import User
from labunc.metrology import FINDING_TITLES
from labunc.query_hints import max_among_matches
from labunc.web.listing import MOST_WORDS, DayFilter, holding

SHORT = forms.TextInput({"class": "short"})
SAMPLE_FIELDS = ("code", "matrix", "reference")
FEW_SAMPLES = 900
ANY_THAT_HOLDS = "held-back"
_PERIOD_OF_RUNS = {"since": "date__gte", "until": "date__lte"}
BY_DATE = ("run__date", "run__id")  # with the run, only its budgets are sorted for a page


def of_samples(
    budgets: QuerySet[Budget], query: str, *, newest_first: bool = True
) -> QuerySet[Budget]:
    """The budgets of the samples that match. If none does, a word may name the analyte.

    Left to itself, the database would read every budget in search of a rare sample.
    """
    samples = holding(Sample.objects.order_by(), SAMPLE_FIELDS, query).values_list("pk", flat=True)
    found = list(samples.order_by("-pk")[: FEW_SAMPLES + 1])
    if not found:
        words = query.split()[:MOST_WORDS]
        for word in words:
            named = budgets.filter(analyte__in={word, word.capitalize()})
            if named.exists():
                rest = " ".join(other for other in words if other != word)
                return named.filter(sample__in=holding(Sample.objects.all(), SAMPLE_FIELDS, rest))
    if len(found) <= FEW_SAMPLES:
        return budgets.filter(sample__in=found)
    budgets = budgets.filter(sample__in=samples)
    if not newest_first or found[0] > Sample.objects.latest("pk").pk - FEW_SAMPLES:
        return budgets
    # Many samples of long ago: say where their budgets end, so that the list starts there.
    last = Budget.objects.filter(sample__in=samples).aggregate(
        budget=max_among_matches("pk"), of_run=max_among_matches("run")
    )
    return budgets.filter(pk__lte=last["budget"] or 0, run__lte=last["of_run"] or 0)


def search_for(request: HttpRequest) -> Callable[[QuerySet[Budget], str], QuerySet[Budget]]:
    """The search for a page's list of budgets, suited to the order that the request asks for."""
    return partial(of_samples, newest_first=request.GET.get("sort") in ("-date", "-run"))


class AnalyteFilter(django_filters.FilterSet):
    method = django_filters.ModelChoiceFilter(
        "version__method", queryset=Method.objects.all(), label="Method", empty_label="All"
    )
    run = django_filters.CharFilter("run__code", label="Run", widget=SHORT)
    since = DayFilter("run__date", "gte", label="Measured from")
    until = DayFilter("run__date", "lte", label="until")

    def filter_queryset(self, budgets: BudgetQuerySet) -> QuerySet[Budget]:
        return self.bounded(super().filter_queryset(budgets))

    def bounded(self, budgets: QuerySet[Budget]) -> QuerySet[Budget]:
        """Narrow to the ids of the period's runs, so that the database skips all other budgets."""
        asked = self.form.cleaned_data
        days = {test: asked[name] for name, test in _PERIOD_OF_RUNS.items() if asked.get(name)}
        if not days:
            return budgets
        ids = Run.objects.filter(**days).aggregate(first=Min("pk"), last=Max("pk"))
        return budgets.filter(run__gte=ids["first"] or 0, run__lte=ids["last"] or 0)


class BudgetFilter(AnalyteFilter):
    analyte = django_filters.CharFilter(label="Analyte", widget=SHORT)
    state = django_filters.ChoiceFilter(choices=State.choices, label="State", empty_label="All")
    finding = django_filters.ChoiceFilter(
        choices=[(ANY_THAT_HOLDS, "Any that holds it back"), *FINDING_TITLES.items()],
        method="raising",
        label="Finding",
        empty_label="All",
    )

    class Meta:
        model = Budget
        fields = ["analyte", "state", "finding"]

    def raising(self, budgets: BudgetQuerySet, name: str, code: str) -> BudgetQuerySet:
        return budgets.filter(STILL_HELD_BACK) if code == ANY_THAT_HOLDS else budgets.raising(code)


class SampleFilter(django_filters.FilterSet):
    retired = django_filters.TypedChoiceFilter(
        choices=[("", "All"), ("False", "In use"), ("True", "Retired")], label="Status"
    )

    class Meta:
        model = Sample
        fields = ["retired"]


class RunFilter(django_filters.FilterSet):
    method = django_filters.ModelChoiceFilter(
        "version__method", label="Method", queryset=Method.objects.all(), empty_label="Any"
    )
    analyst = django_filters.ModelChoiceFilter(queryset=User.objects.all(), empty_label="Anyone")
    state = django_filters.ChoiceFilter(
        label="State",
        method="with_state",
        empty_label="Any in use",
        choices=[
            ("missing", "Figures missing"),
            *(choice for choice in State.choices if choice[0] != State.SUPERSEDED),
            ("retired", "Retired"),
        ],
    )
    since = DayFilter("date", "gte", label="From")
    until = DayFilter("date", "lte", label="Until")

    def with_state(self, runs: QuerySet[Run], name: str, state: str) -> QuerySet[Run]:
        """Keep the runs that have a result in this state."""
        results = Budget.objects.results().live().filter(run=OuterRef("pk"))
        if state == "missing":
            return runs.filter(Exists(results.unsigned().exclude(problem="")) | ~Exists(results))
        return runs if state == "retired" else runs.filter(Exists(results.filter(state=state)))
