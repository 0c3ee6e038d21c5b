"""Tănase and others: weighing and volume from the register, the rest as printed."""

from typing import Any

from budgets.demo.study_setup import StudySetup, days_ago, printed_rows
from budgets.models import Run
from budgets.runs.services.run_rows import DeterminationRow
from budgets.runs.services.runs import create_run, save_run
from budgets.runs.services.samples import create_sample
from instruments.kinds import ItemKind

ISSUER = "Demo, with the figures of Tănase and others"
PAPER = "Tănase and others"
PORTION_G = 0.145
DIGEST_ML = 100
WHAT_IS_COMPUTED = (
    "Weighing and volume are computed from the study’s balance and glassware. Purity, recovery, "
    "repeatability and calibration, about 98 % of the variance, are stated as it prints them."
)
BALANCE = {
    "capacity_g": 220,
    "repeatability_mg": 0.0817,
    "weighings": 10,
    "drift_mg": 0.2,
    "temperature_per_K": 1.5e-4,
}


def enter(setup: StudySetup) -> Run:
    printed = printed_rows("paper-budgets.csv")
    flask, further = _glassware(setup)
    setup.register(ItemKind.BALANCE, "BAL-P", "Analytical balance", BALANCE)
    stock = {"values": [{"value": 9.9, "plus_minus": 0.5, "unit": "mg/L"}]}
    setup.register(ItemKind.REFERENCE_MATERIAL, "RM-P1", "Multi-element standard XXI", stock)
    in_method = {
        "V.further": [{"item": code} for code in further],
        "V.note": "The study counts each of its eleven items of glassware once.",
        "m.note": "The study works the weighing out for 5 g (0.03 %). The real portion is 145 mg.",
    }
    run = create_run(
        user=setup.user,
        version=setup.method("paper", in_method),
        code="Paper study",
        date=days_ago(9),
    )
    samples = list(dict.fromkeys(row["sample"] for row in printed))
    for code in samples:
        create_sample(
            user=setup.user,
            code=code,
            matrix="Office paper",
            reference=PAPER,
            note=WHAT_IS_COMPUTED,
        )
    entries = {
        "m.balance": "BAL-P",
        "V.item": flask,
        "P.material": "RM-P1",
        "P.stated_percent": _percent(printed[0]["purity"]),
        "P.note": (
            "The stock, (9.9 ± 0.5) mg/L, gives 2.92 %. The printed 3.08 % divides by a purity "
            "once more."
        ),
        "γ_0.note": "The study prints no concentration. This one is worked back from its result.",
        **{f"γ_0.stated_percent@{row['element']}": _percent(row["calibration"]) for row in printed},
        **{
            f"{symbol}.reference": f"{PAPER}, budget tables."
            for symbol in ("P", "R", "f_rep", "γ_0")
        },
    }
    determinations = [
        _determination(code, [row for row in printed if row["sample"] == code]) for code in samples
    ]
    return save_run(user=setup.user, run=run, entries=entries, determinations=determinations)


def _glassware(setup: StudySetup) -> tuple[str, list[str]]:
    codes = {}
    for number, row in enumerate(printed_rows("paper-glassware.csv"), start=1):
        kind, volume = row["item"].split()[-1].lower(), float(row["volume_mL"])
        codes[kind, volume] = setup.glassware(
            f"GL-P{number:02}",
            row["item"],
            kind,
            volume,
            float(row["tolerance_mL"]),
            repeatability_mL=float(row["u_repeatability"]),
        )
    return codes.pop(("flask", DIGEST_ML)), list(codes.values())


def _determination(code: str, rows: list[dict[str, str]]) -> DeterminationRow:
    entries: dict[str, Any] = {"m.mass": PORTION_G}
    readings = {}
    for row in rows:
        element = row["element"]
        entries[f"R.stated_percent@{element}"] = _percent(row["recovery"])
        entries[f"f_rep.stated_percent@{element}"] = _percent(row["repeatability"])
        ug_per_L = float(row["w_ug_per_g"]) * PORTION_G / (DIGEST_ML / 1000)
        readings[element] = {"concentrations": [round(ug_per_L, 6)]}
    return DeterminationRow(code, entries, readings)


def _percent(fraction: str) -> float:
    return round(100 * float(fraction), 2)
