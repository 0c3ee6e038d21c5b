"""Which determinations a result rests on. Of one portion's dilutions, only one is taken."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from budgets.domain.definition import Analyte
from budgets.domain.entries import split_key
from budgets.domain.lines import RunLine
from budgets.domain.readings import Reading
from budgets.domain.records import DeterminationData
from budgets.domain.run_data import RunData
from labunc.metrology.statement import figure
from labunc.metrology.type_a import mean


@dataclass(frozen=True)
class Dilution:
    """The readings of one analyte in one portion, at one dilution factor."""

    factor: float
    determinations: Sequence[DeterminationData]
    line: RunLine
    internal_standard_passes: bool

    @cached_property
    def readings(self) -> list[Reading]:
        return [one.reading(self.line.line.name) or Reading() for one in self.determinations]

    @cached_property
    def found(self) -> float | None:
        found = [c for reading in self.readings if (c := self.line.found(reading)) is not None]
        return mean(found) if len(found) == len(self.readings) else None

    @property
    def undiluted(self) -> float:
        return (self.found or 0.0) * self.factor

    @property
    def is_within_range(self) -> bool:
        """Not above the highest standard. Further dilution helps no reading that is too low."""
        top = self.line.line.high or max(
            self.line.nominals or self.line.line.standards, default=None
        )
        return self.found is not None and (top is None or self.found <= top)

    @property
    def chosen_because(self) -> str:
        return next((reading.chosen for reading in self.readings if reading.chosen), "")


def chosen_determinations(data: RunData, analyte: Analyte) -> Mapping[str, list[DeterminationData]]:
    """By sample code, in the order of the run."""
    return _choice(data, analyte)[0]


def dilutions_of(data: RunData, analyte: Analyte) -> list[list[Dilution]]:
    """For each portion that was read at several dilutions: the one taken, then the others."""
    return _choice(data, analyte)[1]


def why_chosen(data: RunData, analyte: Analyte, determination: DeterminationData) -> str:
    """Which dilution was taken and why, if there was a choice."""
    return _choice(data, analyte)[2].get(determination, "")


Choice = tuple[
    dict[str, list[DeterminationData]], list[list[Dilution]], dict[DeterminationData, str]
]


def _choice(data: RunData, analyte: Analyte) -> Choice:
    return data.once(("dilutions", analyte.name), lambda: _choose(data, analyte))


def _choose(data: RunData, analyte: Analyte) -> Choice:
    by_sample = defaultdict(list)
    for one in data.determinations:
        if _measures(data, one, analyte):
            by_sample[one.sample.code].append(one)
    choices = []
    reasons: dict[DeterminationData, str] = {}
    for code, determinations in by_sample.items():
        for dilutions in _portions(data, analyte, determinations):
            best = _best(dilutions)
            others = [one for one in dilutions if one is not best]
            passed_over = [one for other in others for one in other.determinations]
            by_sample[code] = [one for one in by_sample[code] if one not in passed_over]
            choices.append([best, *others])
            reasons |= dict.fromkeys(best.determinations, _reason(best, dilutions))
    return dict(by_sample), choices, reasons


def _measures(data: RunData, determination: DeterminationData, analyte: Analyte) -> bool:
    if determination.left_out:
        return False
    if data.definition.calibration:
        return any(determination.reading_in_use(line.name) for line in analyte.lines)
    named = {split_key(key)[2] for key in determination.entries} - {""}
    return analyte.name in named or not named


def _portions(
    data: RunData, analyte: Analyte, determinations: Sequence[DeterminationData]
) -> list[list[Dilution]]:
    """Rows that differ in nothing but their dilution are one portion; list them by factor."""
    symbol, calibration = data.definition.symbol_of("dilution"), data.definition.calibration
    if symbol is None or calibration is None or len(determinations) < 2:
        return []
    # Rows that were entered under the studies' formulas have always been averaged.
    if calibration.as_in_study and any(one.sequence is None for one in determinations):
        return []
    portions: dict[str, dict[float, list[DeterminationData]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for one in determinations:
        rest = {
            key: entry for key, entry in one.entries.items() if split_key(key)[0] != symbol.name
        }
        factor = data.entry(symbol, "factor", analyte.name, one) or 1.0
        portions[json.dumps(rest, sort_keys=True)][factor].append(one)
    return [
        [_dilution(data, analyte, factor, by_factor[factor]) for factor in sorted(by_factor)]
        for by_factor in portions.values()
        if len(by_factor) > 1
    ]


def _dilution(
    data: RunData, analyte: Analyte, factor: float, determinations: list[DeterminationData]
) -> Dilution:
    line, limits = data.line_for(determinations[0], analyte), data.definition.batch_limits
    readings = filter(None, (one.reading(line.line.name) for one in determinations))
    passes = all(
        response is None
        or limits.internal_standard_low <= 100 * response <= limits.internal_standard_high
        for response in map(line.internal_standard_response, readings)
    )
    return Dilution(factor, determinations, line, passes)


def _best(dilutions: Sequence[Dilution]) -> Dilution:
    within = [one for one in dilutions if one.is_within_range]
    return [
        *(one for one in dilutions if one.chosen_because),
        *(one for one in within if one.internal_standard_passes),
        *within,
        *(one for one in reversed(dilutions) if one.found is not None),
        dilutions[-1],
    ][0]


def _reason(best: Dilution, dilutions: Sequence[Dilution]) -> str:
    if best.chosen_because:
        why = f"the analyst's choice: {best.chosen_because}"
    elif not best.is_within_range:
        why = "the most diluted, since none lies within the range."
    elif any(one.is_within_range for one in dilutions[: dilutions.index(best)]):
        why = "the least diluted within the range whose internal standard passes."
    else:
        why = "the least diluted within the range."
    factors = ", ".join(figure(one.factor) for one in dilutions)
    return f"Of the dilutions {factors}, {figure(best.factor)} is taken, as {why}"
