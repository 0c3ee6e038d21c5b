"""The budgets lack an uncertainty that nobody has entered: that of the stock or of dilutions."""

from collections.abc import Iterator

from budgets.domain.batch.batch import Batch
from budgets.domain.batch.finding import BatchFinding, Remedy
from budgets.domain.dilution_choice import chosen_determinations
from labunc.wording import some_of


def findings(batch: Batch) -> Iterator[BatchFinding]:
    data, definition = batch.data, batch.data.definition
    analytes = [one.name for one in definition.analytes if chosen_determinations(data, one)]
    standards = definition.symbol_of("standards")
    if standards and not standards.as_in_study:
        ways: tuple[str, ...] = (
            "stock",
            "stock_percent",
            "stated_percent",
            "stated_u",
            "stated_value",
        )
        if any(all(data.entry(standards, way, one) is None for way in ways) for one in analytes):
            yield BatchFinding(
                "source-missing",
                "The uncertainty of the stock that the standards were made from is not known, so "
                "none is added, and every U is too small by that much. Name the stock's "
                "certificate, or enter the relative uncertainty that all standards share.",
                readings=standards.name,
                remedies=(Remedy.ENTER_DATA,),
            )
    dilution = definition.symbol_of("dilution")
    if dilution and analytes and data.entry(dilution, "unlisted", analytes[0]) == "exact":
        ways = ("steps", "stated_percent", "stated_u")
        diluted = [
            one.name
            for one in data.determinations
            if not one.left_out
            and (data.entry(dilution, "factor", analytes[0], one) or 1) != 1
            and not any(data.entry(dilution, way, analytes[0], one) for way in ways)
        ]
        if diluted:
            yield BatchFinding(
                "source-missing",
                f"The dilution factors of {some_of(diluted)} are taken as exact. List the pipettes "
                "and flasks that were used, or state the uncertainty of a dilution.",
                solutions=tuple(dict.fromkeys(diluted)),
                readings=dilution.name,
                remedies=(Remedy.ENTER_DATA,),
            )
