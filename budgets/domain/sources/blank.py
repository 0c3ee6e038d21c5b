from functools import partial
from math import sqrt

from budgets.domain.earlier_scatter import with_earlier_blanks
from budgets.domain.fields import Field, Kind
from budgets.domain.level_line import LevelLine
from budgets.domain.lines import RunLine
from budgets.domain.readings import Reading, SolutionKind
from budgets.domain.source_type import Formulas
from budgets.domain.sources.base import Source, listed, scattering
from budgets.domain.sources.level_terms import is_from_line
from budgets.domain.sources.source_data import SourceData
from labunc.errors import Invalid
from labunc.metrology import stored_labels
from labunc.metrology.document import Component, Input
from labunc.metrology.pooled_mean import excess_dof
from labunc.metrology.quantities import calibration_terms
from labunc.metrology.type_a import mean, mean_of, standard_deviation
from labunc.metrology.units import convert


class Blank(Source):
    key = "blank"
    label = "Blank correction"
    about = "The mean concentration of the run's blanks, to subtract from the sample's."
    effects = ("mean of the blanks",)
    unit = None
    systematic = True
    needs_calibration = True
    by_analyte = True
    formulas = Formulas(
        "Read from the same line as the sample, whose errors cancel in the difference",
        "As in labunc 1.0: the scatter of the blanks alone, on top of the calibration",
    )
    fields = (
        Field(
            "spread",
            "Uncertainty of",
            Kind.CHOICE,
            default="portion",
            choices=(
                ("portion", "The blank in one portion: its own scatter counts too"),
                ("mean", "The blanks' mean alone"),
            ),
        ),
    )

    def value(self, given: SourceData) -> float:
        return mean(self._concentrations(given))

    def from_data(self, given: SourceData) -> Input:
        if given.as_in_study:
            return self._by_scatter(given)
        blanks, name = self._concentrations(given), given.line.line.name
        n, noise, scale = len(blanks), given.data.noise(given.line.line), self._scale(given)
        # Their readings and the scatter between solutions are the least that blanks can scatter.
        known = (scale * noise.at_zero) ** 2
        if isinstance(given.line, LevelLine):
            known = (scale * given.line.own_u(mean(blanks) / scale, noise.usual_replicates)) ** 2
        if not known:
            return self._by_scatter(given)
        key = f"run {given.data.run.code}: blanks of {name}"
        components = [Component(standard=sqrt(known / n), label="noise of their mean", shared=key)]
        seen, earlier = with_earlier_blanks(given.data, given.symbol, given.line.line)
        if (excess := scale**2 * seen.value - known) > 0:
            scatter = partial(Component, "t", dof=excess_dof(seen.dof, excess, known), ensemble=key)
            label = f"scatter of {n} blanks, in their mean"
            components.append(scatter(sqrt(excess / n), label=label, shared=f"{key}, scatter"))
            if given["spread"] == "portion":
                components.append(scatter(sqrt(excess), label="this portion's blank"))
        evidence = given.record("note", f"Blanks: {listed(blanks, given.symbol.unit)}")
        components += self._of_the_lines(given, scale / n)
        return given.input(value=mean(blanks), components=components, evidence=[evidence, *earlier])

    def _of_the_lines(self, given: SourceData, weight: float) -> list[Component]:
        """What the fitted lines do to the blanks' mean. They do much the same to a low sample."""
        components = []
        for line, found in self._by_line(given):
            if isinstance(line, LevelLine) and is_from_line(given):
                at_mean = line.calibration(Reading(concentrations=(mean(found),))).predict()
                terms = [term for term in calibration_terms(at_mean) if term.shared]
                components += [term.component(weight * len(found)) for term in terms]
        return components

    def _by_scatter(self, given: SourceData) -> Input:
        blanks, run = scattering(self._concentrations(given)), given.data.run
        average, key = mean_of(blanks), f"run {run.code}: blanks of {given.line.line.name}"
        scatter = partial(Component, "t", dof=average.dof, ensemble=key)
        components = [
            scatter(standard=average.u, label=stored_labels.MEAN_OF.format(len(blanks)), shared=key)
        ]
        if given["spread"] == "portion":
            s = standard_deviation(blanks)
            components.append(scatter(standard=s, label="this portion's blank"))
        evidence = given.record("note", f"Blanks: {listed(blanks, given.symbol.unit)}")
        return given.input(value=average.value, components=components, evidence=[evidence])

    def _concentrations(self, given: SourceData) -> list[float]:
        read = self._by_line(given)
        calibration = given.data.definition.calibration
        if not read or calibration is None:
            name = given.line.line.name
            raise Invalid(f"No blank was read on {name}. Enter them with the standards.")
        return [convert(c, calibration.unit, given.symbol.unit) for _, found in read for c in found]

    def _by_line(self, given: SourceData) -> list[tuple[RunLine, list[float]]]:
        """Each calibration of the run, with the procedural blanks that were read from it."""
        data, line = given.data, given.line.line
        return [
            (one, [one.concentration(reading) for _, reading in blanks])
            for one in (data.line(line, number) for number in data.calibrations(line))
            if (blanks := one.in_use(SolutionKind.BLANK))
        ]

    def _scale(self, given: SourceData) -> float:
        assert given.data.definition.calibration
        return convert(1.0, given.data.definition.calibration.unit, given.symbol.unit)


SOURCE = Blank()
