"""A line's limits of detection and quantification, from the best evidence that there is."""

from contextlib import suppress
from dataclasses import dataclass

from budgets.domain.level_line import LevelLine
from budgets.domain.lines import RunLine
from budgets.domain.repeated_solutions import blanks_scatter
from budgets.domain.run_data import RunData
from budgets.domain.validation import kinds
from budgets.domain.validation.series import evidence_of, limits_from_blanks
from labunc.errors import Invalid
from labunc.metrology.calibration import DetectionLimits
from labunc.metrology.document import Evidence
from labunc.metrology.statement import significant, with_unit


@dataclass(frozen=True)
class Limit:
    limits: DetectionLimits
    evidence: tuple[Evidence, ...] = ()

    @property
    def loq(self) -> float:
        return self.limits.loq


def limit_of(data: RunData, line: RunLine) -> Limit | None:
    """The limits by which results on this line are judged."""
    return set_limit(data, line) or data.once(("limit", line), lambda: _of_line(data, line))


def set_limit(data: RunData, line: RunLine) -> Limit | None:
    """The limit that the method states, else that of the validation's blanks."""
    return data.once(("set limit", line.line.name), lambda: _set_limit(data, line))


def run_limit(data: RunData, line: RunLine) -> Limit | None:
    """The limit from the run's blanks or readings, for a line whose own scatter is not used."""
    return data.once(("run's limit", line), lambda: _run_limit(data, line))


def _set_limit(data: RunData, line: RunLine) -> Limit | None:
    symbol, name = data.definition.calibration, line.line.name
    assert symbol
    if loq := data.entry(symbol, "loq", data.definition.lines[name].name):
        return Limit(DetectionLimits(0.3 * loq, loq, "the method"))
    blanks = data.records.series(kinds.BLANKS, name)
    limits = limits_from_blanks(blanks, symbol.unit)
    if limits is None:
        return None
    return Limit(limits, (*evidence_of(blanks), _working(limits, "validation's", symbol.unit)))


def _of_line(data: RunData, line: RunLine) -> Limit | None:
    symbol = data.definition.calibration
    if symbol and (symbol.as_in_study or isinstance(line, LevelLine)):
        with suppress(Invalid):
            if limits := line.limits:
                return Limit(limits)
    return run_limit(data, line)


def _run_limit(data: RunData, line: RunLine) -> Limit | None:
    symbol = data.definition.calibration
    assert symbol
    limits = line.limits_from_blanks if symbol.as_in_study else _from_noise(data, line)
    return Limit(limits, (_working(limits, "run's", symbol.unit),)) if limits else None


def _from_noise(data: RunData, line: RunLine) -> DetectionLimits | None:
    noise = data.noise(line.line)
    count, s = blanks_scatter(*noise.blanks)
    s, basis = max(s, noise.at_zero), f"{count} blank solutions" if count else "readings at zero"
    return DetectionLimits(3 * s, 10 * s, basis) if s else None


def _working(limits: DetectionLimits, whose: str, unit: str) -> Evidence:
    loq = with_unit(significant(limits.loq), unit)
    return Evidence("working", f"LOQ = 10·s = {loq}, from the {whose} {limits.basis}")
