"""What the engine and the control charts say of a line. Each budget raises these itself."""

from collections.abc import Iterator
from contextlib import suppress

from budgets.domain.batch.batch import Batch
from budgets.domain.batch.finding import BatchFinding
from budgets.domain.controls import controls_of
from labunc.errors import Invalid
from labunc.metrology.calibration.findings import line_findings


def findings(batch: Batch) -> Iterator[BatchFinding]:
    symbol, said = batch.data.definition.calibration, set()
    for line in batch.lines:
        assert symbol
        stated = (
            batch.data.entry(symbol, name, line.analyte) for name in ("stated_percent", "stated_u")
        )
        raised = list(controls_of(batch.data).findings(line.analyte))
        if not any(stated) and batch.data.entry(symbol, "uncertainty", line.analyte) == "line":
            with suppress(Invalid):
                raised += line_findings(line.line.fit)
        for finding in raised:
            if (line.analyte, finding) not in said:
                said.add((line.analyte, finding))
                yield BatchFinding(finding.code, finding.message, line.analyte, line.name)
