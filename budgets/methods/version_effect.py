"""Shows a new version's effect by working out one sample under both versions."""

from dataclasses import dataclass, replace

from budgets.assembly import load, outcomes
from budgets.models import MethodVersion, Run
from budgets.models.budget import RESULT
from labunc.errors import Invalid
from labunc.metrology import Result, parse_unit

# Below this, two contributions differ by the rounding of the arithmetic alone.
_SAME = 1e-9


@dataclass(frozen=True)
class MovedInput:
    """An input whose contribution to u differs. It is None in a version without that input."""

    name: str
    before: float | None
    after: float | None


@dataclass(frozen=True)
class Effect:
    """An analyte under both versions. Each side is a result, or says why there is none."""

    analyte: str
    before: Result | str
    after: Result | str

    @property
    def moved(self) -> list[MovedInput]:
        """The inputs whose contribution differs, the largest change of variance first."""
        before, after = self.before, self.after
        if isinstance(before, str) or isinstance(after, str) or before.unit != after.unit:
            return []
        old, new = (
            {name: abs(part) for name, part in one.contributions.items()} for one in (before, after)
        )
        shifts = {name: abs(new.get(name, 0) ** 2 - old.get(name, 0) ** 2) for name in old | new}
        names = [name for name, shift in shifts.items() if shift > _SAME * after.u**2]
        names.sort(key=lambda name: -shifts[name])
        return [MovedInput(name, old.get(name), new.get(name)) for name in names]


@dataclass(frozen=True)
class VersionEffect:
    run: Run
    sample: str
    effects: list[Effect]
    in_other_units: list[str]  # symbols whose figures in the run each version reads differently


def evaluate_both_versions(before: MethodVersion, after: MethodVersion) -> VersionEffect | None:
    """Evaluate both versions on the first sample of their latest run, if there is one."""
    runs = Run.objects.filter(
        version__in=[before, after], retired=False, determinations__isnull=False
    )
    run = runs.first()
    if run is None:
        return None
    data = load(run)
    sample = data.determinations[0].sample.code
    old, new = (
        {
            one.analyte: str(one.result) if isinstance(one.result, Invalid) else one.result
            for one in outcomes(replace(data, definition=version.definition), samples=[sample])
            if one.determination == RESULT
        }
        for version in (before, after)
    )
    missing = "This version gives no result for it."
    effects = [Effect(name, old.get(name, missing), new.get(name, missing)) for name in new | old]
    units = {symbol.name: parse_unit(symbol.input_unit) for symbol in before.definition.symbols}
    in_other_units = [
        symbol.name
        for symbol in after.definition.symbols
        if symbol.name in units and units[symbol.name] != parse_unit(symbol.input_unit)
    ]
    return VersionEffect(run, sample, effects, in_other_units)
