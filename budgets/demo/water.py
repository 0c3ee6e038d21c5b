"""Chochorek and others print no raw data, so all here is simulated from their printed figures."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Any

from budgets.demo.study_setup import STUDIES, StudySetup, days_ago
from budgets.domain.definition import Line
from budgets.domain.readings import SolutionKind
from budgets.domain.validation import kinds
from budgets.models import Method, Run
from budgets.runs.services.run_rows import DeterminationRow, SolutionRow
from budgets.runs.services.runs import create_run, save_run
from budgets.runs.services.samples import create_sample
from budgets.validation.services.control_periods import start_period
from budgets.validation.services.studies import create_study
from instruments.kinds import ItemKind
from labunc.accounts.models import User

ISSUER = "Demo, with the figures of Chochorek and others"
PAPER = "Chochorek and others"
SEED = 1
UNIT = "mg/L"
CONTROL = "Surface water control"
BASELINE = 60  # results, as in the study
COUNTS_AT_TOP = 100_000
NOISE = 0.004  # of a reading, as a fraction of the line's highest standard
SPOILT = {"Zn": 4.5}  # the run's control lies this many s too high, to show the finding
# Each metal as a fraction of its range; then Ca and Mg in mg/L. Soft water takes their first lines.
SAMPLES = {
    "River 1": ("Hard river water", 0.25, {"Ca": 68.0, "Mg": 11.5}),
    "River 2": ("River water below an outfall", 0.7, {"Ca": 104.0, "Mg": 23.0}),
    "River 3": ("Soft mountain stream", 0.1, {"Ca": 1.9, "Mg": 0.38}),
}


@dataclass(frozen=True)
class Metal:
    """The printed figures: percentages, and the LOD in mg/L."""

    name: str
    lines: tuple[Line, ...]
    precision: float
    trueness: float
    proficiency: float
    sampling: float
    lod: float

    @property
    def level(self) -> float:
        """The concentration of the control and of the reference material."""
        return self.lines[-1].standards[-1] / 2


class Simulation(Random):
    def around(self, centre: float, percent: float) -> float:
        return _rounded(self.gauss(centre, centre * percent / 100))

    def signals(self, line: Line, concentration: float, count: int) -> dict[str, Any]:
        fraction = concentration / line.standards[-1]
        if fraction > 2:
            return {"flag": "saturated"}
        return {
            "signals": [round(COUNTS_AT_TOP * self.gauss(fraction, NOISE)) for _ in range(count)]
        }

    def readings(self, metals: list[Metal], truth: Callable[[Metal], float]) -> dict[str, Any]:
        levels = {metal: truth(metal) for metal in metals}
        return {
            line.name: self.signals(line, level, 3)
            for metal, level in levels.items()
            for line in metal.lines
        }


def enter(setup: StudySetup, qa: User) -> Run:
    version, draw = setup.method("water"), Simulation(SEED)
    metals = _metals(version.definition.lines_of)
    _validate(setup, version.method, metals, draw)
    start_period(
        user=qa,
        method=version.method,
        control=CONTROL,
        starts=days_ago(330),
        size=BASELINE,
        reason=f"The study takes its precision from {BASELINE} results.",
    )
    analyser = setup.register(
        ItemKind.ANALYSER, "ICP-W", "ICP-OES", {"u_percent": 1}, make="PerkinElmer Optima 2000 DV"
    )
    run = create_run(
        user=setup.user,
        version=version,
        code="River water study",
        date=days_ago(3),
        analyser=analyser,
        simulated=True,
    )
    samples = []
    for code, (matrix, fraction, major) in SAMPLES.items():
        create_sample(user=setup.user, code=code, matrix=matrix, note="Simulated.")
        truth = {m: major.get(m.name, draw.around(2 * m.level * fraction, 15)) for m in metals}
        samples.append(DeterminationRow(code, readings=draw.readings(metals, truth.__getitem__)))
    return save_run(
        user=setup.user, run=run, solutions=_solutions(metals, draw), determinations=samples
    )


def _metals(lines: dict[str, tuple[Line, ...]]) -> list[Metal]:
    printed = csv.DictReader((STUDIES / "water.csv").read_text("utf-8").splitlines())
    shares = ("precision", "trueness_crm", "trueness_pt", "sampling")
    columns = (*(f"{share}_percent" for share in shares), "lod_mg_per_L")
    return [
        Metal(
            row["element"],
            lines[row["element"]],
            *(float(row[column]) for column in columns),
        )
        for row in printed
        if row["lod_mg_per_L"]  # a second line repeats the first one's figures, but has no LOD
    ]


def _validate(setup: StudySetup, method: Method, metals: list[Metal], draw: Simulation) -> None:
    def study(
        kind: str,
        name: str,
        truth: str,
        days: range,
        figures: Callable[[Metal], dict[str, float]],
        **details: Any,
    ) -> None:
        names = {m: m.lines[0].name if kinds.KINDS[kind].by_line else m.name for m in metals}
        create_study(
            user=setup.user,
            method=method,
            kind=kind,
            name=name,
            unit=UNIT,
            simulated=True,
            reference=f"Simulated, with the {truth} of {PAPER} as the truth.",
            rows=[
                {"date": days_ago(day), "values": {names[m]: figures(m) for m in metals}}
                for day in days
            ],
            **details,
        )

    def on_material(metal: Metal) -> dict[str, float]:
        return {"result": draw.around(metal.level * metal.trueness / 100, metal.precision)}

    def in_test(metal: Metal) -> dict[str, float]:
        assigned = draw.around(metal.level, 25)
        result = draw.around(assigned * metal.proficiency / 100, metal.precision)
        return {"result": result, "assigned": assigned, "s_R": 12, "laboratories": 30}

    def twice(metal: Metal) -> dict[str, float]:
        level = draw.around(metal.level, 25)
        return {which: draw.around(level, metal.sampling) for which in ("first", "second")}

    def blank(metal: Metal) -> dict[str, float]:
        return {"result": _rounded(draw.gauss(0, metal.lod / 3))}

    values = [
        {"analyte": m.name, "value": m.level, "unit": UNIT, "plus_minus": m.level / 50, "k": 2}
        for m in metals
    ]
    name = "Surface water reference material"
    material = setup.register(
        ItemKind.REFERENCE_MATERIAL, "RM-W1", name, {"values": values}, simulated=True
    )
    both = "precision and trueness in Table 1"
    study(kinds.MATERIAL, name, both, range(320, 20, -30), on_material, material=material)
    study(kinds.PROFICIENCY, "Four test items", both, range(300, 20, -70), in_test)
    study(kinds.CONTROL, CONTROL, both, range(330, 6, -4), on_material)
    study(kinds.DUPLICATES, "Field duplicates", "sampling in Table 2", range(320, 20, -15), twice)
    study(kinds.BLANKS, "Reagent blanks", "LOD in Table 1", range(340, 320, -1), blank)


def _solutions(metals: list[Metal], draw: Simulation) -> list[SolutionRow]:
    lines = [line for metal in metals for line in metal.lines]
    standards = [
        SolutionRow(
            f"Standard {index + 1}",
            SolutionKind.STANDARD,
            {
                line.name: {"nominal": level} | draw.signals(line, level, 1)
                for line, level in zip(lines, levels, strict=True)
            },
        )
        for index, levels in enumerate(zip(*(line.standards for line in lines), strict=True))
    ]

    def control(metal: Metal) -> float:
        centre = metal.level * metal.trueness / 100
        if metal.name in SPOILT:
            return centre * (1 + SPOILT[metal.name] * metal.precision / 100)
        return draw.around(centre, metal.precision)

    return [*standards, SolutionRow(CONTROL, SolutionKind.CONTROL, draw.readings(metals, control))]


def _rounded(number: float) -> float:
    return float(f"{number:.4g}")
