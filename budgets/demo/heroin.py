"""Licsandru and others: aluminium from its raw data, the other three from printed figures."""

import json
from math import sqrt
from typing import Any

from budgets.demo.study_setup import STUDIES, StudySetup, days_ago
from budgets.domain.readings import SolutionKind
from budgets.models import Run
from budgets.runs.services.run_rows import DeterminationRow, SolutionRow
from budgets.runs.services.runs import create_run, save_run
from budgets.runs.services.samples import create_sample
from instruments.kinds import ItemKind

ISSUER = "Demo, with the figures of Licsandru and others"
PAPER = "Licsandru, Nacea and Boscencu"
# The study prints no result for these two. They follow from its u and its relative u.
IMPLIED_UG_PER_G = {"Co": 4.7, "Cu": 3.4}
WHAT_IS_COMPUTED = (
    "Aluminium is computed from the study’s raw data, but for its repeatability. For Mg, Co and Cu "
    "only weighing and volume are computed; the rest is stated as it prints them."
)


def enter(setup: StudySetup) -> Run:
    study = json.loads((STUDIES / "heroin.json").read_text("utf-8"))
    analyser = setup.register(
        ItemKind.ANALYSER, "ICP-H", "ICP-MS", {}, make="PerkinElmer ELAN DRC-e"
    )
    create_sample(
        user=setup.user,
        code="Heroin 1",
        matrix="Seized street heroin",
        reference=PAPER,
        note=WHAT_IS_COMPUTED,
    )
    run = create_run(
        user=setup.user,
        version=setup.method("heroin"),
        code="Heroin study",
        date=days_ago(2),
        analyser=analyser,
    )
    return save_run(
        user=setup.user,
        run=run,
        entries=_equipment(setup, study) | _aluminium(study["Al"]) | _printed(study),
        solutions=_standards(study),
        determinations=[_sample(study)],
    )


def _equipment(setup: StudySetup, study: dict[str, Any]) -> dict[str, Any]:
    flask, stock, spike = study["digest_flask"], study["stock"], study["Al"]["spike"]
    balance = {"capacity_g": 220, "linearity_mg": study["balance"]["linearity_mg"]}
    setup.register(
        ItemKind.BALANCE, "BAL-H", "Analytical balance", balance, make=study["balance"]["model"]
    )
    values = [
        {"analyte": element, "value": stock["mg_per_L"], "unit": "mg/L"}
        | {"plus_minus": stock["plus_minus"], "k": stock["k"]}
        for element in study["standards_ug_per_L"]
    ]
    name = "Multi-element calibration standard 3"
    setup.register(ItemKind.REFERENCE_MATERIAL, "RM-H1", name, {"values": values}, days_left=20)
    value = {"analyte": "Al", "value": spike["stock"]["ug_per_mL"], "unit": "µg/mL"}
    value |= {"plus_minus": spike["stock"]["plus_minus"], "k": spike["stock"]["k"]}
    setup.register(ItemKind.REFERENCE_MATERIAL, "RM-H2", "Aluminium standard", {"values": [value]})
    for_spike = [
        setup.glassware(
            f"GL-H{number}",
            item["item"].capitalize(),
            item["item"].replace(" ", "_"),
            item["volume_mL"],
            item["tolerance_mL"],
        )
        for number, item in enumerate(spike["glassware"], start=2)
    ]
    return {
        "m.balance": "BAL-H",
        "V_s.item": setup.glassware(
            "GL-H1", "Digest flask", "flask", flask["volume_mL"], flask["tolerance_mL"]
        ),
        "f_std.stock": "RM-H1",
        "R.stock": "RM-H2",
        "R.glassware": [{"item": code} for code in for_spike],
    }


def _aluminium(raw: dict[str, Any]) -> dict[str, Any]:
    return {
        "f_std.steps": [
            {"name": f"Standard {number}", "percent": _percent(u)}
            for number, u in enumerate(raw["standards_volume_u_rel"], start=1)
        ],
        "f_std.note@Al": (
            f"Volumes and RSDs are those of {PAPER}, Table 2, and give 0.02687. Their summary "
            "takes 0.02721 instead, and so prints U = 2.22 µg/g."
        ),
        "R.native@Al": raw["sample_readings_ug_per_L"],
        "R.spiked@Al": raw["spike"]["spiked_readings_ug_per_L"],
        "R.added@Al": raw["spike"]["added_ug_per_L"],
        "f_rep.stated_dof": raw["repeatability"]["replicates"] - 1,
    }


def _printed(study: dict[str, Any]) -> dict[str, Any]:
    table = study["summary_table"]
    columns = {
        "f_std": "standards",
        "c_0": "calibration",
        "R": "recovery",
        "f_rep": "repeatability",
    }
    entries: dict[str, Any] = {}
    for symbol, column in columns.items():
        entries[f"{symbol}.reference"] = f"{PAPER}, Table 6."
        for element in study["standards_ug_per_L"]:
            if element != "Al" or symbol == "f_rep":
                printed = table[element][table["columns"].index(column)]
                entries[f"{symbol}.stated_percent@{element}"] = _percent(printed)
    for element, w in IMPLIED_UG_PER_G.items():
        entries[f"c_0.note@{element}"] = (
            f"The study prints no concentration. This one gives the {w} µg/g that its u implies."
        )
    entries["c_0.note@Cu"] += (
        " The study puts the large u down to reading near the limits of the calibration range."
    )
    return entries


def _standards(study: dict[str, Any]) -> list[SolutionRow]:
    raw, rows = study["Al"], []
    for index, (level, signals) in enumerate(raw["signals"].items()):
        readings: dict[str, dict[str, Any]] = {
            element: {"nominal": levels[index]}
            for element, levels in study["standards_ug_per_L"].items()
        }
        # The printed signals are rounded; the printed RSD comes from the unrounded ones.
        rsd = raw["standards_rsd_over_root_n"][index] * sqrt(len(signals))
        readings["Al"] = {"nominal": float(level), "signals": signals, "rsd_percent": _percent(rsd)}
        rows.append(SolutionRow(f"Standard {index + 1}", SolutionKind.STANDARD, readings))
    return rows


def _sample(study: dict[str, Any]) -> DeterminationRow:
    mass, litres = study["sample_mass_g"], study["digest_flask"]["volume_mL"] / 1000
    concentrations = {
        "Al": study["Al"]["sample_readings_ug_per_L"],
        "Mg": [study["Mg"]["c0_ug_per_L"]],
        **{element: [round(w * mass / litres, 2)] for element, w in IMPLIED_UG_PER_G.items()},
    }
    readings = {element: {"concentrations": found} for element, found in concentrations.items()}
    return DeterminationRow("Heroin 1", {"m.mass": mass}, readings)


def _percent(fraction: float) -> float:
    return round(100 * fraction, 5)
