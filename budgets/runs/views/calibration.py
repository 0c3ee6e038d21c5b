"""The calibration step: the solutions, and what each line makes of them."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect

from budgets.assembly import load
from budgets.models import Run
from budgets.runs.calibration_summary import line_chart, line_state, read_back
from budgets.runs.forms.calibration import CalibrationForm
from budgets.runs.views.page_context import run_or_404, step_url
from budgets.runs.views.step_editor import StepEditor
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action


@allow(Action.READ, change=Action.ENTER)
def calibration(request: UserRequest, pk: int) -> HttpResponse:
    """Show and save the step for `?line=`: all lines if it is empty, the first if absent."""
    run = run_or_404(pk)
    definition = run.version.definition
    if not definition.calibration:
        return redirect(step_url(run, "samples"))
    names = list(definition.lines)
    name = request.GET.get("line")
    if name not in names and (name != "" or len(names) == 1):
        name = names[0]
    columns = request.GET.getlist("column")
    editor = StepEditor(request, run, "calibration", CalibrationForm, line=name, columns=columns)
    return editor.respond("budgets/runs/calibration.html", lambda: _context(run, name))


def _context(run: Run, name: str) -> dict[str, Any]:
    data = load(run)
    lines = {line.name: line for one in data.definition.analytes for line in one.lines}
    states = {name: line_state(data, line) for name, line in lines.items()}
    context: dict[str, Any] = {"lines": list(states.values()), "line": states.get(name)}
    if name:
        following = list(lines)[list(lines).index(name) + 1 :]
        context["next_line"] = following[0] if following else ""
        if states[name].fit:
            line = data.line(lines[name])
            context |= {"chart": line_chart(data, line), "read_back": read_back(line)}
    return context
