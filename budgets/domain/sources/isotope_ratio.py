from collections.abc import Sequence
from math import sqrt

from budgets.domain.fields import Field, Kind, Level, Sign
from budgets.domain.source_type import Formulas
from budgets.domain.sources.base import Source, listed, scattering
from budgets.domain.sources.source_data import SourceData
from labunc.metrology.document import Component, Input
from labunc.metrology.type_a import Estimate, isotope_ratio, mean, mean_of, satterthwaite


def _aliquot(name: str) -> Field:
    label = f"Ratios of aliquot {name}"
    return Field(name, label, Kind.NUMBERS, Level.DETERMINATION, True, sign=Sign.POSITIVE)


def _mean_of_aliquots(aliquots: Sequence[Sequence[float]]) -> Estimate:
    """u² = max(own², s²)/n: the s of the aliquots' means holds their readings' noise already."""
    within = [mean_of(ratios) for ratios in aliquots if len(ratios) > 1]
    if len(aliquots) == 1 or not within:
        return isotope_ratio(aliquots)
    between = mean_of([mean(ratios) for ratios in aliquots])
    terms = [(one.u**2 / len(within) / len(aliquots), one.dof) for one in within]
    excess = max(between.u**2 - sum(variance for variance, _ in terms), 0.0)
    terms.append((excess, between.dof))
    return Estimate(between.value, sqrt(sum(v for v, _ in terms)), satterthwaite(terms))


def _serves_several(given: SourceData) -> bool:
    """Whether other determinations hold the very same readings, as of one unspiked sample."""
    holding = [
        one
        for one in given.data.determinations
        if all(given.data.entry(given.symbol, x, given.analyte, one) == given[x] for x in "ab")
    ]
    return len(holding) > 1


class IsotopeRatio(Source):
    key = "isotope_ratio"
    label = "Isotope ratio"
    about = "The mean ratio of one or two aliquots, each read several times."
    effects = ("aliquots",)
    formulas = Formulas(
        "The larger of the readings' noise and the aliquots' scatter, which holds it",
        "As in the isotope dilution study: the sum of the two",
    )
    fields = (_aliquot("a"), _aliquot("b"))

    def value(self, given: SourceData) -> float:
        return mean([mean(ratios) for ratios in self._aliquots(given).values()])

    def from_data(self, given: SourceData) -> Input:
        aliquots = self._aliquots(given)
        scattering([ratio for ratios in aliquots.values() for ratio in ratios])
        ratio = (isotope_ratio if given.as_in_study else _mean_of_aliquots)([*aliquots.values()])
        shared = given.common("a") if all(map(given.common, aliquots)) else None
        if shared is None and not given.as_in_study and _serves_several(given):
            shared = f"run {given.data.run.code}: {given.symbol.name} of {given.analyte}, "
            shared += f"{ratio.value:.12g} ± {ratio.u:.6g}"
        scatter = Component("t", standard=ratio.u, dof=ratio.dof, label="aliquots", shared=shared)
        evidence = [
            given.record(name, f"Aliquot {name}: {listed(ratios)}")
            for name, ratios in aliquots.items()
        ]
        return given.input(value=ratio.value, components=[scatter], evidence=evidence)

    def _aliquots(self, given: SourceData) -> dict[str, list[float]]:
        return {"a": given.need("a"), **({"b": given["b"]} if given["b"] else {})}


SOURCE = IsotopeRatio()
