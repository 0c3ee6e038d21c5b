"""Chochorek and others print no raw data, so all here is simulated from their printed figures."""

from collections.abc import Mapping, Sequence
from typing import Any

from budgets.demo.study_setup import StudySetup, days_ago, rounded
from budgets.demo.water_figures import INSTRUMENT_PERCENT, Metal, Simulation, printed_metals
from budgets.domain.readings import SolutionKind
from budgets.domain.validation import kinds
from budgets.models import Method, Run
from budgets.runs.services.run_rows import DeterminationRow, SolutionRow
from budgets.runs.services.runs import create_run, save_run
from budgets.runs.services.samples import create_sample, update_sample
from budgets.validation.services.control_periods import start_period
from budgets.validation.services.studies import create_study
from instruments.kinds import ItemKind
from labunc.accounts.models import User
from labunc.metrology.results import percent_of
from labunc.metrology.statement import significant

ISSUER = "Demo, with the figures of Chochorek and others"
PAPER = "Chochorek and others"
SEED = 1
UNIT = "mg/L"
CONTROL = "Surface water control"
BASELINE, ON_MATERIAL = 60, 10  # results, as in the study
DUPLICATES = BLANKS = 20  # the study does not say
MAJOR = ("Ca", "Mg")
SPOILT = {"Zn": 4.5}  # the run's control lies this many s too high, to show the finding
# Each metal as a fraction of its range; then Ca and Mg in mg/L. Soft water takes their first lines.
SAMPLES = {
    "River 1": ("Hard river water", 0.25, {"Ca": 68.0, "Mg": 11.5}),
    "River 2": ("River water below an outfall", 0.7, {"Ca": 104.0, "Mg": 23.0}),
    "River 3": ("Soft mountain stream", 0.1, {"Ca": 1.9, "Mg": 0.38}),
}
WHY_TOTALS_DIFFER = (
    "Sampling, precision, instrument and random effects are as printed. The rest of the study’s "
    "totals is calibration and recovery, whose data and levels it does not print: here they are "
    "simulated. It also multiplies its calibration’s u by Student’s t (2.31), and labunc does not."
)

Figures = Mapping[str, float]


def enter(setup: StudySetup, qa: User) -> Run:
    version, draw = setup.method("water"), Simulation(SEED)
    metals = printed_metals(version.definition.lines_of)
    _validate(setup, version.method, metals, draw)
    start_period(
        user=qa,
        method=version.method,
        control=CONTROL,
        starts=days_ago(330),
        size=BASELINE,
        reason=f"The study takes its precision from {BASELINE} results.",
    )
    certified = {"u_percent": INSTRUMENT_PERCENT}
    analyser = setup.register(
        ItemKind.ANALYSER, "ICP-W", "ICP-OES", certified, make="PerkinElmer Optima 2000 DV"
    )
    stocks = [
        {"analyte": m.name, "value": m.stock, "plus_minus": m.stock_plus_minus, "unit": UNIT}
        for m in metals
    ]
    name = "ICP standard solution IV and magnesium standard"
    setup.register(ItemKind.REFERENCE_MATERIAL, "RM-W2", name, {"values": stocks})
    run = create_run(
        user=setup.user,
        version=version,
        code="River water study",
        date=days_ago(3),
        analyser=analyser,
        simulated=True,
        note="The control is made to fail for Zn, to show the finding.",
    )
    truths = {}
    for code, (matrix, fraction, major) in SAMPLES.items():
        sample = create_sample(user=setup.user, code=code, matrix=matrix)
        truths[sample] = {
            m: major.get(m.name, draw.around(2 * m.level * fraction, 15)) for m in metals
        }
    run = save_run(
        user=setup.user,
        run=run,
        entries={f"c_0.note@{metal.name}": _on_its_total(metal) for metal in metals},
        solutions=_solutions(metals, draw),
        determinations=[
            DeterminationRow(sample.code, readings=draw.readings(truth))
            for sample, truth in truths.items()
        ],
    )
    for sample, truth in truths.items():
        ours = {one.analyte: percent_of(one.u or 0, one.value or 0) for one in sample.budgets.all()}
        update_sample(user=setup.user, sample=sample, note=_beside_the_study(ours, truth))
    return run


def _on_its_total(metal: Metal) -> str:
    printed = " and ".join(f"{percent:g} %" for percent in metal.combined)
    return (
        f"For {metal.name} the study prints a combined u of {printed}. Its printed sources make "
        f"{significant(metal.printed_parts, 2)} %. {WHY_TOTALS_DIFFER}"
    )


