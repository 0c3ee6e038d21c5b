from budgets.domain.causes import Page, incomplete
from budgets.domain.fields import Field, Kind, Level
from budgets.domain.sources.base import listed, scattering
from budgets.domain.sources.recovery import RECOVERY_FIELDS, RecoverySource
from budgets.domain.sources.source_data import SourceData
from budgets.domain.sources.validated import materials, origin
from budgets.domain.validation import kinds
from instruments.kinds import ItemKind
from labunc.metrology.document import Evidence
from labunc.metrology.recovery import MeasuredRecovery, by_reference_material
from labunc.metrology.type_a import mean


class ReferenceRecovery(RecoverySource):
    key = "reference_recovery"
    label = "Recovery by reference material"
    about = "R = found/certified, from the validation's results on a reference material."
    effects = ("certified value", "scatter")
    reads = (kinds.MATERIAL,)
    fields = (
        Field(
            "material",
            "Reference material",
            Kind.ITEM,
            item_kind=ItemKind.REFERENCE_MATERIAL,
            help="May stay empty if the validation has results on one material only.",
        ),
        *RECOVERY_FIELDS,
        Field(
            "results",
            "This run's results on it",
            Kind.NUMBERS,
            Level.RUN,
            per_analyte=True,
            advanced=True,
            help="In the unit of its certificate. They take the place of the validation's.",
        ),
    )

    def measured(self, given: SourceData) -> tuple[MeasuredRecovery, list[Evidence], str | None]:
        if results := given["results"]:
            certified = given.certified("material").certified_value(given.analyte)
            found = given.record("results", f"Found {listed(results, certified.unit)}")
            evidence, key = [found, *certified.evidence], given.common("results")
        else:
            study, *others = materials(given, given["material"])
            if others:
                codes = ", ".join(one.code for one in (study, *others))
                raise incomplete(
                    f"The validation has results for {given.analyte} on {codes}. "
                    "Name the reference material in the method.",
                    Page.DATA,
                    Page.METHOD,
                )
            results, certified = study.results, study.certified
            # A study that has since grown has another mean, and so another error.
            found_on = f"recovery on {study.code}, mean {mean(results):.9g}"
            evidence, key = study.evidence, origin(given, found_on)
        recovery = by_reference_material(scattering(results), certified.value, certified.u)
        return recovery, evidence, key


SOURCE = ReferenceRecovery()
