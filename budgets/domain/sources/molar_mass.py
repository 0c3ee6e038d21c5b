from budgets.domain.fields import Field, Kind
from budgets.domain.sources.base import Source
from budgets.domain.sources.source_data import SourceData
from labunc.metrology import molar_mass
from labunc.metrology.document import Input


class MolarMass(Source):
    key = "molar_mass"
    label = "Molar mass"
    about = "From a chemical formula, with the uncertainty of IUPAC's atomic weights."
    effects = ("atomic weights",)
    unit = molar_mass.UNIT
    systematic = True
    per_run = False
    needs = ("formula",)
    fields = (
        Field("formula", "Chemical formula", Kind.TEXT, help="Such as C8H5O4K or Ca(NO3)2·4H2O."),
    )

    def value(self, given: SourceData) -> float:
        return molar_mass.molar_mass(given.need("formula"))

    def from_data(self, given: SourceData) -> Input:
        formula = given.need("formula")
        evidence = given.record("formula", f"{formula}, by the standard atomic weights of 2021")
        return given.input(formula=formula, evidence=[evidence])


SOURCE = MolarMass()
