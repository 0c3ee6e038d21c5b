from django.http import HttpResponse
from django.shortcuts import render

from budgets.charts.differences import difference_chart
from budgets.improve.comparison import compare_samples
from budgets.improve.forms.comparison import ComparisonForm
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.web.forms import refusals_on


@allow(Action.READ)
def compare(request: UserRequest) -> HttpResponse:
    """Show the comparison of two samples. With `?codes`, give the suggestions for its two boxes."""
    form = ComparisonForm(request.GET)
    if "codes" in request.GET:
        return render(request, "budgets/improve/codes.html", {"codes": form.codes()})
    context: dict[str, object] = {"form": form}
    a, b = form.samples.values()
    if form.is_valid() and a and b:
        with refusals_on(form):
            comparison = compare_samples(a, b, run_a=form.runs["a"], run_b=form.runs["b"])
            rows = [(p.analyte, p.difference, p.verdict) for p in comparison.pairs if p.difference]
            context |= {
                "comparison": comparison,
                "differences": rows and difference_chart(rows, a.code, b.code),
            }
    return render(request, "budgets/improve/compare.html", context)
