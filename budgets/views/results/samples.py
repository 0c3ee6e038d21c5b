from django import forms
from django.db.models import Count, Max
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from budgets.forms.filters import SAMPLE_FIELDS, SampleFilter, budget_numbered
from budgets.models import Budget, Run, Sample
from budgets.results.panels import NEWEST_RUNS, newest_results, panels, with_records
from budgets.services.samples import create_sample, update_sample
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.web.forms import refusals_on
from labunc.web.listing import list_page


@allow(Action.READ)
def sample_list(request: UserRequest) -> HttpResponse:
    listing = list_page(
        request,
        Sample.objects.all(),
        search=SAMPLE_FIELDS,
        filters=SampleFilter,
        sorts={"id": "pk", "code": "code", "matrix": "matrix", "reference": "reference"},
        sort="-id",
    )
    if not listing.rows and (reported := budget_numbered(listing.query)):
        return redirect(reported)
    totals = (
        Budget.objects.results()
        .live()
        .filter(sample__in=listing.rows, run__retired=False)
        .values("sample")
        .annotate(analytes=Count("analyte", distinct=True), measured=Max("run__date"))
    )
    by_sample = {total["sample"]: total for total in totals}
    rows = [(sample, by_sample.get(sample.pk)) for sample in listing.rows]
    return render(request, "budgets/results/sample_list.html", {"listing": listing, "rows": rows})


@allow(Action.READ)
def sample(request: UserRequest, pk: int) -> HttpResponse:
    """Each method's newest result for each analyte, or with `?run=` those of one run."""
    shown = get_object_or_404(Sample, pk=pk)
    measured_in = Run.objects.filter(pk__in=shown.determinations.values("run"), retired=False)
    runs = list(measured_in.only("code", "date")[: NEWEST_RUNS + 1])
    chosen = [run for run in runs if str(run.pk) == request.GET.get("run")]

    results = (
        Budget.objects.results().live().filter(sample=shown, run__in=chosen or runs[:NEWEST_RUNS])
    )
    newest = newest_results(with_records(results))
    context = {
        "sample": shown,
        "runs": runs[:NEWEST_RUNS],
        "more_runs": len(runs) > NEWEST_RUNS,
        "chosen_run": chosen[0] if chosen else None,
        "panels": panels(newest, "Analyte", lambda budget: budget.analyte),
        "unfinished": [b for b in newest if b.problem and not b.is_signed],
        "withdrawn": [b for b in newest if b.problem and b.is_signed],
    }
    return render(request, "budgets/results/sample.html", context)


class SampleForm(forms.Form):
    code = forms.CharField(max_length=200, help_text="As it is named in the instrument's files.")
    matrix = forms.CharField(max_length=200, required=False, help_text="Such as office paper.")
    reference = forms.CharField(label="Case or client reference", max_length=200, required=False)
    note = forms.CharField(required=False, widget=forms.Textarea({"rows": 3}))


class SampleChangeForm(SampleForm):
    retired = forms.BooleanField(required=False, help_text="Its results are kept.")
    reason = forms.CharField(label="Reason for the change", max_length=500, required=False)


@allow(Action.ENTER)
def sample_form(request: UserRequest, pk: int | None = None) -> HttpResponse:
    typed = request.POST if request.method == "POST" else None
    shown = None if pk is None else get_object_or_404(Sample, pk=pk)
    form = SampleChangeForm(typed, initial=vars(shown)) if shown else SampleForm(typed)
    if form.is_valid():
        with refusals_on(form):
            if shown:
                return redirect(update_sample(user=request.user, sample=shown, **form.cleaned_data))
            return redirect(create_sample(user=request.user, **form.cleaned_data))
    return render(request, "budgets/results/sample_form.html", {"form": form, "sample": shown})
