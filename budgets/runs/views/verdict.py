"""The verdict step, on which a run opens, and deciding on its findings."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from budgets.domain.batch.batch import Batch
from budgets.models import Run
from budgets.results.dilutions import dilution_choices
from budgets.runs.forms.verdict import TypedDecision
from budgets.runs.services import decisions
from budgets.runs.services.runs import save_run
from budgets.runs.verdict.run_verdict import RunVerdict
from budgets.runs.verdict.sequence import RunSequence
from budgets.runs.views.page_context import run_or_404, step_context, step_url
from budgets.runs.views.results import results_context
from budgets.runs.views.verdict_context import verdict_context
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.errors import Conflict, Invalid


@allow(Action.READ, change=Action.ENTER)
def run_page(request: UserRequest, pk: int) -> HttpResponse:
    """Show the verdict above the results. A run with no samples opens on its data."""
    run, unsent = run_or_404(pk), f"unsent reasons of run {pk}"
    if request.method != "POST":
        if not (run.retired or run.determinations.exists()):
            return redirect(step_url(run, "data"))
        return _page(request, run, TypedDecision(reasons=request.session.pop(unsent, {})))
    typed = TypedDecision.read(request.POST)
    try:
        messages.success(request, _decide(request, run, typed))
    except (Invalid, Conflict) as refusal:
        return _page(request, run, typed, str(refusal))
    if typed.other_reasons:
        request.session[unsent] = typed.other_reasons
    return redirect(run)


@allow(Action.READ)
def sequence(request: UserRequest, pk: int) -> HttpResponse:
    """The verdict's chart alone, for `?line=` or for all lines."""
    verdict, line = RunVerdict(run_or_404(pk)), request.GET.get("line", "")
    if line and line not in verdict.data.definition.lines:
        raise Http404("The run's method has no such line.")
    if "HX-Request" not in request.headers:
        return redirect(f"{verdict.run.get_absolute_url()}?{request.GET.urlencode()}")
    return render(request, "budgets/runs/verdict/chart.html", _chart(verdict, line))


def _decide(request: UserRequest, run: Run, typed: TypedDecision) -> str:
    """Call the service that the button names, and say what it did."""
    asked: dict[str, Any] = {"user": request.user, "run": run}
    if typed.action == "recompute":
        save_run(**asked, reason="Judged by the rules of a batch.")
        return "The run is worked out again."
    asked |= {"keys": typed.keys, "reason": typed.reason}
    if typed.action == "accept":
        decisions.accept_findings(**asked)
        return "Accepted, with your reason."
    if typed.action == "withdraw":
        decisions.withdraw_decisions(**asked)
        return "The decision is withdrawn."
    if typed.action == "leave_out":
        wrong = {key: pk for key, pk in typed.wrong.items() if key in typed.keys}
        decisions.leave_out_causes(**asked, determination_ids=list(wrong.values()))
        return "Left out, with your reason. The run is worked out again."
    raise Invalid("The form did not say what to do. Press one of its buttons.")


def _page(request: UserRequest, run: Run, typed: TypedDecision, refusal: str = "") -> HttpResponse:
    verdict, line = RunVerdict(run), request.GET.get("line", "")
    choices = dilution_choices(verdict.data)
    context = {
        **step_context(run, "verdict"),
        **results_context(request, run, verdict.results, choices),
        **verdict_context(verdict, choices, typed, refusal),
        **_chart(verdict, line if line in verdict.data.definition.lines else ""),
    }
    return render(request, "budgets/runs/verdict/page.html", context)


def _chart(verdict: RunVerdict, line: str) -> dict[str, Any]:
    shown = RunSequence(Batch(verdict.data), verdict.findings, line) if line else verdict.sequence
    return {"chart": shown.chart(), "chart_line": line}
