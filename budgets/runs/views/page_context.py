"""The template context that a run's steps share: heading, steps and what is missing."""

from dataclasses import dataclass
from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import reverse

from budgets.models import Run
from budgets.results.unusual_masses import unusual_masses
from budgets.runs.forms.details import newer_versions
from budgets.runs.views.causes import causes_of


@dataclass(frozen=True)
class Step:
    name: str
    href: str
    done: bool
    missing: int  # how many causes of missing results can be mended here


def run_or_404(pk: int) -> Run:
    runs = Run.objects.select_related("version__method", "analyser", "analyst")
    return get_object_or_404(runs, pk=pk)


def step_names(run: Run) -> list[str]:
    calibration = ["calibration"] if run.version.definition.calibration else []
    return ["data", *calibration, "samples", "results"]


def step_url(run: Run, name: str) -> str:
    return reverse(f"budgets:run_{name}", args=[run.pk])


def step_context(run: Run, current: str) -> dict[str, Any]:
    causes, names = causes_of(run), step_names(run)
    has_results = run.budgets.exists()
    steps = []
    for name in names:
        missing = sum(name in cause.steps for cause in causes)
        done = has_results and not (causes if name == "results" else missing)
        steps.append(Step(name, step_url(run, name), done, missing))
    following = names[names.index(current) + 1 :]
    return {
        "run": run,
        "definition": run.version.definition,
        "step": current,
        "steps": steps,
        "next_step": following[0] if following else "",
        "causes": [cause for cause in causes if current in ("results", *cause.steps)],
        "unusual_masses": unusual_masses(run) if current in ("samples", "results") else [],
        "has_newer_version": newer_versions(run).exists(),
    }
