"""The fields of a Budget that follow from its document."""

import hashlib
import math
from dataclasses import asdict, dataclass, field
from typing import Any

from budgets.domain.causes import causes_in
from labunc.errors import Invalid
from labunc.metrology import Result
from labunc.metrology.writing import DocumentWriter


@dataclass(frozen=True)
class BudgetFields:
    """Named as on the model. The defaults are those of a budget with no figures."""

    problem: str = ""
    causes: list[dict[str, Any]] | None = None
    dropped: bool = False
    value: float | None = None
    unit: str = ""
    u: float | None = None
    dof: float | None = None
    k: float | None = None
    U: float | None = None
    statement: str = ""
    loq: float | None = None
    held_back: bool = False
    conforms: bool | None = None
    decision_rule: str = ""
    findings: list[dict[str, str]] = field(default_factory=list)
    screening: None = None  # these two are made for one document, when it is submitted
    monte_carlo: None = None
    shares: list[dict[str, Any]] = field(default_factory=list)
    simulated: bool = False
    certificate_ids: str = ""
    digest: str = ""
    document: str = ""


DROPPED = BudgetFields(problem="The run no longer has a reading for this result.", dropped=True)


def budget_fields(result: Result | Invalid, writer: DocumentWriter | None = None) -> BudgetFields:
    """What is stored of a result or its refusal. One run's budgets should share a `writer`."""
    if isinstance(result, Invalid):
        return BudgetFields(problem=str(result), causes=[asdict(c) for c in causes_in(result)])
    inputs, text = result.document.inputs, (writer or DocumentWriter()).text(result.document)
    evidence = [one for given in inputs for one in given.evidence]
    records = (ref.partition(":") for ref in {one.ref for one in evidence})
    ids = sorted(pk for kind, _, pk in records if kind == "certificate")
    return BudgetFields(
        value=result.value,
        unit=result.unit,
        u=result.u,
        dof=None if math.isinf(result.dof) else result.dof,
        k=result.k,
        U=result.U,
        statement=result.statement,
        loq=result.loq,
        held_back=result.held_back,
        conforms=result.conformity.accepted if result.conformity else None,
        decision_rule=result.conformity.rule if result.conformity else "",
        findings=[vars(finding) for finding in result.findings],
        shares=[
            {
                "name": given.name,
                "label": given.label,
                "source": given.source,
                "contribution": result.contributions[given.name],
                "percent": result.percents[given.name],
            }
            for given in inputs
        ],
        simulated="simulated" in [one.kind for one in evidence],
        certificate_ids=f" {' '.join(ids)} " if ids else "",
        digest=hashlib.sha256(text.encode()).hexdigest(),
        document=text,
    )
