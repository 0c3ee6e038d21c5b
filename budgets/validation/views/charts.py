"""A method's control charts: all of them at a glance, one in full, and its periods."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from budgets.assembly.method_records import MethodRecords
from budgets.charts.control import shewhart_chart
from budgets.domain.validation.control_charts import ControlChart
from budgets.domain.validation.control_entries import control_key
from budgets.models import ControlPeriod, Method
from budgets.validation.forms import PeriodForm
from budgets.validation.services.control_periods import retire_period, start_period
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.web.forms import ReasonForm, refusals_on

LATEST = 120  # runs on a chart, unless all are asked for


@allow(Action.READ)
def charts(request: UserRequest, pk: int) -> HttpResponse:
    """List the charts, narrowed by `?control=`, or show the one that `&analyte=` names."""
    method = get_object_or_404(Method, pk=pk)
    found, analyte = _of_control(request, method), request.GET.get("analyte")
    chart = next((one for one in found if one.analyte == analyte), None)
    if chart is None:
        context = {"method": method, "charts": sorted(found, key=_urgency)}
        return render(request, "budgets/validation/charts.html", context)
    count = len(chart.entries)
    points = chart.last_points(count if "all" in request.GET else LATEST)
    periods = [
        period
        for period in method.control_periods.all()
        if control_key(period.control) == control_key(chart.control)
        and period.analyte in ("", chart.analyte)
    ]
    return render(
        request,
        "budgets/validation/chart.html",
        {
            "method": method,
            "control_chart": chart,
            "siblings": [one for one in found if one.control == chart.control],
            "drawing": shewhart_chart(chart, points),
            "points": points[::-1],
            "hidden": count - len(points),
            "simulated": any(point.entry.simulated for point in points),
            "periods": periods[::-1],
        },
    )


@allow(Action.APPROVE)
def new_period(request: UserRequest, pk: int) -> HttpResponse:
    method = get_object_or_404(Method, pk=pk)
    found = _of_control(request, method)
    if not found or not request.GET.get("control"):
        raise Http404("The method has no chart of this control.")
    control, units = found[0].control, {chart.unit for chart in found}
    form = PeriodForm(
        request.POST or None,
        analytes=[chart.analyte for chart in found],
        analyte=request.GET.get("analyte", ""),
        unit=units.pop() if len(units) == 1 else "",
    )
    if form.is_valid():
        with refusals_on(form):
            return redirect(
                start_period(user=request.user, method=method, control=control, **form.cleaned_data)
            )
    context = {"method": method, "control": control, "form": form}
    return render(request, "budgets/validation/new_period.html", context)


@allow(Action.APPROVE)
def retire(request: UserRequest, pk: int) -> HttpResponse:
    period = get_object_or_404(ControlPeriod, pk=pk)
    form = ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            return redirect(retire_period(user=request.user, period=period, **form.cleaned_data))
    context = {"method": period.method, "period": period, "form": form}
    return render(request, "budgets/validation/retire_period.html", context)


def _of_control(request: UserRequest, method: Method) -> list[ControlChart]:
    wanted = control_key(request.GET.get("control", ""))
    charts = MethodRecords(method.pk).charts()
    return [charts[key] for key in sorted(charts) if wanted in ("", key[0])]


def _urgency(chart: ControlChart) -> tuple[bool, int]:
    """Sort charts that are out of control first, then the most recently measured."""
    return not chart.latest.broken, -chart.latest.entry.date.toordinal()
