"""A method as an assessor reads it, and two of its versions side by side."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from budgets.methods import description
from budgets.methods.sample_preparation import addable_parts, reports_solution
from budgets.methods.version_effect import evaluate_both_versions
from budgets.models import Method, MethodVersion
from labunc.accounts.access import allow
from labunc.accounts.roles import Action

LATEST_RUNS = 8


def _versions(method: Method) -> list[MethodVersion]:
    return list(method.versions.select_related("submitted_by", "approved_by").order_by("-number"))


def _chosen(
    versions: list[MethodVersion], number: str | None, otherwise: MethodVersion
) -> MethodVersion:
    if not number:
        return otherwise
    for version in versions:
        if str(version.number) == number:
            return version
    raise Http404("The method has no such version.")


@allow(Action.READ)
def method(request: HttpRequest, pk: int) -> HttpResponse:
    method = get_object_or_404(Method, pk=pk)
    versions, in_force = _versions(method), method.version_in_force
    version = _chosen(versions, request.GET.get("version"), in_force)
    definition = version.definition
    context = {
        "method": method,
        # Not "version": base.html has that name for labunc's own.
        "shown": version,
        "versions": versions,
        "latest": versions[0],
        "in_force": in_force,
        "definition": definition,
        "reports_solution": reports_solution(definition),
        "addable_parts": addable_parts(definition),
        "tree": description.tree_of(definition),
        "symbols": description.describe_symbols(definition),
        "coverage": description.coverage_rule_text(definition.coverage),
        "mean_formula": description.mean_formula_text(definition),
        "batch_limits": description.batch_limits_text(definition.batch_limits),
        "analytes": [
            (one, description.limits_text(one.limits, definition.unit))
            for one in definition.analytes
        ],
        "sums": [(one.name, description.sum_text(one, definition.unit)) for one in definition.sums],
        "has_limits": any(analyte.limits for analyte in definition.analytes),
        "runs": version.runs.select_related("analyst").defer("entries")[:LATEST_RUNS],
    }
    return render(request, "budgets/methods/method.html", context)


@allow(Action.READ)
def version(request: HttpRequest, pk: int) -> HttpResponse:
    """Redirect to a version's page, for evidence that knows only its id."""
    return redirect(get_object_or_404(MethodVersion, pk=pk))


@allow(Action.READ)
def compare_versions(request: HttpRequest, pk: int) -> HttpResponse:
    method = get_object_or_404(Method, pk=pk)
    versions = _versions(method)
    after = _chosen(versions, request.GET.get("after"), versions[0])
    previous = next((one for one in versions if one.number < after.number), after)
    before = _chosen(versions, request.GET.get("before"), previous)
    rows = description.compare(before.definition, after.definition)
    context = {
        "method": method,
        "versions": versions,
        "before": before,
        "after": after,
        "rows": rows,
        "trial": evaluate_both_versions(before, after),
        "differences": [row for row in rows if row.differs],
    }
    return render(request, "budgets/methods/compare.html", context)
