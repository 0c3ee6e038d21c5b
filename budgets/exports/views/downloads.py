"""Exports that are quick enough to answer a link."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from budgets.exports.services import figures, packs, reports
from budgets.models import Budget, MethodVersion, Run, Sample
from budgets.results.services import results_csv
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.downloads import send
from labunc.accounts.roles import Action


@allow(Action.READ)
def budget_report(request: UserRequest, pk: int) -> HttpResponse:
    return send(reports.budget_report(user=request.user, budget=get_object_or_404(Budget, pk=pk)))


@allow(Action.READ)
def budget_workbook(request: UserRequest, pk: int) -> HttpResponse:
    return send(reports.budget_workbook(user=request.user, budget=get_object_or_404(Budget, pk=pk)))


@allow(Action.READ)
def budget_pack(request: UserRequest, pk: int) -> HttpResponse:
    return send(packs.budget_pack(user=request.user, budget=get_object_or_404(Budget, pk=pk)))


@allow(Action.READ)
def budget_tree(request: UserRequest, pk: int, kind: str) -> HttpResponse:
    budget = get_object_or_404(Budget, pk=pk)
    return send(figures.tree_picture(user=request.user, budget=budget, kind=kind))


@allow(Action.READ)
def budget_bars(request: UserRequest, pk: int, kind: str) -> HttpResponse:
    budget = get_object_or_404(Budget, pk=pk)
    return send(figures.contributions_picture(user=request.user, budget=budget, kind=kind))


@allow(Action.READ)
def budget_contributions(request: UserRequest, pk: int) -> HttpResponse:
    budget = get_object_or_404(Budget, pk=pk)
    return send(figures.contributions_csv(user=request.user, budget=budget))


@allow(Action.READ)
def sample_report(request: UserRequest, pk: int, run_id: int | None = None) -> HttpResponse:
    sample = get_object_or_404(Sample, pk=pk)
    run = None if run_id is None else get_object_or_404(Run, pk=run_id)
    return send(reports.sample_report(user=request.user, sample=sample, run=run))


@allow(Action.READ)
def sample_csv(request: UserRequest, pk: int) -> HttpResponse:
    budgets = get_object_or_404(Sample, pk=pk).budgets.results().live().filter(run__retired=False)
    return send(results_csv(user=request.user, budgets=budgets))


@allow(Action.READ)
def run_csv(request: UserRequest, pk: int) -> HttpResponse:
    budgets = get_object_or_404(Run, pk=pk).budgets.results().live()
    return send(results_csv(user=request.user, budgets=budgets))


@allow(Action.READ)
def method_report(request: UserRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(MethodVersion, pk=pk)
    return send(reports.method_report(user=request.user, version=version))


@allow(Action.READ)
def validation_report(request: UserRequest) -> HttpResponse:
    return send(reports.validation_report(user=request.user))
