"""What the preview proposes, before anything is stored."""

import pytest

from budgets.domain.lines import Fitting
from budgets.importers import Analyte
from budgets.importing.plan.matching import candidates
from tests.budgets.importing import CALIBRATION, empty_run, previewed
from tests.importers.simulated import as_csv, content_of, rows_of

IN_FILE = ["63 Cu [ No Gas ]", "63 Cu [ He ]", "65 Cu [ He ]", "Al 396.152", "Al 308.215", "Co"]


@pytest.mark.parametrize(
    ("line", "found"),
    [
        ("Cu", IN_FILE[:3]),
        ("⁶⁵Cu", ["65 Cu [ He ]"]),
        ("Cu-63 He", ["63 Cu [ He ]"]),
        ("Cu 63 H2", []),
        ("Al 396.153 nm", ["Al 396.152"]),
        ("Al 308", ["Al 308.215"]),
        ("Al 27", []),
        ("Co 59", ["Co"]),
        ("C", []),
    ],
)
def test_lines_are_matched_by_element_mass_and_mode(line, found):
    assert candidates(line, line, [Analyte(name) for name in IN_FILE]) == found


def nominals(plan):
    return list(plan.matched[0].nominals.values()), plan.matched[0].nominals_from


def test_nominals_come_from_the_file_before_the_method(analyst):
    run = empty_run(analyst, levels=[5.1, 10.2, 20.4])
    assert nominals(previewed(analyst, run, "qtegra.csv").plan) == ([5, 10, 20], "the file")
    assert nominals(previewed(analyst, run, "masshunter.csv").plan) == (
        [5.1, 10.2, 20.4],
        "the run or method",
    )


def test_names_only_suggest_nominals_and_in_the_methods_unit(analyst):
    run = empty_run(analyst, symbols=[CALIBRATION | {"unit": "mg/L"}])
    plan = previewed(analyst, run, "masshunter.csv").plan
    assert nominals(plan) == ([0.005, 0.01, 0.02], "their names")
    assert "suggested by the standards' names" in plan.doubts[0]


def test_levels_that_the_file_contradicts_are_not_taken(analyst):
    plan = previewed(analyst, empty_run(analyst, levels=[50, 100, 200]), "masshunter.csv").plan
    assert nominals(plan) == ([5, 10, 20], "their names")


def test_falling_standards_get_falling_levels(analyst):
    content = b"Name,Kind,Cu (cps)\nA,standard,2000\nB,standard,1010\nC,standard,490\n"
    plan = previewed(analyst, empty_run(analyst, levels=[0, 5, 10, 20]), content).plan
    assert nominals(plan) == ([20, 10, 5], "the run or method")


def instrument_with_internal_standard():
    """Its line goes through the origin, with a slope of 0.02 in the ratio."""
    rows = [("Name", "Kind", "Cu nominal (µg/L)", "Cu (cps)", "Cu (µg/L)", "Rh ISTD (cps)")]
    for i, (c, drift) in enumerate([(5, 1), (10, 0.9), (20, 1.1), (7.3, 0.8), (15.2, 1.2)]):
        kind, nominal = ("standard", c) if i < 3 else ("sample", "")
        rows.append((f"N{i}", kind, nominal, 1000 * c * drift, c, 50000 * drift))
    return as_csv(rows)


def test_an_internal_standard_is_applied_if_the_instrument_did(analyst):
    run = empty_run(analyst)
    (used,) = previewed(analyst, run, instrument_with_internal_standard()).plan.comparisons
    (unused,) = previewed(analyst, run, "qtegra.csv").plan.comparisons
    assert (used.match.internal_standard, unused.match.internal_standard) == ("Rh ISTD", "")
    assert used.ours[4] == pytest.approx(15.2)


def test_the_methods_own_fit_stays_and_the_instruments_is_suggested(analyst):
    run = empty_run(analyst, entries={"c.model": "origin"})
    (comparison,) = previewed(analyst, run, "qtegra.csv").plan.comparisons
    assert comparison.match.fitting.model == "origin"
    assert comparison.suggestion.fitting == Fitting("blank")
    assert comparison.difference > 1


def test_only_the_blank_of_the_calibration_calibrates(analyst):
    rows = rows_of("qtegra.csv")
    plan = previewed(analyst, empty_run(analyst), as_csv([*rows, rows[4]])).plan
    kinds = [row.kind for row in plan.rows]
    assert kinds == ["calibration_blank", *["standard"] * 3, "sample", "control", "blank"]


def test_a_second_calibration_is_not_mixed_with_the_first(analyst):
    rows, run = rows_of("qtegra.csv"), empty_run(analyst)
    content = as_csv(rows[:9] + rows[4:9])
    for series, used in (("1", range(5)), ("2", range(5, 10)), ("all", range(10))):
        plan = previewed(analyst, run, content, {"series": series}).plan
        assert [row.index for row in plan.rows if not row.left_out] == list(used)
        assert "holds 2 calibrations" in plan.doubts[0]


def test_a_dilution_that_the_file_does_not_show_is_noticed(analyst):
    rows = rows_of("qtegra.csv")
    rows[8][8] = "125"
    plan = previewed(analyst, empty_run(analyst), as_csv(rows)).plan
    assert plan.comparisons[0].ours[4] == pytest.approx(12.5, rel=1e-3)
    assert "Water 1 are a multiple of ours" in plan.doubts[0]


def test_a_unit_that_does_not_convert_is_a_problem_until_corrected(analyst):
    run, content = empty_run(analyst), content_of("qtegra.csv").replace(b"Y (ppb)", b"Y (mV)")
    assert '"mV" cannot be converted' in previewed(analyst, run, content).plan.problems[0]
    plan = previewed(analyst, run, content, {"line.unit.Cu": "mg/L"}).plan
    assert (plan.problems, nominals(plan)[0]) == ((), [5000, 10000, 20000])


def test_figures_far_from_the_instruments_have_to_be_confirmed(analyst):
    doubled = {f"nominal.{row}.Cu": x for row, x in ((1, 10), (2, 20), (3, 40))}
    plan = previewed(analyst, empty_run(analyst), "qtegra.csv", doubled).plan
    assert plan.comparisons[0].suggestion is None
    assert "differ from the instrument's by more than 10 %" in plan.doubts[0]
