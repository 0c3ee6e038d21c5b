"""The results step: samples by analytes, each cell leading to its budget."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from string import ascii_letters
from typing import Any, NamedTuple

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from budgets.assembly import load
from budgets.models import Run, Sample, State
from budgets.results.dilutions import Portions, dilution_choices, factors_taken
from budgets.runs.result_summaries import ResultKey, ResultSummary, result_summaries
from budgets.runs.services.results_table import results_table
from budgets.runs.views.page_context import run_or_404, step_context
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.downloads import send
from labunc.accounts.roles import Action
from labunc.metrology.findings import finding_title
from labunc.metrology.judgement import BELOW_LOQ
from labunc.metrology.statement import below_limit, figure, rounded_pair, statement
from labunc.metrology.verdict_text import outcome
from labunc.wording import some_of

CELLS_ON_A_PAGE = 1_250
FEW_ANALYTES = 5  # up to here, each cell has room for its whole statement
VIEWS = {
    "held_back": "Held back",
    "findings": "With findings",
    "missing": "Without figures",
    "rejected": "Not accepted by their decision rule",
}


class ResultCell(NamedTuple):
    href: str
    text: str
    marks: str  # the letters of its findings
    tooltip: str  # the same in words, with its state
    tone: str
    conforms: bool | None
    in_doubt: bool = False  # its guarded rule shows neither conformity nor the opposite
    dilution: str = ""  # the factor that was taken, where there was a choice


@dataclass(frozen=True)
class SampleRow:
    sample: Sample
    determinations: int
    cells: list[ResultCell | None]
    states: list[str]
    simulated: bool
    has_dilutions: bool


@dataclass(frozen=True)
class Footnote:
    letter: str
    title: str
    count: int
    analytes: str
    code: str


@allow(Action.READ)
def results(request: UserRequest, pk: int) -> HttpResponse:
    run = run_or_404(pk)
    context = step_context(run, "results") | results_context(request, run, result_summaries(run))
    return render(request, "budgets/runs/results.html", context)


@allow(Action.READ)
def table(request: UserRequest, pk: int, shape: str, format: str) -> HttpResponse:
    return send(results_table(user=request.user, run=run_or_404(pk), shape=shape, format=format))


def results_context(
    request: UserRequest,
    run: Run,
    budgets: list[ResultSummary],
    choices: Mapping[ResultKey, Portions] | None = None,
) -> dict[str, Any]:
    """The table of results. `choices` are those among dilutions, if they are at hand."""
    portions = list(run.determinations.select_related("sample").defer("readings", "entries"))
    counts = Counter(one.sample_id for one in portions if not one.left_out)
    if choices is None:
        may_have = max(counts.values(), default=0) > 1 and run.version.definition.symbol_of(
            "dilution"
        )
        choices = dilution_choices(load(run)) if may_have else {}
    diluted = {sample for sample, _ in choices}
    samples = list({one.sample_id: one.sample for one in portions}.values())
    by_sample: dict[int, dict[str, ResultSummary]] = defaultdict(dict)
    for budget in budgets:
        by_sample[budget.sample_id][budget.analyte] = budget
    # A reviewed result outlives its row, and an analyte that the method has dropped.
    samples += Sample.objects.filter(pk__in=by_sample.keys() - {sample.pk for sample in samples})
    analytes = [*{**run.version.definition.lines_of, **{one.analyte: () for one in budgets}}]

    query, view = request.GET.get("q", "").strip(), request.GET.get("show", "")
    footnotes = _footnotes(budgets)
    views = VIEWS | {code: note.title for code, note in footnotes.items()}
    chosen = [
        sample
        for sample in samples
        if query.casefold() in sample.code.casefold()
        and (view not in views or any(_is_in(view, one) for one in by_sample[sample.pk].values()))
    ]
    if view in views:
        wanted = {one.analyte for one in budgets if _is_in(view, one)}
        analytes = [name for name in analytes if name in wanted or len(analytes) <= FEW_ANALYTES]
    page = Paginator(chosen, max(CELLS_ON_A_PAGE // (len(analytes) or 1), 1)).get_page(
        request.GET.get("page")
    )
    units = {one.unit for one in budgets if not one.problem}
    unit = units.pop() if len(units) == 1 and len(analytes) > FEW_ANALYTES else None
    rows = [
        SampleRow(
            sample,
            counts[sample.pk],
            [
                _cell(own[name], footnotes, unit, choices) if name in own else None
                for name in analytes
            ],
            sorted({budget.state for budget in own.values()}),
            any(budget.simulated for budget in own.values()),
            sample.pk in diluted,
        )
        for sample in page
        for own in [by_sample[sample.pk]]
    ]
    return {
        "analytes": analytes,
        "unit": unit,
        "rows": rows,
        "page": page,
        "sample_count": len(samples),
        "unread": [s.code for s in samples if counts[s.pk] and not by_sample[s.pk]],
        "query": query,
        "show": view,
        "views": views.items(),
        "footnotes": footnotes.values(),
        "has_results": bool(budgets),
        "has_limits": any(one.conforms is not None for one in budgets),
        "outdated": sum(one.outdated for one in budgets),
        "has_dilutions": bool(choices),
        "measured": [*portions, *run.solutions.only("pk", "run"), *run.decisions.only("pk", "run")],
    }


def _is_in(view: str, budget: ResultSummary) -> bool:
    """A view is one of VIEWS, or a finding's code."""
    tests = {
        "held_back": budget.held_back,
        "findings": _marked(budget),
        "missing": budget.problem and not budget.is_signed,
        "rejected": budget.conforms is False,
    }
    return bool(tests.get(view, view in budget.finding_codes))


