"""Two dilutions of one sample, both within the range, give different results."""

from collections.abc import Iterator
from math import hypot

from budgets.domain.batch.batch import Batch
from budgets.domain.batch.finding import BatchFinding, Remedy, fingerprint
from budgets.domain.dilution_choice import Dilution, dilutions_of
from budgets.domain.level_line import LevelLine
from budgets.domain.quantification import limit_of
from labunc.metrology.statement import figure, percent, significant

BEYOND = 3  # standard uncertainties of their difference


def findings(batch: Batch) -> Iterator[BatchFinding]:
    data = batch.data
    for analyte in data.definition.analytes if data.definition.calibration else ():
        for chosen, *others in dilutions_of(data, analyte):
            disagreeing = [one for one in others if _disagree(batch, chosen, one)]
            if not disagreeing:
                continue
            other = max(disagreeing, key=lambda one: _gap(chosen, one))
            both = (*chosen.determinations, *other.determinations)
            yield BatchFinding(
                "dilutions-disagree",
                f'"{both[0].sample.code}" gives {significant(chosen.undiluted)} of {analyte.name} '
                f"at a dilution of {figure(chosen.factor)}, and {significant(other.undiluted)} at "
                f"{figure(other.factor)}, {percent(100 * _gap(chosen, other), 0)} apart. The "
                "matrix changes the sensitivity, or a dilution is wrong.",
                analyte.name,
                chosen.line.line.name,
                tuple(dict.fromkeys(one.name for one in both)),
                [(one, analyte.name) for one in chosen.determinations],
                holds=True,
                remedies=(Remedy.DILUTE, Remedy.MEASURE_AGAIN),
                size=_gap(chosen, other),
                readings=fingerprint([*chosen.readings, *other.readings]),
            )


def _disagree(batch: Batch, one: Dilution, other: Dilution) -> bool:
    if not all(each.is_within_range and each.found for each in (one, other)):
        return False
    if _gap(one, other) <= batch.limits.agreement / 100:
        return False
    u = 0.0
    for each in (one, other):
        limit, found = limit_of(batch.data, each.line), each.found or 0.0
        # What the weaker solution quantifies, the stronger one cannot miss.
        if limit and found < limit.loq and each.factor == max(one.factor, other.factor):
            return False
        if isinstance(each.line, LevelLine):
            own = hypot(each.line.own_u(found, 3), each.line.line_u(found))
        else:
            own = batch.data.noise(each.line.line).reading_variance(found) ** 0.5
        u = hypot(u, own * each.factor)
    return abs(one.undiluted - other.undiluted) > BEYOND * u


def _gap(one: Dilution, other: Dilution) -> float:
    """The relative percent difference (RPD), as a fraction."""
    total = abs(one.undiluted) + abs(other.undiluted)
    return 2 * abs(one.undiluted - other.undiluted) / total
