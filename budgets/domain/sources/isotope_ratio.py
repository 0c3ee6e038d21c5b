from budgets.domain.fields import Field, Kind, Level, Sign
from budgets.domain.sources.base import Source, listed, scattering
from budgets.domain.sources.source_data import SourceData
from labunc.metrology.document import Component, Input
from labunc.metrology.type_a import isotope_ratio, mean


def _aliquot(name: str) -> Field:
    label = f"Ratios of aliquot {name}"
    return Field(name, label, Kind.NUMBERS, Level.DETERMINATION, True, sign=Sign.POSITIVE)


class IsotopeRatio(Source):
    key = "isotope_ratio"
    label = "Isotope ratio"
    about = "The mean ratio of one or two aliquots, each read several times."
    effects = ("aliquots",)
    fields = (_aliquot("a"), _aliquot("b"))

    def value(self, given: SourceData) -> float:
        return mean([mean(ratios) for ratios in self._aliquots(given).values()])

    def from_data(self, given: SourceData) -> Input:
        aliquots = self._aliquots(given)
        scattering([ratio for ratios in aliquots.values() for ratio in ratios])
        ratio = isotope_ratio(list(aliquots.values()))
        shared = given.common("a") if all(map(given.common, aliquots)) else None
        scatter = Component("t", standard=ratio.u, dof=ratio.dof, label="aliquots", shared=shared)
        evidence = [
            given.record(name, f"Aliquot {name}: {listed(ratios)}")
            for name, ratios in aliquots.items()
        ]
        return given.input(value=ratio.value, components=[scatter], evidence=evidence)

    def _aliquots(self, given: SourceData) -> dict[str, list[float]]:
        return {"a": given.need("a"), **({"b": given["b"]} if given["b"] else {})}


SOURCE = IsotopeRatio()