def _marked(budget: ResultSummary) -> list[str]:
    """The findings that get a letter. A low result shows as one by its "<"."""
    return [code for code in budget.finding_codes if code != BELOW_LOQ]


def _footnotes(budgets: list[ResultSummary]) -> dict[str, Footnote]:
    analytes = defaultdict(list)
    for budget in budgets:
        for code in _marked(budget):
            analytes[code].append(budget.analyte)
    return {
        code: Footnote(letter, finding_title(code), len(names), some_of(names), code)
        for letter, (code, names) in zip(ascii_letters, analytes.items(), strict=False)
    }


def _cell(
    budget: ResultSummary,
    footnotes: dict[str, Footnote],
    unit: str | None,
    choices: Mapping[ResultKey, Portions],
) -> ResultCell:
    """Make a result's cell, without the unit if the heading carries it as `unit`."""
    text = budget.reported
    if budget.usable and budget.unit == unit:
        text = below_limit(budget.loq) if budget.below_loq else _without_unit(budget)
    tooltip = [finding_title(code) for code in budget.finding_codes]
    conforms = budget.conforms if budget.usable else None
    decision = None if conforms is None else outcome(budget.decision_rule, conforms)
    if decision:
        tooltip.append(decision[0].capitalize())
    if budget.outdated:
        tooltip.append("Its records have changed since it was approved")
    if budget.state != State.DRAFT:
        tooltip.append(budget.state.capitalize())
    portions = [] if budget.outdated else choices.get(budget.key, [])
    return ResultCell(
        href=reverse("budgets:budget", args=[budget.pk]),
        text=text,
        marks="".join(sorted(footnotes[code].letter for code in _marked(budget))),
        tooltip="; ".join(tooltip),
        tone=_tone(budget),
        conforms=conforms,
        in_doubt=bool(decision and decision[1] == "warn"),
        dilution=", ".join(map(figure, factors_taken(portions))),
    )


def _without_unit(budget: ResultSummary) -> str:
    if budget.statement != statement(budget.value, budget.U, budget.unit):
        return budget.statement  # signed under other rules of rounding, so it stands as it is
    centre, width, power = rounded_pair(budget.value, budget.U)
    return statement(budget.value, budget.U) if power else f"{centre} ± {width}"


def _tone(budget: ResultSummary) -> str:
    if budget.held_back:
        return "held"
    if budget.conforms is False:
        return outcome(budget.decision_rule, accepted=False)[1]
    needs_work = budget.outdated or budget.state == State.RETURNED
    if needs_work:
        return "warn"
    return "missing" if budget.problem else "low" if budget.below_loq else ""
