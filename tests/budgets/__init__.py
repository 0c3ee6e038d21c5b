"""A small laboratory for tests: two elements, one calibration, a balance, a flask and a stock."""

import copy

from budgets.demo import heroin
from budgets.demo.study_setup import StudySetup
from budgets.methods.services import create_method
from budgets.runs.services.run_rows import DeterminationRow, SolutionRow
from budgets.runs.services.runs import create_run, save_run
from instruments.models import Item
from tests.instruments import BALANCE, DAY, STOCK, register_item

METHOD = {
    "equation": "w = c * P * V / m",
    "unit": "µg/g",
    "symbols": [
        {"name": "c", "source": "calibration", "unit": "µg/L"},
        {"name": "P", "source": "certified_value", "label": "Stock"},
        {"name": "V", "source": "volume"},
        {"name": "m", "source": "weighing"},
    ],
    "analytes": [{"name": "Al"}, {"name": "Cu"}],
    "entries": {"P.form": "factor"},
}
EQUIPMENT = {"m.balance": "B-1", "V.item": "F-1", "P.material": "RM-1"}
LEVELS = [10, 20, 40, 60, 80, 100]
SIGNALS = [101.2, 199.1, 401.5, 598.8, 800.9, 999.3]


def equip(user):
    if not Item.objects.filter(code="F-1").exists():
        register_item(user)
        register_item(user, "balance", "B-1", BALANCE)
        register_item(user, "reference_material", "RM-1", STOCK)


def standards():
    return [
        SolutionRow(f"S{x}", "standard", {e: {"nominal": x, "signals": [y]} for e in ("Al", "Cu")})
        for x, y in zip(LEVELS, SIGNALS, strict=True)
    ]


def portion(code="A", mass=0.25, al=500.0, cu=300.0):
    readings = {"Al": {"signals": [al]}, "Cu": {"signals": [cu]}}
    return DeterminationRow(code, {"m.mass": mass}, readings)


def make_run(user, code="R-1", determinations=None, version=None, **method):
    """A computed run of samples A and B. Keywords replace parts of METHOD."""
    equip(user)
    version = version or create_method(
        user=user, name=f"Method of {code}", content=copy.deepcopy(METHOD) | method
    )
    run = create_run(user=user, version=version, code=code, date=DAY)
    if determinations is None:
        determinations = [portion("A"), portion("B", 0.3, 700, 400)]
    return save_run(
        user=user, run=run, entries=EQUIPMENT, solutions=standards(), determinations=determinations
    )


def rows_of(run):
    return [DeterminationRow.of(one) for one in run.determinations.all()]


def result(run, sample="A", analyte="Al"):
    return run.budgets.results().get(sample__code=sample, analyte=analyte)


def heroin_run(user):
    return heroin.enter(StudySetup(user, heroin.ISSUER))
