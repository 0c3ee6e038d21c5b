"""Reading a stored run into the plain values that the laboratory's rules take."""

from budgets.assembly.method_records import MethodRecords
from budgets.domain.records import DeterminationData, RunDetails, SampleName, SolutionData
from budgets.domain.run_data import RunData
from budgets.models import Run
from instruments.register import Register
from labunc.metrology.document import Evidence

_MEASURED = ("pk", "position", "readings", "left_out")


def load(run: Run, register: Register | None = None, *, sample_id: int | None = None) -> RunData:
    """A stored run's records, in a fixed number of queries. `sample_id` leaves out the others."""
    determinations = run.determinations.all()
    if sample_id is not None:
        determinations = determinations.filter(sample=sample_id)
    files = run.files.order_by("pk").values_list("pk", "name", "sha256")
    register = register or Register(run.date)
    return RunData(
        run=_details(run),
        definition=run.version.definition,
        entries=run.entries,
        solutions=[SolutionData(**row) for row in run.solutions.values(*_MEASURED, "name", "kind")],
        determinations=[
            DeterminationData(sample=SampleName(row.pop("sample"), row.pop("sample__code")), **row)
            for row in determinations.values(
                *_MEASURED, "sample", "sample__code", "number", "entries"
            )
        ],
        register=register,
        records=MethodRecords(run.version.method_id, run.date, register.replacing),
        files=tuple(
            Evidence("file", name, f"attachment:{pk}", sha256=sha256) for pk, name, sha256 in files
        ),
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
