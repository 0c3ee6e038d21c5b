"""Lists why results have no figures: each cause once, with links to where it is mended."""

from collections import defaultdict
from dataclasses import dataclass
from urllib.parse import quote, urlencode

from django.urls import reverse

from budgets.domain.causes import Cause, Page
from budgets.domain.definition import Symbol
from budgets.models import Run
from labunc.wording import some_of

STEPS = (Page.DATA, Page.CALIBRATION, Page.SAMPLES)


@dataclass(frozen=True)
class ListedCause:
    symbol: Symbol | None
    message: str
    count: int
    analytes: tuple[str, ...]
    affected: str  # "Mg, Co in S1, S2 and 40 more"
    steps: tuple[str, ...]
    links: tuple[tuple[str, str], ...]  # text and address


def causes_of(run: Run) -> list[ListedCause]:
    """Those that stop most results come first."""
    results = run.budgets.results().live()
    stuck = results.unsigned().exclude(problem="").order_by("pk")
    by_cause: dict[Cause, list[list[str]]] = defaultdict(list)
    for problem, causes, *result in stuck.values_list(
        "problem", "causes", "sample__code", "analyte"
    ):
        for one in causes or [{"message": problem, "pages": (), "symbol": ""}]:
            by_cause[Cause(one["message"], tuple(one["pages"]), one["symbol"])].append(result)
    symbols = {symbol.name: symbol for symbol in run.version.definition.symbols}
    order = {name: index for index, name in enumerate(symbols)}
    total = results.count() if by_cause else 0
    listed = [
        _listed(run, symbols.get(cause.symbol), cause, by_cause[cause], total)
        for cause in sorted(by_cause, key=lambda cause: order.get(cause.symbol, -1))
    ]
    return sorted(listed, key=lambda one: -one.count)


def _listed(
    run: Run, symbol: Symbol | None, cause: Cause, results: list[list[str]], total: int
) -> ListedCause:
    analytes = tuple(dict.fromkeys(analyte for _, analyte in results))
    pages = cause.pages or (Page.DATA, Page.SAMPLES, Page.METHOD)
    links = tuple((page.capitalize(), _address(run, page, symbol, analytes[0])) for page in pages)
    affected = f"{some_of(analytes)} in {some_of(sample for sample, _ in results)}"
    if len(results) == total > 1:
        affected = f"All {total:,} results"
    steps = tuple(str(page) for page in pages if page in STEPS)
    return ListedCause(symbol, cause.message, len(results), analytes, affected, steps, links)


def _address(run: Run, page: str, symbol: Symbol | None, analyte: str) -> str:
    if page == Page.METHOD:
        return run.version.get_absolute_url()
    if page == Page.REGISTER:
        return reverse("instruments:list")
    address = reverse(f"budgets:run_{page}", args=[run.pk])
    lines_of = run.version.definition.lines_of
    if page == Page.DATA and symbol:
        return f"{address}#symbol-{quote(symbol.name)}"
    if page == Page.CALIBRATION and analyte in lines_of:
        return f"{address}?{urlencode({'line': lines_of[analyte][0].name})}"
    return address
