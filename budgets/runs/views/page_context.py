"""The template context that a run's steps share: heading, steps and what is missing."""

from dataclasses import dataclass
from typing import Any

from django.db.models import Count
from django.shortcuts import get_object_or_404
from django.urls import reverse

from budgets.methods.sample_preparation import addable_parts, reports_solution
from budgets.models import Run
from budgets.results.held_back import STILL_HELD_BACK
from budgets.results.unusual_masses import unusual_masses
from budgets.runs.forms.details import newer_versions
from budgets.runs.views.causes import causes_of

_OF_RESULTS = ("verdict", "results")


@dataclass(frozen=True)
class Step:
    name: str
    href: str
    done: bool
    missing: int  # how many causes of missing results can be mended here
    held_back: int = 0


def run_or_404(pk: int) -> Run:
    runs = Run.objects.select_related("version__method", "analyser", "analyst")
    return get_object_or_404(runs, pk=pk)


def step_names(run: Run) -> list[str]:
    calibration = ["calibration"] if run.version.definition.calibration else []
    return ["data", *calibration, "samples", "verdict", "results"]


def step_url(run: Run, name: str) -> str:
    return (
        run.get_absolute_url()
        if name == "verdict"
        else reverse(f"budgets:run_{name}", args=[run.pk])
    )


def step_context(run: Run, current: str) -> dict[str, Any]:
    causes, names = causes_of(run), step_names(run)
    counts = run.budgets.results().aggregate(
        all=Count("pk"), held=Count("pk", filter=STILL_HELD_BACK)
    )
    steps = []
    for name in names:
        missing = sum(name in cause.steps for cause in causes)
        is_open = (causes or counts["held"]) if name in _OF_RESULTS else missing
        held = counts["held"] if name == "verdict" else 0
        steps.append(
            Step(name, step_url(run, name), bool(counts["all"]) and not is_open, missing, held)
        )
    # The results say when the verdict needs reading, so entering data leads straight to them.
    following = [name for name in names[names.index(current) + 1 :] if name != "verdict"]
    return {
        "run": run,
        "definition": run.version.definition,
        "step": current,
        "steps": steps,
        "next_step": following[0] if following else "",
        "causes": [cause for cause in causes if current in (*_OF_RESULTS, *cause.steps)],
        "held_back": counts["held"],
        "unusual_masses": unusual_masses(run) if current in ("samples", *_OF_RESULTS) else [],
        "has_newer_version": newer_versions(run).exists(),
        "reports_solution": reports_solution(run.version.definition),
        "addable_parts": addable_parts(run.version.definition),
    }
