"""The data and samples steps."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from budgets.domain.readings import SolutionKind
from budgets.runs.forms.details import DataForm
from budgets.runs.forms.drafts import new_key
from budgets.runs.forms.samples import DeterminationForm, SamplesForm
from budgets.runs.views.page_context import run_or_404
from budgets.runs.views.step_editor import StepEditor
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action


@allow(Action.READ, change=Action.ENTER)
def data(request: UserRequest, pk: int) -> HttpResponse:
    run = run_or_404(pk)
    editor = StepEditor(request, run, "data", DataForm)
    standards = run.solutions.filter(kind=SolutionKind.STANDARD).values_list("name", flat=True)
    context = {"files": run.files.defer("content"), "standards": standards}
    return editor.respond("budgets/runs/data.html", lambda: context)


@allow(Action.READ, change=Action.ENTER)
def samples(request: UserRequest, pk: int) -> HttpResponse:
    """Show and save the samples step. `?add=CODE` begins a row for that sample."""
    run = run_or_404(pk)
    analyte = request.GET.get("analyte", "")
    analyte = analyte if analyte in run.version.definition.lines_of else ""
    columns = request.GET.getlist("column")
    editor = StepEditor(request, run, "samples", SamplesForm, analyte=analyte, columns=columns)
    unsaved = None
    if code := request.GET.get("add", "").strip():
        rows = editor.stored["determinations"]
        unsaved = {"determinations": rows | {new_key(): {"sample": code}}}
    portions = run.determinations.values_list("pk", "sample__code", "number")
    return editor.respond(
        "budgets/runs/samples.html",
        lambda: {
            "analyte": analyte,
            "determinations": [
                (reverse("budgets:run_determination", args=[run.pk, key]), *rest)
                for key, *rest in portions
            ],
        },
        unsaved,
    )


@allow(Action.READ, change=Action.ENTER)
def determination(request: UserRequest, pk: int, row: int) -> HttpResponse:
    run = run_or_404(pk)
    portion = get_object_or_404(run.determinations.select_related("sample"), pk=row)
    editor = StepEditor(request, run, "samples", DeterminationForm, key=str(row))
    return editor.respond(
        "budgets/runs/determination.html", lambda: {"determination": portion, "causes": []}
    )