def _beside_the_study(ours: Mapping[str, float | None], truth: Mapping[Metal, float]) -> str:
    pairs = ", ".join(
        f"{metal.name} {significant(ours[metal.name], 2)} ({metal.combined_at(level):g})"
        for metal, level in truth.items()
    )
    return (
        f"Simulated. Combined u in per cent as loaded, with that of {PAPER} in brackets: {pairs}.\n"
        f"{WHY_TOTALS_DIFFER} For the upper lines of Ca and Mg its totals are less than its own "
        "printed sources."
    )


def _validate(setup: StudySetup, method: Method, metals: list[Metal], draw: Simulation) -> None:
    def study(
        kind: str, name: str, printed: str, rows: Sequence[dict[str, Any]], **details: Any
    ) -> None:
        create_study(
            user=setup.user,
            method=method,
            kind=kind,
            name=name,
            unit=UNIT,
            simulated=True,
            reference=f"Simulated, to have the {printed} of {PAPER}.",
            rows=rows,
            **details,
        )

    def on_material(count: int) -> dict[str, list[Figures]]:
        means = {metal: metal.level * metal.trueness / 100 for metal in metals}
        return {
            metal.name: _results(draw.series(count, mean, mean * metal.precision / 100))
            for metal, mean in means.items()
        }

    values = [
        {"analyte": m.name, "value": m.level, "unit": UNIT, "plus_minus": m.level / 50, "k": 2}
        for m in metals
    ]
    name = "Surface water reference material"
    material = setup.register(
        ItemKind.REFERENCE_MATERIAL, "RM-W1", name, {"values": values}, simulated=True
    )
    twice: dict[str, list[Figures]] = {
        m.name: [{"first": a, "second": b} for a, b in draw.pairs(DUPLICATES, m.level, m.sampling)]
        for m in metals
    }
    blanks = {m.lines[0].name: _results(draw.series(BLANKS, 0, m.lod / 3)) for m in metals}
    both = "precision and trueness in Table 1"
    study(kinds.MATERIAL, name, both, _dated(on_material(ON_MATERIAL), 320, 30), material=material)
    study(kinds.PROFICIENCY, "Four test items", "trueness in Table 1", _test_items(metals))
    study(kinds.CONTROL, CONTROL, both, _dated(on_material(BASELINE), 330, 5))
    study(kinds.DUPLICATES, "Field duplicates", "sampling in Table 2", _dated(twice, 320, 15))
    study(kinds.BLANKS, "Reagent blanks", "LOD and LOQ in Table 1", _dated(blanks, 340, 1))


def _results(series: Sequence[float]) -> list[Figures]:
    return [{"result": result} for result in series]


def _dated(columns: Mapping[str, Sequence[Figures]], first: int, step: int) -> list[dict[str, Any]]:
    """Make a study's rows, from `first` days ago on."""
    return [
        {"date": days_ago(first - step * index), "values": dict(zip(columns, row, strict=True))}
        for index, row in enumerate(zip(*columns.values(), strict=True))
    ]


def _test_items(metals: list[Metal]) -> list[dict[str, Any]]:
    """The study's one round: two items for major components, and two for the other metals."""
    items = (
        ("Major components 1", True, 0.8),
        ("Major components 2", True, 1.3),
        ("Metals, natural", False, 0.4),
        ("Metals, fortified", False, 1.3),
    )

    def found(metal: Metal, assigned: float) -> Figures:
        result = rounded(assigned * metal.proficiency / 100)
        return {"result": result, "assigned": rounded(assigned), "s_R": 12, "laboratories": 30}

    return [
        {
            "date": days_ago(150),
            "label": label,
            "values": {
                m.name: found(m, m.level * part) for m in metals if (m.name in MAJOR) == major
            },
        }
        for label, major, part in items
    ]


def _solutions(metals: list[Metal], draw: Simulation) -> list[SolutionRow]:
    lines = {line: metal for metal in metals for line in metal.lines}
    standards = [
        SolutionRow(
            f"Standard {index + 1}",
            SolutionKind.STANDARD,
            {
                line.name: {"nominal": level} | draw.signals(lines[line], line, level, 1)
                for line, level in zip(lines, levels, strict=True)
            },
        )
        for index, levels in enumerate(zip(*(line.standards for line in lines), strict=True))
    ]

    def control(metal: Metal) -> float:
        centre = metal.level * metal.trueness / 100
        return centre * (1 + SPOILT.get(metal.name, 0) * metal.precision / 100)

    readings = draw.readings({metal: control(metal) for metal in metals})
    return [*standards, SolutionRow(CONTROL, SolutionKind.CONTROL, readings)]
