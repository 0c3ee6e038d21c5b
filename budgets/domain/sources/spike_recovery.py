from dataclasses import replace

from budgets.domain.causes import Page, incomplete
from budgets.domain.fields import Field, Kind, Level, Sign
from budgets.domain.source_type import Formulas
from budgets.domain.sources.apparatus import EXPANSION, ITEM_COLUMNS, TEMPERATURE, measured_out
from budgets.domain.sources.base import listed, scattering
from budgets.domain.sources.recovery import RECOVERY_FIELDS, RecoverySource
from budgets.domain.sources.source_data import WHERE, SourceData
from instruments.kinds import ItemKind
from labunc.metrology.document import Component, Evidence
from labunc.metrology.recovery import MeasuredRecovery, by_spike
from labunc.metrology.statement import figure, significant
from labunc.metrology.type_b import carried, combined

# The sources that bring a stock's uncertainty into the result, and their fields that name it.
_STOCK_FIELDS = {"standards": "stock", "certified_value": "material"}


class SpikeRecovery(RecoverySource):
    key = "spike_recovery"
    label = "Recovery by spike"
    about = "R = (spiked − native)/added, from replicate results on a spiked sample."
    effects = ("spike", "scatter")
    formulas = Formulas(
        "Each s² over its n; a stock that the standards share cancels",
        "As in the heroin study: the native s² whole, and the stock counted again",
    )
    fields = (
        Field("native", "Native results", Kind.NUMBERS, Level.RUN, per_analyte=True),
        Field("spiked", "Spiked results", Kind.NUMBERS, Level.RUN, per_analyte=True),
        Field(
            "added",
            "Added",
            level=Level.RUN,
            per_analyte=True,
            sign=Sign.POSITIVE,
            help="In the same unit as the results.",
        ),
        Field("stock", "Spike stock", Kind.ITEM, Level.RUN, item_kind=ItemKind.REFERENCE_MATERIAL),
        Field("glassware", "Glassware for the spike", Kind.TABLE, Level.RUN, columns=ITEM_COLUMNS),
        Field(
            "added_percent",
            "or stated u of the amount added",
            level=Level.RUN,
            unit="%",
            sign=Sign.POSITIVE,
        ),
        *RECOVERY_FIELDS,
        TEMPERATURE,
        EXPANSION,
    )

    def measured(self, given: SourceData) -> tuple[MeasuredRecovery, list[Evidence], str | None]:
        spiked, native = scattering(given.need("spiked")), given.need("native")
        added = given.need("added")
        u_added, evidence = self._amount_added(given)
        data = f"Native {listed(native)}. Spiked with {figure(added, 10)}: {listed(spiked)}"
        return (
            by_spike(spiked, native, added, u_added, as_in_study=given.as_in_study),
            [given.record("spiked", data), *evidence],
            given.common("native") and given.common("spiked"),
        )

    def _amount_added(self, given: SourceData) -> tuple[float, list[Evidence]]:
        """The relative standard uncertainty of the amount added, with its evidence."""
        if percent := given["added_percent"]:
            text = f"Amount added: u = {figure(percent)} %"
            return percent / 100, [given.record("added_percent", text, "stated")]
        if not (given["stock"] and given["glassware"]):
            raise incomplete(
                f"Name the spike's stock and glassware {WHERE[Level.RUN]}, "
                "or state the uncertainty of the amount added.",
                Page.DATA,
            )
        stock = given.certified("stock").certified_value(given.analyte)
        if not given.as_in_study and _is_stock_of_standards(given):
            cancels = "The spike and the standards share their stock, which cancels within R"
            said = (*stock.evidence, Evidence("working", cancels))
            stock = replace(stock, components=(), evidence=said)
        factors = [
            stock,
            *(measured_out(given, row["item"], row.get("volume")) for row in given["glassware"]),
        ]
        components: list[Component] = []
        evidence: list[Evidence] = []
        for factor in factors:
            components += carried(factor.components, factor.value, 1.0)
            evidence += factor.evidence
        u = combined(components)
        return u, [*evidence, Evidence("working", f"Amount added: u/c = {significant(u)}")]


def _is_stock_of_standards(given: SourceData) -> bool:
    """Whether another symbol holds the spike's stock. An error in it then moves the amounts found
    and added alike, and is in the result already."""
    data, item = given.data, given.certified("stock").item
    codes = (
        data.entry(symbol, _STOCK_FIELDS[symbol.source], given.analyte, given.determination)
        for symbol in data.definition.symbols
        if symbol.source in _STOCK_FIELDS
    )
    kind = ItemKind.REFERENCE_MATERIAL
    return not item.is_set and any(
        data.register.certified(code, kind).item == item for code in codes if code
    )


SOURCE = SpikeRecovery()
