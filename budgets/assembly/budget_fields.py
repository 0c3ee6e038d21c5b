"""The fields of a Budget that follow from its document."""

import hashlib
import math
from typing import Any

from labunc.errors import Invalid
from labunc.metrology import Result
from labunc.metrology.writing import DocumentWriter

NO_FIGURES: dict[str, Any] = {
    **dict.fromkeys(["value", "u", "dof", "k", "U", "conforms"]),
    **dict.fromkeys(["problem", "unit", "statement", "certificate_ids", "digest", "document"], ""),
    "findings": [],
    "shares": [],
    "simulated": False,
}


def stored_form(result: Result | Invalid, writer: DocumentWriter | None = None) -> dict[str, Any]:
    """The budgets of one run should share a `writer`."""
    if isinstance(result, Invalid):
        return NO_FIGURES | {"problem": str(result)}
    inputs, text = result.document.inputs, (writer or DocumentWriter()).text(result.document)
    evidence = [one for given in inputs for one in given.evidence]
    records = (ref.partition(":") for ref in {one.ref for one in evidence})
    ids = sorted(pk for kind, _, pk in records if kind == "certificate")
    return {
        "problem": "",
        "value": result.value,
        "unit": result.unit,
        "u": result.u,
        "dof": None if math.isinf(result.dof) else result.dof,
        "k": result.k,
        "U": result.U,
        "statement": result.statement,
        "conforms": result.conformity.accepted if result.conformity else None,
        "findings": [vars(finding) for finding in result.findings],
        "shares": [
            {
                "name": given.name,
                "label": given.label,
                "source": given.source,
                "contribution": result.contributions[given.name],
                "percent": result.percents[given.name],
            }
            for given in inputs
        ],
        "simulated": "simulated" in [one.kind for one in evidence],
        "certificate_ids": f" {' '.join(ids)} " if ids else "",
        "digest": hashlib.sha256(text.encode()).hexdigest(),
        "document": text,
    }
