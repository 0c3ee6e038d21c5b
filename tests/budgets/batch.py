"""A simulated batch, stored: standards, checks, blanks, an internal standard and nine samples."""

import numpy as np

from budgets.assembly.recompute import recompute
from budgets.methods.services import create_method
from budgets.models import Determination, Sample, Solution
from budgets.runs.services.runs import create_run
from tests.budgets.unsaved import plain_method
from tests.instruments import DAY

ANALYTES = ("Cu", "Zn")


def solution(name, kind, level, **more):
    """`gain` scales Cu's signal, `spike` one of its readings, and `matrix` every signal."""
    return {"name": name, "kind": kind, "level": level, **more}


def standards(**more):
    blank = solution("Blank", "calibration_blank", 0, **more)
    return [blank, *(solution(f"Std {x}", "standard", x, **more) for x in (1, 5, 10, 50, 100))]


def sequence(changes=None):
    """Three checks that are all called CCV. `changes` are by name, or for those by "CCV 1" on."""
    rows = [*standards(), solution("ICV", "control", 25)]
    labels = [row["name"] for row in rows]
    for block in (1, 2, 3):
        waters = [f"W{n}" for n in range(3 * block - 2, 3 * block + 1)]
        rows += [solution(name, "sample", 20) for name in waters]
        rows += [solution("CCV", "control", 50), solution("CCB", "check_blank", 0)]
        labels += [*waters, f"CCV {block}", f"CCB {block}"]
    return [row | (changes or {}).get(label, {}) for row, label in zip(rows, labels, strict=True)]


def batch_run(user, rows=None, analytes=ANALYTES, code="B-1", **method):
    content = plain_method(analytes, entries={"c_0.response": "ratio"}) | method
    version = create_method(user=user, name=f"Method of {code}", content=content)
    run = create_run(user=user, version=version, code=code, date=DAY)
    chance = np.random.default_rng(1)
    for at, row in enumerate(rows or sequence()):
        readings = {name: _reading(row, name, chance) for name in analytes}
        common = {"position": at, "sequence": at, "series": row.get("series", 1)}
        common |= {"run": run, "readings": readings}
        if row["kind"] != "sample":
            Solution.objects.create(name=row["name"], kind=row["kind"], **common)
            continue
        sample = Sample.objects.get_or_create(code=row["name"])[0]
        number = run.determinations.filter(sample=sample).count() + 1
        entries = {"d.factor": row["dilution"]} if "dilution" in row else {}
        Determination.objects.create(sample=sample, number=number, entries=entries, **common)
    recompute(user, run)
    return run


def _reading(row, analyte, chance):
    is_hit, matrix = analyte == ANALYTES[0], row.get("matrix", 1)
    signal = 200 + 5000 * row["level"] * (row.get("gain", 1) if is_hit else 1)
    signals = matrix * chance.normal(signal, np.hypot(15, 0.008 * signal), 3)
    signals[1] *= row.get("spike", 1) if is_hit else 1
    reading = {"signals": signals.tolist(), "internal_standard": [1e5 * matrix] * 3}
    return reading | ({"nominal": row["level"]} if row["kind"] in ("standard", "control") else {})
