"""The pages of a method's uncertainty: as it is today, and as it was claimed."""

import datetime as dt
from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from budgets.charts.results import stacked_shares
from budgets.claims import services, tables
from budgets.claims.charts import shares_table, uncertainty_chart
from budgets.claims.downloads import StatementFiles, claim_files, draft_files, shown_today
from budgets.claims.drafting import Draft, targets_of
from budgets.claims.forms import ApprovalForm, ScopeForm
from budgets.claims.performance import compact_rows, performance_note
from budgets.claims.standing import alerts_of, signed_statement
from budgets.claims.statement import UncertaintyStatement
from budgets.models import Claim, Method
from budgets.review.forms import StepForm
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.downloads import send
from labunc.accounts.roles import Action
from labunc.errors import Conflict, Invalid
from labunc.web.forms import add_refusal, refusals_on


@allow(Action.READ, change=Action.APPROVE)
def uncertainty(request: UserRequest, pk: int) -> HttpResponse:
    """Show what the method achieves today, and sign that as the claim."""
    method, scope = get_object_or_404(Method, pk=pk), ScopeForm(request.GET)
    draft = Draft(method, scope.chosen("since"))
    statement = shown_today(draft, scope.chosen("target"))
    form = ApprovalForm(request.POST or None, draft.fingerprint, targets_of(statement))
    if form.is_valid():
        with refusals_on(form):
            try:
                claim = services.approve_claim(
                    user=request.user, method=method, since=draft.since, **form.arguments
                )
            except Conflict as conflict:
                add_refusal(form, conflict)
                form.renew(draft.fingerprint)
            else:
                messages.success(request, f"{claim} is approved, and in force.")
                return redirect(claim)
    in_force = services.claim_in_force(method)
    context = {
        "method": method,
        "scope": scope,
        "form": form,
        "obstacle": draft.obstacle,
        "in_force": in_force,
        "alerts": alerts_of(in_force) if in_force else [],
        "claims": method.claims.defer("content").select_related("approved_by").reverse(),
    }
    return render(request, "budgets/claims/today.html", context | _shown(statement))


@allow(Action.READ, change=Action.APPROVE)
def claim(request: UserRequest, pk: int, today: bool = False) -> HttpResponse:
    """Show a claim as it was signed or, with `today`, against the evidence as it is now."""
    claim, form = get_object_or_404(Claim, pk=pk), StepForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            given = {name: form.cleaned_data[name] for name in ("reason", "password")}
            services.withdraw_claim(user=request.user, claim=claim, **given)
            messages.success(request, f"{claim} is withdrawn.")
            return redirect(claim)
    statement = signed_statement(claim)
    if today:
        since = dt.date.fromisoformat(day) if (day := statement.basis.since) else None
        statement = replace(statement, evidence=Draft(claim.method, since).evidence_on(statement))
    context = {
        "method": claim.method,
        "claim": claim,
        "in_force": services.claim_in_force(claim.method),
        "alerts": alerts_of(claim),
        "against_today": today,
        "form": form,
    }
    return render(request, "budgets/claims/claim.html", context | _shown(statement))


@allow(Action.READ)
def uncertainty_file(request: UserRequest, pk: int, kind: str) -> HttpResponse:
    scope = ScopeForm(request.GET)
    if not scope.is_valid():
        raise Invalid(" ".join(str(said) for errors in scope.errors.values() for said in errors))
    draft = Draft(get_object_or_404(Method, pk=pk), scope.chosen("since"))
    return _sent(draft_files(user=request.user, draft=draft, target=scope.chosen("target")), kind)


@allow(Action.READ)
def claim_file(request: UserRequest, pk: int, kind: str) -> HttpResponse:
    return _sent(claim_files(user=request.user, claim=get_object_or_404(Claim, pk=pk)), kind)


def _sent(files: StatementFiles, kind: str) -> HttpResponse:
    return send(files.pdf() if kind == "pdf" else files.workbook())


def _shown(statement: UncertaintyStatement) -> dict[str, Any]:
    context = {
        "statement": statement,
        "tone": tables.verdict_tone(statement.evidence),
        "basis": tables.basis_text(statement.basis),
        "evidence_tables": tables.evidence_tables(statement),
        "performance": compact_rows(statement),
        "performance_note": performance_note(statement),
    }
    if not statement.analytes:
        return context
    return context | {
        "levels": tables.uncertainty_table(statement),
        "charts": [uncertainty_chart(one) for one in statement.analytes],
        "shares": stacked_shares(shares_table(statement), "Analyte"),
    }
