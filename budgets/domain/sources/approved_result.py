from budgets.domain.causes import Page, incomplete
from budgets.domain.fields import Field, Kind, Level
from budgets.domain.sources.base import Source
from budgets.domain.sources.source_data import SourceData
from budgets.domain.validation.series import ApprovedResult
from labunc.errors import Invalid
from labunc.metrology import read_document
from labunc.metrology.document import Evidence, Input
from labunc.metrology.first_order import results_of
from labunc.metrology.sums import as_input
from labunc.metrology.type_b import carried
from labunc.metrology.unit_checks import as_stored_by
from labunc.metrology.units import convert

KEY = "approved_result"


class OtherResult(Source):
    key = KEY
    label = "Result of another method"
    about = "An approved result, such as a purity, with all the components of its own budget."
    effects = ("its budget",)
    unit = None
    by_analyte = True
    never_stated = ("stated_value", "stated_percent", "stated_u", "stated_dof", "reference")
    fields = (
        Field(
            "sample",
            "Measured on sample",
            Kind.TEXT,
            Level.DETERMINATION,
            help="Its code, if that is another one, such as a composite of the items.",
        ),
        Field("method", "Method", Kind.TEXT, help="Its name. Needed if several gave a result."),
        Field(
            "analyte",
            "Analyte",
            Kind.TEXT,
            per_analyte=True,
            help="If that method has another name for it.",
        ),
    )

    def input(self, given: SourceData) -> Input:
        return self.from_data(given)

    def by_reading(self, given: SourceData) -> bool:
        return True

    def from_data(self, given: SourceData) -> Input:
        sample = given["sample"] or given.determination.sample.code
        analyte = given["analyte"] or given.analyte
        key = given.symbol.name, sample, analyte, given["method"]
        return given.data.once(key, lambda: self._taken_over(given, sample, analyte))

    def _taken_over(self, given: SourceData, sample: str, analyte: str) -> Input:
        found = _found(given, sample, analyte)
        (result,) = results_of([as_stored_by(found.engine, read_document(found.document))])
        if result.below_loq or not result.value:
            raise Invalid(
                f"{analyte} in {sample} is {result.reported}, which is no figure to work with."
            )
        # It is one measurement, however many items it serves.
        every = [one.name for one in result.document.inputs]
        taken = as_input(given.symbol.name, analyte, result, every, f"budget {found.pk}")
        value = convert(result.value, result.unit, given.symbol.unit)
        said = f"{analyte} in {sample}: {result.statement}, by {found.method} in run {found.run}"
        return given.input(
            value=value,
            components=carried(tuple(taken.components), result.value, value),
            evidence=[Evidence("data", said, f"budget:{found.pk}"), *taken.evidence],
        )


def _found(given: SourceData, sample: str, analyte: str) -> ApprovedResult:
    wanted = (given["method"] or "").casefold()
    results = given.data.records.approved_results(sample, analyte)
    results = [one for one in results if wanted in ("", one.method.casefold())]
    if not results:
        method = given["method"] or "another method"
        raise incomplete(
            f'{analyte} in "{sample}" has no approved result by {method}. '
            "Have it approved, or name the sample that it was measured on.",
            Page.SAMPLES,
        )
    if len(methods := dict.fromkeys(one.method for one in results)) > 1:
        message = f"{analyte} in {sample} has results by {', '.join(methods)}. Name one method."
        raise incomplete(message, Page.DATA, Page.METHOD)
    if results[0].is_outdated:
        raise Invalid(
            f"The records of {analyte} in {sample} have changed. Amend that result first."
        )
    return results[0]


SOURCE = OtherResult()
