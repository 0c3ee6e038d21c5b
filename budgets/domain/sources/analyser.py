from budgets.domain.causes import Page, incomplete
from budgets.domain.fields import Level
from budgets.domain.sources.base import Source
from budgets.domain.sources.source_data import WHERE, SourceData
from instruments.kinds import ItemKind
from labunc.metrology.document import Input


class Analyser(Source):
    key = "analyser"
    per_sample = True
    label = "Analyser"
    about = "A factor of 1 with the uncertainty on the certificate of the run's analyser."
    effects = ("certificate",)
    fields = ()

    def from_data(self, given: SourceData) -> Input:
        analyser = given.data.run.analyser
        if not analyser:
            raise incomplete(f"The run names no analyser. Choose it {WHERE[Level.RUN]}.", Page.DATA)
        factor = given.data.register.certified(analyser, ItemKind.ANALYSER).instrument_factor()
        return given.input(
            value=factor.value, components=factor.components, evidence=factor.evidence
        )


SOURCE = Analyser()
