from budgets.assembly.method_records import MethodRecords
from budgets.domain.run_data import RunData
from budgets.models import Run
from instruments.register import Register
from labunc.metrology.document import Evidence


def load(run: Run, register: Register | None = None, *, sample_id: int | None = None) -> RunData:
    """A stored run's records, in a fixed number of queries. `sample_id` leaves out the others."""
    determinations = run.determinations.select_related("sample")
    if sample_id is not None:
        determinations = determinations.filter(sample=sample_id)
    files = run.files.order_by("pk").values_list("pk", "name", "sha256")
    register = register or Register(run.date)
    return RunData(
        run=run,
        definition=run.version.definition,
        entries=run.entries,
        solutions=list(run.solutions.all()),
        determinations=list(determinations),
        register=register,
        records=MethodRecords(run.version.method_id, run.date, register.replacing),
        files=tuple(
            Evidence("file", name, f"attachment:{pk}", sha256=sha256) for pk, name, sha256 in files
        ),
    )
