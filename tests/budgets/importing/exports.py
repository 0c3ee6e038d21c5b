"""Small simulated exports with known truth: 1000 counts for 1 µg/L, above a background of 50."""

from random import Random

from budgets.importers import read_export
from budgets.importers.standards_table import read_standards
from budgets.importing.work_up.report import work_up
from tests.importers.simulated import as_csv

LEVELS = (1, 5, 10, 50, 100)


def solution(name, kind="sample", *, nominal=None, gain=1, dilution="", **true):
    """`true` are concentrations by analyte. `nominal` is for all of them, or a dict."""
    nominals = nominal if isinstance(nominal, dict) else dict.fromkeys(true, nominal)
    factors = dilution if isinstance(dilution, dict) else dict.fromkeys(true, dilution)
    return [(name, kind, a, nominals.get(a), factors[a], x * gain) for a, x in true.items()]


def calibration(levels=LEVELS, gain=1, name="Std {}", stated=True, analytes=("Cu",), **others):
    rows = solution("Blank", "blank", gain=gain, **dict.fromkeys(analytes, 0), **others)
    for number, x in enumerate(levels, 1):
        nominal = dict.fromkeys(analytes, x) if stated else None
        true = dict.fromkeys(analytes, x) | others
        rows += solution(name.format(number, x), "standard", nominal=nominal, gain=gain, **true)
    return rows


def export(*parts, units=None):
    chance = Random(1)
    rows = [("Name", "Kind", "Analyte", "Nominal", "Unit", "Dilution", "Signal 1", "Signal 2")]
    for name, kind, analyte, nominal, dilution, true in (row for part in parts for row in part):
        analyte = "In (ISTD)" if analyte == "In" else analyte
        level = 50 + 1000 * true
        signals = [f"{chance.gauss(level, 5 + 0.003 * level):.2f}" for _ in range(2)]
        unit = (units or {}).get(analyte, "µg/L")
        rows.append((name, kind, analyte, nominal or "", unit, dilution, *signals))
    return as_csv(rows)


def dated(content, day="2025-03-04"):
    header, *rows = content.decode().splitlines()
    return "\n".join([f"{header},Date", *(f"{row},{day}" for row in rows)]).encode()


def worked_up(*parts, table=None, units=None, **flags):
    file = read_export(export(*parts, units=units), "run.csv")
    return work_up(file, "run", table and read_standards(table), **{"stock_u": 0, **flags})


def values(found):
    return {(one["sample"], one["analyte"]): one["value"] for one in found.results}


def codes(found):
    return [one["code"] for one in found.findings]
