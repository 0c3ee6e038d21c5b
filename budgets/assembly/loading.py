"""Reading a stored run into the plain values that the laboratory's rules take."""

from typing import Any

from budgets.assembly.assessment import learned_by
from budgets.assembly.method_records import MethodRecords
from budgets.domain.records import DeterminationData, RunDetails, SampleName, SolutionData
from budgets.domain.run_data import RunData
from budgets.models import Run
from instruments.register import Register
from labunc.metrology.document import Evidence

_MEASURED = ("pk", "position", "readings", "left_out", "name", "sequence", "series")


def load(run: Run, register: Register | None = None) -> RunData:
    """A stored run's records, in a fixed number of queries."""
    rows = run.determinations.values(*_MEASURED, "sample", "sample__code", "number", "entries")
    files = run.files.order_by("pk").values_list("pk", "name", "sha256")
    register = register or Register(run.date)
    return RunData(
        run=_details(run),
        definition=run.version.definition,
        entries=run.entries,
        solutions=[
            SolutionData(**row) for row in run.solutions.values(*_MEASURED, "kind", "spike_of")
        ],
        determinations=[_determination(**row) for row in rows],
        register=register,
        records=MethodRecords(run.version.method_id, run.date, register.replacing),
        files=tuple(
            Evidence("file", name, f"attachment:{pk}", sha256=sha256) for pk, name, sha256 in files
        ),
        learned=learned_by(run),
        decisions={one.key: one.sentence for one in run.decisions.filter(withdrawn=False)},
    )


def _determination(sample: int, sample__code: str, name: str, **row: Any) -> DeterminationData:
    return DeterminationData(
        sample=SampleName(sample, sample__code), name=name or sample__code, **row
    )


def _details(run: Run) -> RunDetails:
    return RunDetails(
        pk=run.pk,
        code=run.code,
        date=run.date,
        simulated=run.simulated,
        analyser=run.analyser.code if run.analyser else "",
        method_id=run.version.method_id,
        method_name=run.version.method.name,
        version_id=run.version_id,
        version_number=run.version.number,
    )
