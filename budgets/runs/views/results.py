"""The results step: samples by analytes, each cell leading to its budget."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Any, NamedTuple

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from budgets.models import Run, Sample, State
from budgets.models.review import SIGNED
from budgets.runs.views.page_context import run_or_404, step_context, step_url
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.metrology.findings import finding_title
from labunc.metrology.statement import rounded_pair, statement
from labunc.metrology.verdict_text import outcome

CELLS_ON_A_PAGE = 1_250
FEW_ANALYTES = 5  # up to here, each cell has room for its whole statement
VIEWS = {
    "findings": "With findings",
    "missing": "Without figures",
    "rejected": "Not accepted by their decision rule",
}


class ResultSummary(NamedTuple):
    """What the table shows of a budget. A large run's model instances take too long to make."""

    pk: int
    sample_id: int
    analyte: str
    statement: str
    value: float
    U: float
    unit: str
    problem: str
    conforms: bool | None
    decision_rule: str
    state: str
    outdated: bool
    simulated: bool
    finding_codes: Sequence[str]


class ResultCell(NamedTuple):
    href: str
    text: str
    marks: str  # the letters of its findings
    tooltip: str  # the same in words, with its state
    tone: str
    conforms: bool | None
    in_doubt: bool = False  # its guarded rule shows neither conformity nor the opposite


@dataclass(frozen=True)
class SampleRow:
    sample: Sample
    determinations: int
    cells: list[ResultCell | None]
    states: list[str]
    simulated: bool


@dataclass(frozen=True)
class Footnote:
    letter: str
    title: str
    count: int
    analytes: str


@allow(Action.READ)
def run_page(request: UserRequest, pk: int) -> HttpResponse:
    run = run_or_404(pk)
    if run.determinations.exists() or run.retired:
        return _results(request, run)
    return redirect(step_url(run, "data"))


@allow(Action.READ)
def results(request: UserRequest, pk: int) -> HttpResponse:
    return _results(request, run_or_404(pk))


def _results(request: UserRequest, run: Run) -> HttpResponse:
    portions = list(run.determinations.select_related("sample").defer("readings", "entries"))
    counts = Counter(one.sample_id for one in portions if not one.left_out)
    samples = list({one.sample_id: one.sample for one in portions}.values())
    budgets = _stored(run)
    by_sample: dict[int, dict[str, ResultSummary]] = defaultdict(dict)
    for budget in budgets:
        by_sample[budget.sample_id][budget.analyte] = budget
    # A reviewed result outlives its row, and an analyte that the method has dropped.
    samples += Sample.objects.filter(pk__in=by_sample.keys() - {sample.pk for sample in samples})
    analytes = [*{**run.version.definition.lines_of, **{one.analyte: () for one in budgets}}]

    query, view = request.GET.get("q", "").strip(), request.GET.get("show", "")
    chosen = [
        sample
        for sample in samples
        if query.casefold() in sample.code.casefold()
        and (view not in VIEWS or any(_is_in(view, one) for one in by_sample[sample.pk].values()))
    ]
    page = Paginator(chosen, max(CELLS_ON_A_PAGE // len(analytes), 1)).get_page(
        request.GET.get("page")
    )
    footnotes = _footnotes(budgets)
    units = {one.unit for one in budgets if not one.problem}
    unit = units.pop() if len(units) == 1 and len(analytes) > FEW_ANALYTES else None
    rows = [
        SampleRow(
            sample,
            counts[sample.pk],
            [_cell(own[name], footnotes, unit) if name in own else None for name in analytes],
            sorted({budget.state for budget in own.values()}),
            any(budget.simulated for budget in own.values()),
        )
        for sample in page
        for own in [by_sample[sample.pk]]
    ]
    context: dict[str, Any] = {
        "analytes": analytes,
        "unit": unit,
        "rows": rows,
        "page": page,
        "sample_count": len(samples),
        "unread": [s.code for s in samples if counts[s.pk] and not by_sample[s.pk]],
        "query": query,
        "show": view,
        "views": VIEWS.items(),
        "footnotes": footnotes.values(),
        "has_results": bool(budgets),
        "has_limits": any(one.conforms is not None for one in budgets),
        "outdated": sum(one.outdated for one in budgets),
        "measured": [*portions, *run.solutions.only("pk", "run")],
    }
    return render(request, "budgets/runs/results.html", step_context(run, "results") | context)


def _stored(run: Run) -> list[ResultSummary]:
    results = run.budgets.results().live().order_by("pk")
    rows = results.values_list(*ResultSummary._fields[:-1], "findings")
    return [
        ResultSummary._make((*row, list(dict.fromkeys(one["code"] for one in findings))))
        for *row, findings in rows
    ]


def _is_in(view: str, budget: ResultSummary) -> bool:
    tests = {
        "findings": budget.finding_codes,
        "missing": budget.problem and budget.state not in SIGNED,
        "rejected": budget.conforms is False,
    }
    return bool(tests[view])


def _footnotes(budgets: list[ResultSummary]) -> dict[str, Footnote]:
    analytes = defaultdict(list)
    for budget in budgets:
        for code in budget.finding_codes:
            analytes[code].append(budget.analyte)
    return {
        code: Footnote(letter, finding_title(code), len(names), ", ".join(dict.fromkeys(names)))
        for letter, (code, names) in zip(ascii_lowercase, analytes.items(), strict=False)
    }


def _cell(budget: ResultSummary, footnotes: dict[str, Footnote], unit: str | None) -> ResultCell:
    """Make a result's cell, without the unit if the heading carries it as `unit`."""
    codes, text = budget.finding_codes, budget.statement
    tooltip = [footnotes[code].title for code in codes]
    if budget.problem:
        text = "withdrawn" if budget.state == State.WITHDRAWN else "no figures"
    elif "below-loq" in codes:
        text = "< LOQ"
    elif budget.unit == unit:
        text = _without_unit(budget)
    decision = None if budget.conforms is None else outcome(budget.decision_rule, budget.conforms)
    if decision:
        tooltip.append(decision[0].capitalize())
    if budget.outdated:
        tooltip.append("Its records have changed since it was approved")
    if budget.state != State.DRAFT:
        tooltip.append(budget.state.capitalize())
    return ResultCell(
        href=reverse("budgets:budget", args=[budget.pk]),
        text=text,
        marks="".join(sorted(footnotes[code].letter for code in codes)),
        tooltip="; ".join(tooltip),
        tone=_tone(budget),
        conforms=budget.conforms,
        in_doubt=bool(decision and decision[1] == "warn"),
    )


def _without_unit(budget: ResultSummary) -> str:
    if budget.statement != statement(budget.value, budget.U, budget.unit):
        return budget.statement  # signed under other rules of rounding, so it stands as it is
    centre, width, power = rounded_pair(budget.value, budget.U)
    return statement(budget.value, budget.U) if power else f"{centre} ± {width}"


def _tone(budget: ResultSummary) -> str:
    if budget.conforms is False:
        return outcome(budget.decision_rule, accepted=False)[1]
    needs_work = budget.outdated or budget.state == State.RETURNED
    return "warn" if needs_work else "missing" if budget.problem else ""
