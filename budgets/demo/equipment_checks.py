"""A simulated balance and pipette, with checks between their calibrations."""

from random import Random

from budgets.demo.study_setup import StudySetup, days_ago
from instruments.kinds import ItemKind
from instruments.services import plan_checks, record_check

ISSUER = "Simulated for the demo"
SEED = 8655


def enter(setup: StudySetup) -> None:
    random = Random(SEED)
    _balance(setup, random)
    _pipette(setup, random)


def _balance(setup: StudySetup, random: Random) -> None:
    """It is checked every week, and is due today."""
    line = {"expanded_a": 0.24, "expanded_a_unit": "mg", "expanded_b": 1.2e-5, "k": 2}
    figures = {"capacity_g": 220} | line
    item = setup.register(ItemKind.BALANCE, "SIM-B", "Analytical balance", figures, simulated=True)
    plan = plan_checks(
        user=setup.user, item=item, nominal=100, systematic_limit=0.5, interval_days=7
    )
    for weeks in range(10, 0, -1):
        reading = round(random.gauss(100, 0.00012), 4)
        record_check(user=setup.user, plan=plan, day=days_ago(7 * weeks), readings=[reading])


def _pipette(setup: StudySetup, random: Random) -> None:
    """Its seal wears until a check fails, and is then replaced."""
    figures = {"type": "piston_pipette", "volume_mL": 0.2, "tolerance_mL": 0.0016}
    name = "Piston pipette, 200 µL"
    item = setup.register(ItemKind.GLASSWARE, "SIM-P", name, figures, simulated=True)
    plan = plan_checks(
        user=setup.user,
        item=item,
        nominal=200,
        unit="µL",
        systematic_limit=0.8,
        random_limit=0.3,
        interval_days=90,
    )
    for days, mass, note in (
        (380, 199.4, ""),
        (290, 199.1, ""),
        (200, 198.5, ""),
        (110, 197.2, ""),
        (108, 199.5, "After the seal was replaced."),
        (20, 199.3, ""),
    ):
        record_check(
            user=setup.user,
            plan=plan,
            day=days_ago(days),
            readings=[round(random.gauss(mass, 0.2), 2) for _ in range(10)],
            water_temperature=21.5,
            pressure_hPa=1005,
            note=note,
        )
