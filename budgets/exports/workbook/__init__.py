"""A budget as a workbook whose formulas recalculate."""

import io
from collections.abc import Mapping, Sequence
from datetime import datetime

from xlsxwriter import Workbook

from budgets.exports.workbook.inputs import Inputs
from budgets.exports.workbook.kragten import write_kragten
from budgets.exports.workbook.records import write_calibrations, write_evidence, write_results
from budgets.exports.workbook.sheet import Sheet, Styles
from labunc.metrology import Document, evaluate
from labunc.metrology.first_order import work_out

__all__ = ["workbook"]


def workbook(
    document: Document,
    record: Mapping[str, str | float | None] | None = None,
    marks: Sequence[str] = (),
    *,
    accepted: Sequence[Mapping[str, str]] | None = None,
    time: datetime | None = None,
) -> bytes:
    """Write a budget as an XLSX workbook.

    `record` is what is stored about the budget. `marks`, such as DRAFT, head every sheet. A signed
    budget gives its `accepted` findings, and the `time` that the file is to bear.
    """
    evaluation, worked = evaluate(document), work_out(document)
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": time} if time else {})
        styles = Styles(book)

        def sheet(name: str) -> Sheet:
            title = " · ".join(filter(None, (document.title, name, *marks)))
            return Sheet(book.add_worksheet(name), styles, title)

        kragten = sheet("Kragten")
        inputs = Inputs(worked)
        inputs.write(sheet("Inputs"))
        if worked.batch.layout.is_coupled:
            inputs.write_correlations(sheet("Correlations"))
        write_kragten(kragten, evaluation, worked, inputs)
        if any(entry.fit for entry in evaluation.inputs):
            write_calibrations(sheet("Calibration"), evaluation)
        write_results(sheet("Results"), evaluation, record or {}, accepted)
        if any(given.evidence or given.readings for given in document.inputs):
            write_evidence(sheet("Evidence"), evaluation)
    return content.getvalue()
