"""The scatter of replicate portions and of procedural blanks, learned over a method's runs."""

from contextlib import suppress

from budgets.domain.definition import Definition, Line, Symbol
from budgets.domain.entries import look_up
from budgets.domain.fields import Level
from budgets.domain.readings import SolutionKind
from budgets.domain.run_data import RunData
from labunc.errors import Invalid
from labunc.metrology.document import Evidence
from labunc.metrology.moderated_variance import Variance, moderated
from labunc.metrology.statement import dof_text
from labunc.metrology.type_a import rsd, standard_deviation
from labunc.wording import some_of

_LEARNING = ("calibration", "repeatability", "blank")


def learns(definition: Definition) -> bool:
    """Whether any source takes something from the method's earlier runs."""
    return any(one.source in _LEARNING and not one.as_in_study for one in definition.symbols)


def variances_of(data: RunData) -> dict[str, Variance]:
    """What this run alone shows: relative for portions, and as a concentration for blanks."""
    found = {}
    for symbol in data.definition.symbols:
        for analyte in data.definition.analytes:
            if symbol.source == "repeatability":
                found[_key(symbol, analyte.name)] = _of_portions(data, symbol, analyte.name)
            elif symbol.source == "blank":
                found |= {_key(symbol, line.name): _of_blanks(data, line) for line in analyte.lines}
    return {key: one for key, one in found.items() if one and one.value}


def with_earlier_portions(
    data: RunData, symbol: Symbol, analyte: str, own: Variance
) -> tuple[Variance, list[Evidence]]:
    """Results that the method states, or a single sample has, stand as they are."""
    if own != _of_portions(data, symbol, analyte):
        return own, []
    return _with_earlier(data, _key(symbol, analyte), own)


def with_earlier_blanks(
    data: RunData, symbol: Symbol, line: Line
) -> tuple[Variance, list[Evidence]]:
    """The variance of the procedural blanks, in the unit of the calibration."""
    own = data.once(("variance of blanks", line.name), lambda: _of_blanks(data, line))
    return _with_earlier(data, _key(symbol, line.name), own or Variance(0.0, 0.0))


def _with_earlier(data: RunData, key: str, own: Variance) -> tuple[Variance, list[Evidence]]:
    def work() -> tuple[Variance, list[Evidence]]:
        # Results that were copied from run to run count once.
        earlier = {Variance(s2, dof): pk for pk, s2, dof in data.learned.variances.get(key, ())}
        earlier.pop(own, None)
        if (steadied := moderated(own, list(earlier))) == own:
            return own, []
        runs = [(pk, code) for pk, code in data.learned.runs if pk in earlier.values()]
        said = (
            f"With {len(runs)} earlier approved runs ({some_of(code for _, code in runs)}), as far "
            f"as they are alike, s is {(steadied.value / own.value) ** 0.5:.3g} times this run's, "
            f"with {dof_text(steadied.dof)} degrees of freedom."
        )
        links = [Evidence("data", f"Earlier run {code}", f"run:{pk}") for pk, code in runs]
        return steadied, [Evidence("working", said), *links]

    return data.once(("earlier scatter", key, own), work)


def _key(symbol: Symbol, name: str) -> str:
    return f"{symbol.source} {symbol.name}@{name}"


def _of_portions(data: RunData, symbol: Symbol, analyte: str) -> Variance | None:
    entered = look_up(data.layers(), symbol.name, "results", analyte)
    with suppress(Invalid):
        if entered and entered.level is Level.RUN:
            portion = rsd(entered.value)
            return Variance(portion.u**2, portion.dof)
    return None


def _of_blanks(data: RunData, line: Line) -> Variance | None:
    found = [
        c
        for fitted in (data.line(line, number) for number in data.calibrations(line))
        for _, reading in fitted.in_use(SolutionKind.BLANK)
        if (c := fitted.found(reading)) is not None
    ]
    return Variance(standard_deviation(found) ** 2, len(found) - 1) if len(found) > 1 else None
