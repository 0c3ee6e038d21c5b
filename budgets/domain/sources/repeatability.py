from collections.abc import Callable
from math import sqrt
from typing import Any

from budgets.domain.earlier_scatter import with_earlier_portions
from budgets.domain.fields import Field, Kind, Level
from budgets.domain.source_type import Formulas
from budgets.domain.sources.base import REPEATABILITY, SAMPLE_READINGS, Source, listed, scattering
from budgets.domain.sources.level_terms import proportional_noise
from budgets.domain.sources.source_data import SourceData
from budgets.domain.sources.validated import beyond
from labunc.metrology import stored_labels
from labunc.metrology.document import Component, Evidence, Input
from labunc.metrology.moderated_variance import Variance
from labunc.metrology.statement import percent
from labunc.metrology.type_a import Estimate, repeatability, rsd


class Repeatability(Source):
    key = "repeatability"
    label = "Repeatability"
    about = "A factor of 1 for the scatter of portions, from replicate results."
    effects = ("replicates",)
    holds = (REPEATABILITY,)
    formulas = Formulas(
        "By portions: s/c̄ for each one, in place of the noise that it holds",
        "As in the studies: s/(c̄·√n), with the n of the replicate results",
    )
    fields = (
        Field("results", "Replicate results", Kind.NUMBERS, Level.RUN, per_analyte=True),
        Field(
            "origin",
            "Taken from",
            Kind.CHOICE,
            default="results",
            choices=(("results", "The replicate results"), ("readings", "Each sample's readings")),
            advanced=True,
        ),
    )

    def needed(self, entry: Callable[[str], Any], stated: bool) -> tuple[str, ...]:
        return () if stated or entry("origin") == "readings" else ("results",)

    def by_reading(self, given: SourceData) -> bool:
        return given["origin"] == "readings" or not given.as_in_study

    def from_data(self, given: SourceData) -> Input:
        holds: tuple[str, ...] = self.holds
        if given["origin"] != "readings" and not given.as_in_study:
            held, name, row = proportional_noise(given), given.symbol.name, given.determination
            key = name, given.analyte, held, row if name in row.symbols else None
            return given.data.once(key, lambda: self._of_one_portion(given, held))
        if given["origin"] == "readings":
            reading = given.reading
            results = (
                reading.concentrations if not reading.signals else given.line.responses(reading)
            )
            holds += (SAMPLE_READINGS,)
        else:
            results = given.need("results")
        factor = repeatability(scattering(results))
        scatter = Component(
            "t",
            standard=factor.u,
            dof=factor.dof,
            relative=True,
            label=stored_labels.REPLICATES.format(len(results)),
        )
        return given.input(
            value=1.0,
            components=[scatter],
            evidence=[given.record("results", f"Replicates: {listed(results)}")],
            holds=holds,
        )

    def _of_one_portion(self, given: SourceData, held: float) -> Input:
        """`held` is the relative variance that the calibration gives the portion already."""
        results = given.need("results")
        portion = rsd(scattering(results))
        working = f"One portion scatters by s/c̄ = {percent(100 * portion.u, 2)}."
        variance, earlier = with_earlier_portions(
            given.data, given.symbol, given.analyte, Variance(portion.u**2, portion.dof)
        )
        if earlier:
            portion = Estimate(1.0, sqrt(variance.value), variance.dof)
        if held:
            working += (
                f" The calibration holds {percent(100 * sqrt(held), 2)} as the noise of its "
                "solution, so only the rest is added here."
            )
        label = f"portions, from {len(results)} results" + " and earlier runs" * bool(earlier)
        return given.input(
            value=1.0,
            components=beyond(portion, held, label, ensemble=given.common("results")),
            evidence=[
                given.record("results", f"Replicates: {listed(results)}"),
                Evidence("working", working),
                *earlier,
            ],
            holds=self.holds,
            precision_dof=portion.dof,
        )


SOURCE = Repeatability()
