"""The calibration of one sample by standard addition: its own reading, and those of its spikes."""

from math import hypot

from budgets.domain.causes import Page, incomplete
from budgets.domain.readings import Reading, SolutionKind
from budgets.domain.records import DeterminationData, SolutionData
from budgets.domain.sources.source_data import SourceData
from labunc.metrology.calibration import Calibration
from labunc.metrology.calibration.prediction import ADDITION
from labunc.metrology.document import Component, Evidence, Input
from labunc.metrology.statement import figure, significant
from labunc.metrology.type_a import mean

# Only the shape of the weights matters: the residuals give their size.
_BETWEEN_SOLUTIONS = 0.01
_NO_BLANK = "There is no calibration blank, so the signals are taken as net."


def by_addition(given: SourceData, loq: float | None, evidence: tuple[Evidence, ...]) -> Input:
    """One point to a solution, weighted by the run's noise, less the signal of the blank."""
    name, by_ratio = given.line.line.name, given.line.by_internal_standard
    spikes = _spikes(given)
    if not given.reading.signals or len({reading.nominal for _, reading in spikes}) < 2:
        raise incomplete(
            f"Standard addition needs the signal of {given.determination.sample.code} on {name}, "
            "and of at least two different additions to it. Enter each as a spiked sample, "
            "with what was added as its nominal concentration.",
            Page.CALIBRATION,
            Page.SAMPLES,
        )
    readings = [given.reading, *(reading for _, reading in spikes)]
    blanks = [r for _, r in given.line.in_use(SolutionKind.CALIBRATION_BLANK) if r.signals]
    background = mean([mean(one.responses(by_ratio)) for one in blanks]) if blanks else 0.0
    y = [mean(one.responses(by_ratio)) - background for one in readings]
    noise = given.data.noise(given.line.line).readings

    def variance(net: float, reading: Reading) -> float:
        of_readings = noise.of_reading(net + background) / (
            reading.replicates or len(reading.signals)
        )
        return hypot(of_readings**0.5, _BETWEEN_SOLUTIONS * net) ** 2

    variances = [variance(net, reading) for net, reading in zip(y, readings, strict=True)]
    weights = tuple(min(variances) / one for one in variances) if noise.floor else None
    made = given.line.preparation
    x = (0.0, *(made.nominal(one.name, reading.nominal or 0.0) for one, reading in spikes))
    line = Calibration(x, tuple(y), model=ADDITION, weights=weights)
    if line.fit.slope < 0 and given["direction"] == "rises":
        raise incomplete(
            f"The signal of {given.determination.sample.code} on {name} falls as more is added. "
            "Check the additions and their order.",
            Page.CALIBRATION,
        )

    added = ", ".join(f"{one.name} (+{figure(reading.nominal)})" for one, reading in spikes)
    said = f"Standard addition on {name}: {added}. "
    said += (
        f"The blank's signal, {significant(background)}, is subtracted." if blanks else _NO_BLANK
    )
    components = []
    if u_blank := sum(variance(0.0, one) for one in blanks) ** 0.5 / max(len(blanks), 1):
        key = f"run {given.data.run.code}: blank signal of {name}"
        components.append(
            Component(standard=u_blank / abs(line.fit.slope), label="blank", shared=key)
        )
    data = Evidence("data", said[:2000], f"run:{given.data.run.pk}")
    return given.input(calibration=line, components=components, evidence=(data, *evidence), loq=loq)


def _spikes(given: SourceData) -> list[tuple[SolutionData, Reading]]:
    """The additions to this determination. Those of a sample with several follow each one."""
    own = given.determination
    siblings = [one for one in given.data.determinations if one.sample == own.sample]
    if len(siblings) > 1 and any(one.sequence is None for one in siblings):
        raise incomplete(
            f"{own.sample.code} has several determinations, and it is not known to which each "
            "addition belongs. Give each portion a sample code of its own.",
            Page.SAMPLES,
        )

    def made_from(spike: SolutionData) -> DeterminationData:
        before = [one for one in siblings if (one.sequence or 0) <= (spike.sequence or 0)]
        return max(before, key=lambda one: one.sequence or 0) if before else siblings[0]

    return [
        (one, reading)
        for one, reading in given.line.read
        if one.kind == SolutionKind.SPIKE
        and one.spike_of == own.sample.code
        and one.reading_in_use(given.line.line.name)
        and reading.nominal
        and reading.signals
        and (len(siblings) == 1 or made_from(one).pk == own.pk)
    ]
