"""Standard addition from files. The textbook's silver: (17.26, u 0.748) µg/L."""

import pytest

from budgets.domain.method_templates import templates
from budgets.importers import read_export
from budgets.importing.services import imports
from budgets.importing.work_up.report import work_up
from labunc.errors import Invalid
from tests.budgets.importing import budget, empty_run, imported, previewed
from tests.budgets.importing.exports import calibration, solution, values, worked_up
from tests.importers.simulated import as_csv

SILVER = dict(zip(range(0, 35, 5), (0.32, 0.41, 0.52, 0.6, 0.7, 0.77, 0.89), strict=True))
TEXTBOOK = pytest.approx((17.2605364, 0.74787064))


def named(pattern, scale=1):
    rows = [(pattern.format(x * scale) if x else "S1", y) for x, y in SILVER.items()]
    return as_csv([("Name", "Ag signal"), *rows])


def with_column(heading, name=lambda x: "S1", scale=1):
    rows = [(name(x), x * scale, y) for x, y in SILVER.items()]
    return as_csv([("Sample", heading, "Ag absorbance"), *rows])


@pytest.fixture
def run(analyst):
    method = templates()["standard_addition"].content | {"analytes": [{"name": "Ag"}]}
    return empty_run(
        analyst, **{k: v for k, v in method.items() if k != "analytes"}, analytes=["Ag"]
    )


@pytest.mark.parametrize(
    "file",
    [
        named("S1 +{}"),
        named("S1 + {} ppb"),
        named("s1+{:g}mg/L", 0.001),
        with_column("Added (µg/L)"),
        with_column("Ag added (mg/L)", scale=0.001),
        with_column("Addition", name=lambda x: f"S1 add {x // 5}" if x else "S1"),
        with_column("Note", name="S1 +{}".format, scale=0),
    ],
)
def test_names_or_a_column_give_the_textbook_figures(analyst, run, file):
    seen = previewed(analyst, run, file)
    assert any("with 5 µg/L of Ag added" in doubt for doubt in seen.plan.doubts)
    found = budget(imports.import_upload(user=analyst, seen=seen, confirmed=True), "S1", "Ag")
    assert (found.value, found.u) == TEXTBOOK


def test_a_file_alone_gets_the_method_of_standard_addition(analyst):
    file = named("S1 + {} ppb")
    (result,) = work_up(read_export(file), "run").results
    assert ((result["value"], result["u"]), result["unit"]) == (TEXTBOOK, "µg/L")

    ordinary = as_csv([("Name", "Nominal (µg/L)", "Ag signal")])
    ordinary += as_csv([*((f"Std {x}", x, y) for x, y in SILVER.items()), ("W", "", 0.5)])
    runs = [
        imports.run_from_export(user=analyst, file=(f"{n}.csv", content))
        for n, content in enumerate([ordinary, file, ordinary, file])
    ]
    assert [one.version for one in runs[:2]] == [one.version for one in runs[2:]]
    assert budget(runs[3], "S1", "Ag").value == pytest.approx(17.2605364)


def test_the_blank_is_subtracted_and_repeated_rows_are_replicates(analyst, run):
    rows = [("Blank", 0, 100), ("Blank +10", 10, 1100)]
    for sample, true, slope in (("S1", 4, 70), ("S2", 12, 40)):
        rows += [(sample, x, 100 + slope * (true + x)) for x in (0, 5, 10, 15)]
    read = [(name, x, y + e + x % 2 / 9) for name, x, y in rows for e in (-1, 0, 1)]
    imported(analyst, run, as_csv([("Name", "Added", "Ag cps"), *read]))
    found = {one.sample.code: one.value for one in run.budgets.results()}
    assert found == pytest.approx({"S1": 4, "S2": 12}, rel=1e-3)


def test_additions_are_divided_by_their_internal_standard(analyst, run):
    injected = (1, 0.9, 1.1, 0.95, 1.2, 0.85, 1.05)
    rows = [("S1", x, y * v, 500 * v) for (x, y), v in zip(SILVER.items(), injected, strict=True)]
    imported(analyst, run, as_csv([("Name", "Added", "Ag area", "ISTD area"), *rows]))
    found = budget(run, "S1", "Ag")
    assert (found.value, found.u) == TEXTBOOK


def test_an_addition_to_an_unknown_sample_is_asked_about(analyst, run):
    file = with_column("Added (µg/L)", name=lambda x: f"Flask {x}" if x else "S1")
    with pytest.raises(Invalid, match="To which sample was Flask 5"):
        imported(analyst, run, file)
    imported(analyst, run, file, {f"row.{n}.spike_of": "S1" for n in range(1, 7)})
    found = budget(run, "S1", "Ag")
    assert (found.value, found.u) == TEXTBOOK


def test_beside_standards_a_plus_in_a_name_is_no_addition():
    samples = [solution(name, Cu=20) for name in ("T0", "T0 +10", "T0 +20")]
    assert len(values(worked_up(calibration(), *samples))) == 3


def test_beside_standards_a_column_of_additions_gives_spikes(analyst):
    rows = [(f"Std {x}", x, "", 1000 * x + x % 3) for x in (1, 5, 10, 50)]
    rows += [("Water 1", "", 0, 8000), ("Water 1", "", 10, 18000)]
    header = ("Name", "Nominal (µg/L)", "Added (µg/L)", "Cu signal")
    run = imported(analyst, empty_run(analyst, formulas="labunc"), as_csv([header, *rows]))
    assert budget(run).value == pytest.approx(8, rel=1e-3)
    assert run.solutions.get(kind="spike").readings["Cu"]["nominal"] == 10


def test_an_unreadable_addition_does_not_pass_for_none():
    with pytest.raises(Invalid, match='Row 3, column B: "about 5" is not a plain number'):
        read_export(with_column("Added").replace(b"S1,5,", b"S1,about 5,"))


@pytest.mark.parametrize("heading", ["Added (µL)", "Acid added"])
def test_other_things_that_were_added_are_not_read(heading):
    export = read_export(with_column(heading))
    assert [one.name for one in export.analytes] == ["Ag"]
    assert not any(r.added for one in export.solutions for r in one.readings.values())
