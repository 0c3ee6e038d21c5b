from budgets.domain.fields import Field, Kind, Level, Sign
from budgets.domain.sources.base import Source, listed, scattering
from budgets.domain.sources.source_data import SourceData
from labunc.metrology import stored_labels
from labunc.metrology.document import Component, Input
from labunc.metrology.statement import figure
from labunc.metrology.type_a import mass_bias


class MassBias(Source):
    key = "mass_bias"
    label = "Mass bias"
    about = "The mean of K = reference ratio/measured ratio over the sequence."
    effects = ("sequence", "reference ratio")
    systematic = True
    by_analyte = True
    needs = ("ratio", "measured")
    fields = (
        Field("ratio", "Reference ratio", per_analyte=True, sign=Sign.POSITIVE),
        Field("u_ratio", "u of the reference ratio", per_analyte=True, sign=Sign.NOT_NEGATIVE),
        Field("measured", "Measured ratios", Kind.NUMBERS, Level.RUN, True, sign=Sign.POSITIVE),
    )

    def value(self, given: SourceData) -> float:
        return mass_bias(given.need("ratio"), given.need("measured")).value

    def from_data(self, given: SourceData) -> Input:
        reference, measured = given.need("ratio"), scattering(given.need("measured"))
        factor = mass_bias(reference, measured)
        # Keyed by the data: symbols that are given the same sequence share one error.
        origin = f"run {given.data.run.code}: mass bias of {given.analyte}"
        sequence = f"{origin}, {factor.value:.12g} ± {factor.u:.6g}"
        components = [
            Component(
                "t",
                standard=factor.u,
                dof=factor.dof,
                label=stored_labels.MEAN_OF.format(len(measured)),
                shared=sequence,
            )
        ]
        if given["u_ratio"]:
            components.append(
                Component(
                    standard=given["u_ratio"] / reference,
                    relative=True,
                    label="reference ratio",
                    shared=f"reference ratio {reference:.12g} of {given.analyte}",
                )
            )
        text = f"Reference ratio {figure(reference, 10)}, measured as {listed(measured)}"
        return given.input(
            value=factor.value, components=components, evidence=[given.record("measured", text)]
        )


SOURCE = MassBias()
