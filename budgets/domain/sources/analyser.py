from budgets.domain.fields import Level
from budgets.domain.sources.base import Source
from budgets.domain.sources.source_data import WHERE, Given
from instruments.models import ItemKind
from labunc.errors import Invalid
from labunc.metrology.document import Input


class Analyser(Source):
    key = "analyser"
    label = "Analyser"
    about = "A factor of 1 with the uncertainty on the certificate of the run's analyser."
    effects = ("certificate",)
    fields = ()

    def worked_out(self, given: Given) -> Input:
        analyser = given.data.run.analyser
        if analyser is None:
            raise Invalid(f"The run names no analyser. Choose it {WHERE[Level.RUN]}.")
        factor = given.data.register.certified(analyser.code, ItemKind.ANALYSER).instrument_factor()
        return given.input(
            value=factor.value, components=factor.components, evidence=factor.evidence
        )


SOURCE = Analyser()
