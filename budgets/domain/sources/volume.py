from budgets.domain.fields import Field, Kind, Level
from budgets.domain.sources.apparatus import (
    EXPANSION,
    ITEM_COLUMNS,
    MARKS_FORMULAS,
    TEMPERATURE,
    glassware,
    measured_out,
    millilitres,
    volumes_of,
)
from budgets.domain.sources.base import Source, once_for_all
from budgets.domain.sources.source_data import SourceData
from labunc.metrology.document import Input
from labunc.metrology.type_b import carried


class Volume(Source):
    key = "volume"
    label = "Volume"
    about = "A flask, pipette or burette of the register: tolerance, filling and temperature."
    effects = ("tolerance", "filling", "temperature")
    unit = "mL"
    needs = ("item",)
    formulas = MARKS_FORMULAS
    fields = (
        glassware("item", "Glassware", level=Level.RUN),
        millilitres("volume", "Volume", help="A titre or an aliquot; none for the item's mark."),
        Field(
            "further",
            "Further glassware",
            Kind.TABLE,
            columns=ITEM_COLUMNS,
            advanced=True,
            help="Each counts once with its relative uncertainty, and leaves the value as it is.",
        ),
        TEMPERATURE,
        EXPANSION,
    )

    def value(self, given: SourceData) -> float:
        return self._delivered(given) or measured_out(given, given.need("item")).value

    def from_data(self, given: SourceData) -> Input:
        is_repeated = given.symbol.fields["volume"].level is Level.DETERMINATION
        worked = volumes_of(given).measured_out(
            given.need("item"), self._delivered(given), given.symbol.name if is_repeated else ""
        )
        components, evidence = [*worked.components], [*worked.evidence]
        for row in given["further"] or []:
            other = measured_out(given, row["item"], row.get("volume"))
            components += carried(other.components, other.value, worked.value)
            evidence += other.evidence
        if given.symbol.fields["volume"].level is Level.RUN:
            components = [*once_for_all(components, given.common("volume"))]
        return given.input(value=worked.value, components=components, evidence=evidence)

    def _delivered(self, given: SourceData) -> float | None:
        """The volume entered. A titre must be entered, or it would pass for the whole burette."""
        each_time = given.symbol.fields["volume"].level is not Level.METHOD
        return given.need("volume") if each_time else given["volume"]


SOURCE = Volume()
