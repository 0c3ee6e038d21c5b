"""The calibration step: the solutions, and what each line makes of them."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect

from budgets.assembly import load
from budgets.domain.causes import Page
from budgets.models import Run
from budgets.runs.calibration_summary import line_chart, line_states, read_back
from budgets.runs.forms.calibration import CalibrationForm
from budgets.runs.views.causes import causes_of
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
    states = {name: line_states(data, line) for name, line in lines.items()}
    stopped = {
        line.name
        for cause in causes_of(run)
        if Page.CALIBRATION in cause.steps
        for analyte in cause.analytes
        for line in data.definition.lines_of.get(analyte, ())
    }
    context: dict[str, Any] = {
        "lines": [state for own in states.values() for state in own],
        "tabs": [
            (name, name in stopped or any(one.needs_a_look for one in own))
            for name, own in states.items()
        ],
        "line": None,
    }
    if name:
        following = list(lines)[list(lines).index(name) + 1 :]
        calibrations = [
            (one, line_chart(data, one.line), read_back(one.line)) if one.fit else (one, None, [])
            for one in states[name]
        ]
        context |= {
            "line": states[name][0],
            "next_line": following[0] if following else "",
            "calibrations": calibrations,
            "read_back": [row for *_, rows in calibrations for row in rows],
            "earlier_runs": data.learned.runs if data.learned.repeats.get(name) else (),
        }
    return context
