"""A method's validation figures, and the studies behind them."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from budgets.domain.validation.kinds import KINDS
from budgets.models import Method, Study
from budgets.validation.figures_table import validation_table
from budgets.validation.forms import StudyForm, cells_of, study_columns
from budgets.validation.services.studies import (
    column_names,
    create_study,
    retire_study,
    update_study,
)
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.web.forms import ReasonForm, refusals_on


@allow(Action.READ)
def validation(request: UserRequest, pk: int) -> HttpResponse:
    method = get_object_or_404(Method, pk=pk)
    context = {
        "method": method,
        "table": validation_table(method),
        "studies": method.studies.order_by("retired", "kind", "pk"),
        "kinds": KINDS.values(),
    }
    return render(request, "budgets/validation/figures.html", context)


@allow(Action.READ)
def study(request: UserRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(Study.objects.select_related("method", "material"), pk=pk)
    held = {name for row in study.rows for name in row["values"]}
    columns = study_columns(study, [name for name in column_names(study) if name in held])[2:]
    rows = [
        (cells, [cells.get(column.name) for column in columns])
        for cells in map(cells_of, study.rows)
    ]
    context = {
        "method": study.method,
        "study": study,
        "columns": columns,
        "rows": rows,
        "labelled": any("label" in row for row in study.rows),
    }
    return render(request, "budgets/validation/study.html", context)


@allow(Action.ENTER)
def new_study(request: UserRequest, pk: int) -> HttpResponse:
    method, kind = get_object_or_404(Method, pk=pk), request.GET.get("kind", "")
    if kind not in KINDS:
        return redirect("budgets:validation", pk)
    study = Study(method=method, kind=kind)
    form = StudyForm(request.POST or None, study=study)
    if form.is_valid():
        with refusals_on(form):
            return _saved(
                request, create_study(user=request.user, method=method, kind=kind, **form.arguments)
            )
    return _editing(request, study, form)


@allow(Action.ENTER)
def edit_study(request: UserRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(Study, pk=pk)
    form = StudyForm(request.POST or None, study=study)
    if form.is_valid():
        with refusals_on(form):
            return _saved(request, update_study(user=request.user, study=study, **form.arguments))
    return _editing(request, study, form)


@allow(Action.ENTER)
def retire(request: UserRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(Study, pk=pk)
    form = ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            retired = "reinstate" not in request.POST
            retire_study(user=request.user, study=study, retired=retired, **form.cleaned_data)
            return redirect(study)
    context = {"method": study.method, "study": study, "form": form}
    return render(request, "budgets/validation/retire_study.html", context)


def _editing(request: UserRequest, study: Study, form: StudyForm) -> HttpResponse:
    context = {"method": study.method, "study": study, "form": form}
    return render(request, "budgets/validation/edit_study.html", context)


def _saved(request: UserRequest, study: Study) -> HttpResponse:
    messages.success(request, f'"{study}" is saved. The draft budgets that rest on it follow it.')
    return redirect("budgets:validation", study.method_id)
