"""How a line's standards were made: what moves their nominal values, and what is uncertain.

An error that is the same fraction of every standard is that fraction of every result. Any other
goes through the fit, where each standard counts by its leverage.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import floor, hypot, isclose, log10
from typing import Any

from budgets.domain.dilution_chain import Chain, Volumes
from instruments.certified import CertifiedQuantity
from instruments.kinds import ItemKind
from instruments.register import Register
from labunc.metrology.document import Component, Evidence
from labunc.metrology.statement import figure
from labunc.metrology.type_b import carried

# A stock is sold as one of these times a power of ten, and certified close to that.
_LABELS = (1, 2, 2.5, 4, 5, 10)
_NEAR_ITS_LABEL = 0.05
_ROUND_DIGITS = 3

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Preparation:
    """All errors are relative. `effects` and `moves` are by the standards' names."""

    stock_factor: float = 1.0  # the stock's certified value over the one that the nominals assume
    moves: Mapping[str, float] = field(default_factory=dict)
    common: tuple[Component, ...] = ()
    effects: tuple[Mapping[str, float], ...] = ()
    evidence: tuple[Evidence, ...] = ()

    def nominal(self, name: str, nominal: float) -> float:
        return nominal * self.moves.get(name, 1.0)

    def errors(
        self, names: Sequence[str], x: Sequence[float]
    ) -> tuple[tuple[float, ...], tuple[tuple[float, ...], ...]]:
        """For these points: each one's own u, and the errors that move several of them."""
        own, several = [0.0] * len(x), []
        for effect in self.effects:
            loads = [effect.get(name, 0.0) * at for name, at in zip(names, x, strict=True)]
            if sum(map(bool, loads)) > 1:
                several.append(tuple(loads))
            else:
                own = list(map(hypot, own, loads))
        return tuple(own) if any(own) else (), tuple(several)


def prepared(
    entry: Callable[[str], Any], register: Register, analyte: str, nominals: Mapping[str, float]
) -> Preparation:
    """Work it out from the entries of the standards' source, for the standards of one line."""
    rows = entry("steps") or []
    chains = Volumes(register, entry("temperature"), entry("expansion")).dilutions(rows)
    stock = None
    if code := entry("stock"):
        stock = register.certified(code, ItemKind.REFERENCE_MATERIAL).certified_value(analyte)
    stock_factor, are_round, said = _stock_factor(stock, entry("stock_nominal"), nominals)
    evidence = [*(stock.evidence if stock else ()), *said]

    loads: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    kinds: dict[str, Component] = {}
    moves = {}
    for name in nominals:
        steps = _steps_to(name, rows, nominals)
        chain = chains[steps[0]["name"].casefold()] if steps else Chain()
        if are_round and not isclose(chain.factor, chain.nominal):
            moves[name] = chain.nominal / chain.factor
        stated = [(row["name"], row["percent"]) for row in steps if "percent" in row]
        if entry("others_percent") and (
            not steps or steps[0]["name"].casefold() != name.casefold()
        ):
            stated.append((name, entry("others_percent")))
        for key, part in _errors(chain, stated):
            loads[key][name] += part.sensitivity * part.u()
            kinds.setdefault(key, part)
        evidence += chain.evidence
        evidence += [
            Evidence("stated", f"Volumes of {step}: u = {figure(percent)} %")
            for step, percent in stated
        ]
    if moves:
        factors = "; ".join(f"{name} × {figure(move, 5)}" for name, move in moves.items())
        evidence.append(Evidence("working", f"Calibrated volumes move the nominals: {factors}"))

    common = [*(carried(stock.components, stock.value, 1.0) if stock else ())]
    effects = []
    for key, by_name in loads.items():
        load = next(iter(by_name.values()))
        if len(by_name) == len(nominals) and all(isclose(load, one) for one in by_name.values()):
            part = kinds[key]
            common.append(replace(part, sensitivity=load / part.u()))
        else:
            effects.append(dict(by_name))
    return Preparation(stock_factor, moves, tuple(common), tuple(effects), tuple(evidence))


def _steps_to(name: str, rows: Sequence[Row], standards: Mapping[str, float]) -> list[Row]:
    """A standard's own row and its ancestors. One with no row comes from the last intermediate
    solution that nothing else is made from."""
    by_name = {row["name"].casefold(): row for row in rows}
    used = {row.get("parent", "").casefold() for row in rows} | set(map(str.casefold, standards))
    loose = [row for key, row in by_name.items() if key not in used]
    # Several loose rows are rather the standards of other lines than intermediates.
    row = by_name.get(name.casefold()) or (loose[0] if len(loose) == 1 else None)
    steps = []
    while row:
        steps.append(row)
        row = by_name.get(row.get("parent", "").casefold())
    return steps


def _errors(chain: Chain, stated: Sequence[tuple[str, float]]) -> list[tuple[str, Component]]:
    """A standard's relative errors, each with a key that is the same in all that inherit it."""
    errors = []
    for volume in chain.volumes:
        measured = volume.measured
        parts = carried(measured.components, measured.value, 1.0, -volume.power)
        errors += [
            (part.shared or f"{volume.step}/{volume.power}/{index}", part)
            for index, part in enumerate(parts)
        ]
    for step, percent in stated:
        errors.append(
            (f"{step}/stated", Component(standard=percent / 100, label="volumes", group=step))
        )
    return errors


def _stock_factor(
    stock: CertifiedQuantity | None, assumed: float | None, nominals: Mapping[str, float]
) -> tuple[float, bool, list[Evidence]]:
    """The stock's correction, whether the nominals assume nominal volumes, and a word on it.

    Nominals that are round fractions of the stock's label assume the label. Others have been
    worked out by the analyst, and must not be corrected twice.
    """

    def digits(of: float) -> list[int]:
        return [_digits(nominal / of) for nominal in nominals.values()]

    if stock is None:
        return 1.0, max(digits(1.0), default=0) <= _ROUND_DIGITS, []
    if not assumed:
        assumed = min((_label(stock.value), stock.value), key=lambda one: sum(digits(one)))
        if max(digits(assumed), default=0) > _ROUND_DIGITS:
            note = "The nominals are not round, so they are taken to be corrected already."
            return 1.0, False, [Evidence("note", note)]
    if isclose(assumed, stock.value):
        return 1.0, True, []
    working = (
        f"The nominals assume a stock of {figure(assumed)} {stock.unit}, and it is certified at "
        f"{figure(stock.value)}: every standard is multiplied by {figure(stock.value / assumed, 5)}"
    )
    return stock.value / assumed, True, [Evidence("working", working)]


def _label(certified: float) -> float:
    decade = 10.0 ** floor(log10(certified))
    nearest = min((one * decade for one in _LABELS), key=lambda one: abs(one / certified - 1))
    return nearest if isclose(nearest, certified, rel_tol=_NEAR_ITS_LABEL) else certified


def _digits(number: float) -> int:
    return len(f"{number:.6e}".partition("e")[0].replace(".", "").rstrip("0"))
