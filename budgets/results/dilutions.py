"""Which dilution each result was taken from, where a sample was read at several."""

from collections.abc import Collection
from dataclasses import dataclass

from budgets.assembly import load
from budgets.domain.dilution_choice import Dilution, dilutions_of, why_chosen
from budgets.domain.run_data import RunData
from budgets.models import Budget

Portions = list[list[Dilution]]  # for each portion: the dilution that is taken, then the others


def dilution_choices(
    data: RunData, analytes: Collection[str] | None = None
) -> dict[tuple[int, str], Portions]:
    """By the sample's id and the analyte."""
    choices: dict[tuple[int, str], Portions] = {}
    for analyte in data.definition.analytes:
        if analytes is None or analyte.name in analytes:
            for dilutions in dilutions_of(data, analyte):
                sample = dilutions[0].determinations[0].sample
                choices.setdefault((sample.pk, analyte.name), []).append(dilutions)
    return choices


def factors_taken(portions: Portions) -> list[float]:
    return sorted({taken.factor for taken, *_ in portions})


@dataclass(frozen=True)
class DilutionsRead:
    """All the dilutions of one result by factor, each with whether it is taken, and why."""

    rows: list[tuple[Dilution, bool]]
    why: str
    unit: str
    is_analysts: bool


def dilutions_read(budget: Budget) -> DilutionsRead | None:
    """As the run has them now. None if there is no choice."""
    run = budget.run
    if run.retired or run.determinations.filter(sample=budget.sample_id).count() < 2:
        return None
    definition = run.version.definition
    if not (definition.calibration and definition.symbol_of("dilution")):
        return None
    data = load(run)
    portions = dilution_choices(data, [budget.analyte]).get((budget.sample_id, budget.analyte))
    if not portions:
        return None
    analyte = next(one for one in definition.analytes if one.name == budget.analyte)
    reasons = (why_chosen(data, analyte, taken.determinations[0]) for taken, *_ in portions)
    return DilutionsRead(
        [(one, one is own[0]) for own in portions for one in sorted(own, key=lambda d: d.factor)],
        " ".join(dict.fromkeys(reasons)),
        definition.calibration.unit,
        any(taken.chosen_because for taken, *_ in portions),
    )
