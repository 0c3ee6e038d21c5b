"""Finding masses that look like a slipped decimal mark, by comparing them across a run."""

from dataclasses import dataclass
from statistics import median_low

from budgets.domain.entries import entry_key
from budgets.domain.fields import Level
from budgets.models import Run

ALIKE = 2  # most portions are within this factor of the median, or nothing is usual
UNUSUAL = 10 / ALIKE  # so any of those is at least this far out once its mark has slipped


@dataclass(frozen=True)
class UnusualMasses:
    symbol: str
    usual: float
    masses: list[tuple[str, float]]  # with their samples' codes


def unusual_masses(run: Run) -> list[UnusualMasses]:
    keys = {
        entry_key(symbol.name, asked.name): symbol.name
        for symbol in run.version.definition.symbols
        for asked in symbol.fields.values()
        if asked.level is Level.DETERMINATION and asked.unit == "g" and not asked.advanced
    }
    portions = run.determinations.filter(left_out="").values_list("sample__code", "entries")
    found = []
    for key, symbol in keys.items():
        masses = [(code, entries[key]) for code, entries in portions if entries.get(key)]
        if not masses:
            continue
        usual = median_low(mass for _, mass in masses)
        factors = [max(mass / usual, usual / mass) for _, mass in masses]
        odd = [one for one, factor in zip(masses, factors, strict=True) if factor >= UNUSUAL]
        if odd and sum(factor <= ALIKE for factor in factors) > len(masses) / 2:
            found.append(UnusualMasses(symbol, usual, odd))
    return found
