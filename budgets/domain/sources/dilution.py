from budgets.domain.causes import Page, incomplete
from budgets.domain.dilution_chain import Chain
from budgets.domain.fields import Field, Kind, Level, Sign
from budgets.domain.sources.apparatus import (
    EXPANSION,
    MARKS_FORMULAS,
    STEP_COLUMNS,
    TEMPERATURE,
    volumes_of,
)
from budgets.domain.sources.base import Source
from budgets.domain.sources.source_data import WHERE, SourceData
from labunc.errors import Invalid
from labunc.metrology.document import Evidence, Input
from labunc.metrology.statement import figure


class Dilution(Source):
    key = "dilution"
    label = "Dilution"
    about = "A dilution factor from the pipettes and flasks of each step."
    effects = ("pipettes", "flasks")
    formulas = MARKS_FORMULAS
    fields = (
        Field(
            "steps",
            "Dilutions",
            Kind.TABLE,
            Level.RUN,
            columns=STEP_COLUMNS,
            help="Each dilution in use. Leave it empty if the samples are measured undiluted.",
        ),
        Field(
            "factor",
            "Dilution factor",
            level=Level.DETERMINATION,
            sign=Sign.POSITIVE,
            help="Picks the dilution that gives it; 1 is undiluted. Needed once any is listed.",
        ),
        Field(
            "unlisted",
            "A factor when no dilution is listed",
            Kind.CHOICE,
            default="refused",
            choices=(("refused", "Is refused"), ("exact", "Is taken as exact, with a finding")),
            advanced=True,
        ),
        TEMPERATURE,
        EXPANSION,
    )

    def input(self, given: SourceData) -> Input:
        # A stated figure is that of diluting, which an undiluted sample was spared.
        return given.input(value=1.0) if given["factor"] == 1 else super().input(given)

    def value(self, given: SourceData) -> float:
        return given["factor"] or self._chain(given).factor

    def from_data(self, given: SourceData) -> Input:
        chain = self._chain(given)
        return given.input(value=chain.factor, components=chain.components, evidence=chain.evidence)

    def _chain(self, given: SourceData) -> Chain:
        rows, factor = given["steps"] or [], given["factor"]
        for row in rows:
            if "pipette" not in row:
                raise Invalid(f'"{row["name"]}" needs its pipette and its flask.')
        chains = list(volumes_of(given).dilutions(rows).values())
        if factor is None and not chains:
            return Chain()
        if not chains and given["unlisted"] == "exact":
            return Chain(factor, evidence=(Evidence("note", "The factor is taken as exact."),))
        # An empty cell could mean undiluted or the usual dilution, and a guess be tenfold wrong.
        factor = given.need("factor")
        matching = [chain for chain in chains if chain.gives(factor)]
        near = [chain for chain in chains if chain.is_near(factor)]
        if not (matching or near):
            raise incomplete(
                f"No dilution listed {WHERE[Level.RUN]} gives the factor {figure(factor)}. "
                "Add its pipette and flask there, or state the dilution's uncertainty.",
                Page.DATA,
            )
        nearest = min(matching or near, key=lambda chain: abs(chain.factor - factor))
        # A calibrated flask moves a nominal factor. Any other factor stands as it was entered.
        return nearest if matching else nearest.scaled_to(factor)


SOURCE = Dilution()
