"""Starts Monte Carlo for all of a run's results."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from budgets.models import Run
from budgets.runs.services.simulation import start_run_simulation
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action


@allow(Action.READ)
@require_POST
def simulate(request: UserRequest, pk: int) -> HttpResponse:
    return redirect(start_run_simulation(user=request.user, run=get_object_or_404(Run, pk=pk)))
