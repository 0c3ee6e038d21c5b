"""Shorthand for taking the small laboratory's work through review."""

from copy import deepcopy
from dataclasses import replace

from budgets.models import Run
from budgets.review.services.approval import approve_budgets, run_fingerprint, submit_budgets
from budgets.review.services.method_review import (
    approve_version,
    submit_version,
    version_fingerprint,
)
from budgets.runs.services.runs import save_run
from instruments.models import Certificate
from labunc.metrology import FINDING_TITLES
from tests import PASSWORD
from tests.budgets import heroin_run, make_run, rows_of

ANY_FINDING = dict.fromkeys(FINDING_TITLES, "Fit for the purpose.")


def approve_method(analyst, qa, version):
    version = submit_version(user=analyst, version=version)
    fingerprint = version_fingerprint(version)
    return approve_version(user=qa, version=version, fingerprint=fingerprint, password=PASSWORD)


def fingerprint(run):
    return run_fingerprint(Run.objects.get(pk=run.pk))


def approve(user, run, **given):
    usual = {"fingerprint": fingerprint(run), "password": PASSWORD, "reasons": ANY_FINDING}
    return approve_budgets(user=user, run=run, **usual | given)


def submitted_run(analyst, qa, **options):
    """A run of `make_run` that awaits review. Its method is approved."""
    run = make_run(analyst, **options)
    if not run.version.is_signed:
        approve_method(analyst, qa, run.version)
    submit_budgets(user=analyst, run=run)
    return Run.objects.get(pk=run.pk)


def approved_run(analyst, qa, **options):
    run = submitted_run(analyst, qa, **options)
    approve(qa, run)
    return run


def sixty_samples(analyst, qa):
    """Copies of Heroin 1 in review. In every tenth, Al reads further above the top standard."""
    run = heroin_run(analyst)
    rows = []
    for number in range(1, 61):
        row = replace(deepcopy(rows_of(run)[0]), sample=f"H-{number}", id=None)
        if number % 10 == 0:
            row.readings["Al"] = {"concentrations": [11_225 if number == 60 else 1038 + number]}
        rows.append(row)
    save_run(user=analyst, run=run, determinations=rows)
    approve_method(analyst, qa, run.version)
    submit_budgets(user=analyst, run=run)
    return Run.objects.get(pk=run.pk)


def reweigh(user, run, mass):
    """Change the mass of the run's first determination."""
    rows = rows_of(run)
    rows[0].entries["m.mass"] = mass
    return save_run(user=user, run=run, determinations=rows)


def certificate_of(code):
    return Certificate.objects.get(item__code=code, state="current")


def states(run):
    return sorted(set(run.budgets.filter(latest=True).values_list("state", flat=True)))
