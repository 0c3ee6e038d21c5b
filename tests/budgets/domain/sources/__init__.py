from budgets.methods.services import create_method
from budgets.runs.services.run_rows import DeterminationRow
from budgets.runs.services.runs import create_run, save_run
from tests.budgets import equip, result
from tests.instruments import DAY


def budget_of(user, source, entries, own=None, **symbol):
    """The budget of y = x, where x has this source. `own` are the determination's entries."""
    equip(user)
    content = {
        "equation": "y = x",
        "symbols": [{"name": "x", "source": source, **symbol}],
        "analytes": [{"name": "Al"}],
    }
    version = create_method(user=user, name="Method", content=content)
    run = create_run(user=user, version=version, code="R", date=DAY)
    save_run(
        user=user,
        run=run,
        entries={f"x.{name}": value for name, value in entries.items()},
        determinations=[DeterminationRow("A", {f"x.{k}": v for k, v in (own or {}).items()})],
    )
    return result(run)
