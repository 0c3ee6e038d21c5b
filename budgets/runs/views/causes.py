"""Why results have no figures: each cause once, with the places where it can be mended."""

from collections import defaultdict
from dataclasses import dataclass
from urllib.parse import quote, urlencode

from django.urls import reverse

from budgets.assembly.problems import by_symbol
from budgets.domain.definition import Definition, Symbol
from budgets.domain.fields import Level
from budgets.domain.sources.source_data import WHERE
from budgets.models import Run
from labunc.wording import some_of


@dataclass(frozen=True)
class Cause:
    symbol: Symbol | None
    message: str
    count: int
    affected: str  # "Mg, Co in S1, S2 and 40 more"
    steps: tuple[str, ...]
    links: tuple[tuple[str, str], ...]  # text and address


def causes_of(run: Run) -> list[Cause]:
    definition = run.version.definition
    stuck = run.budgets.results().live().unsigned().exclude(problem="").order_by("pk")
    by_problem = defaultdict(list)
    for problem, *result in stuck.values_list("problem", "sample__code", "analyte"):
        by_problem[problem].append(result)
    by_cause: dict[tuple[str, str], list[list[str]]] = defaultdict(list)
    for problem, results in by_problem.items():
        for cause in by_symbol(definition, problem):
            by_cause[cause] += results
    symbols = {symbol.name: symbol for symbol in definition.symbols}
    order = {name: index for index, name in enumerate(symbols)}
    return [
        _cause(run, symbols.get(name), message, by_cause[name, message])
        for name, message in sorted(by_cause, key=lambda cause: order.get(cause[0], -1))
    ]


def _cause(run: Run, symbol: Symbol | None, message: str, results: list[list[str]]) -> Cause:
    definition = run.version.definition
    analytes = list(dict.fromkeys(analyte for _, analyte in results))
    steps = _steps(definition, symbol, message)
    links = []
    for step in steps:
        href = reverse(f"budgets:run_{step}", args=[run.pk])
        if step == "data" and symbol:
            href += f"#symbol-{quote(symbol.name)}"
        elif step == "calibration" and analytes[0] in definition.lines_of:
            href += f"?{urlencode({'line': definition.lines_of[analytes[0]][0].name})}"
        links.append((step.capitalize(), href))
    if WHERE[Level.METHOD] in message or not symbol:
        links.append(("Method", run.version.get_absolute_url()))
    if "register" in message.casefold() or "certificate" in message:
        links.append(("Register", reverse("instruments:list")))
    affected = f"{some_of(analytes)} in {some_of(sample for sample, _ in results)}"
    return Cause(symbol, message, len(results), affected, steps, tuple(links))


def _steps(definition: Definition, symbol: Symbol | None, message: str) -> tuple[str, ...]:
    """Where the message says, or else wherever the symbol's data are entered."""
    if symbol is None:
        return ("data", "samples")
    if WHERE[Level.DETERMINATION] in message:
        return ("samples",)
    if symbol is definition.calibration:
        return ("calibration", "samples") if "sample" in message else ("calibration",)
    if WHERE[Level.RUN] in message or WHERE[Level.METHOD] in message:
        return ("data",)
    steps = ["data"]
    if symbol.kind.needs_calibration:
        steps.append("calibration")
    if any(asked.level is Level.DETERMINATION for asked in symbol.fields.values()):
        steps.append("samples")
    return tuple(steps)
