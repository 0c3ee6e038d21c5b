"""What the lists of results can be narrowed by."""

import django_filters
from django import forms
from django.db.models import QuerySet

from budgets.models import Budget, Method, Sample
from budgets.models.review import State
from labunc.metrology import FINDING_TITLES
from labunc.web.forms import DateField

SHORT = forms.TextInput({"class": "short"})


class DayFilter(django_filters.Filter):
    field_class = DateField


class AnalyteFilter(django_filters.FilterSet):
    method = django_filters.ModelChoiceFilter(
        "version__method", queryset=Method.objects.all(), label="Method", empty_label="any"
    )
    run = django_filters.CharFilter("run__code", label="Run", widget=SHORT)
    since = DayFilter("run__date", "gte", label="Measured from")
    until = DayFilter("run__date", "lte", label="until")


class BudgetFilter(AnalyteFilter):
    analyte = django_filters.CharFilter(label="Analyte", widget=SHORT)
    state = django_filters.ChoiceFilter(choices=State.choices, label="State", empty_label="any")
    finding = django_filters.ChoiceFilter(
        choices=list(FINDING_TITLES.items()), method="raising", label="Finding", empty_label="any"
    )

    class Meta:
        model = Budget
        fields = ["analyte", "state", "finding"]

    def raising(self, budgets: QuerySet[Budget], name: str, code: str) -> QuerySet[Budget]:
        # SQLite cannot search inside JSON, so both databases search its text.
        return budgets.filter(findings__icontains=f'"{code}"')


class SampleFilter(django_filters.FilterSet):
    retired = django_filters.TypedChoiceFilter(
        choices=[("", "all"), ("False", "in use"), ("True", "retired")], label="Status"
    )

    class Meta:
        model = Sample
        fields = ["retired"]
