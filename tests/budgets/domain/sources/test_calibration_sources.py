from dataclasses import replace
from math import hypot, sqrt
from statistics import mean, stdev

import numpy as np
import pytest
from GTC import type_a

from budgets.runs.services.run_rows import DeterminationRow, SolutionRow
from budgets.runs.services.runs import create_run, save_run
from tests.budgets import LEVELS, METHOD, SIGNALS, make_run, portion, result, standards
from tests.instruments import register_item

BLANK = SolutionRow("Zero", "calibration_blank", {"Al": {"signals": [4.0]}})
X, Y = np.array(LEVELS, float), np.array(SIGNALS)


def with_symbol(name, source, **symbol):
    return [*METHOD["symbols"], {"name": name, "source": source, **symbol}]


def input_of(run, name="c", **which):
    return next(given for given in result(run, **which).evaluate().inputs if given.name == name)


def read(x, y, signal):
    slope, intercept = np.polyfit(x, y, 1)
    return (signal - intercept) / slope


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        ({}, read([0, *X], [4, *Y], 500)),
        ({"c.blank": "unused"}, read(X, Y, 500)),
        ({"c.blank": "origin_point"}, read([0, *X], [0, *Y], 500)),
        ({"c.blank": "subtracted_point"}, read([0, *X], [0, *(Y - 4)], 496)),
        ({"c.model": "origin"}, 500 / (X @ Y / (X @ X))),
        ({"c.model": "blank"}, 496 / (X @ (Y - 4) / (X @ X))),
        ({"c.model": "origin", "c.blank": "subtracted"}, 496 / (X @ (Y - 4) / (X @ X))),
    ],
)
def test_the_blank_is_used_as_chosen(analyst, entries, expected):
    run = make_run(analyst)
    save_run(user=analyst, run=run, entries=entries, solutions=[BLANK, *standards()])
    assert input_of(run).value == pytest.approx(expected)


def test_a_standard_that_is_left_out_is_named_with_its_reason(analyst):
    run, (first, *rest) = make_run(analyst), standards()
    save_run(user=analyst, run=run, solutions=[replace(first, left_out="Air bubble"), *rest])
    c = input_of(run)
    assert c.value == pytest.approx(read(X[1:], Y[1:], 500))
    assert any("S10 is not used: Air bubble" in one.text for one in c.input.evidence)


def test_the_internal_standard_takes_out_drift(analyst):
    drift = [1, 0.98, 0.95, 0.9, 0.88, 0.85]
    solutions = [
        SolutionRow(
            f"S{x}", "standard", {"Al": {"nominal": x, "signals": y * d, "internal_standard": d}}
        )
        for x, y, d in zip(LEVELS, SIGNALS, drift, strict=True)
    ]
    sample = DeterminationRow(
        "A", {"m.mass": 1}, {"Al": {"signals": 400, "internal_standard": 0.8}}
    )
    run = make_run(analyst, determinations=[sample])
    save_run(user=analyst, run=run, entries={"c.response": "ratio"}, solutions=solutions)
    assert input_of(run).value == pytest.approx(read(X, Y, 500))


def test_replicates_gain_nothing_against_standards_that_are_means(analyst):
    means = [
        replace(row, readings={"Al": row.readings["Al"] | {"replicates": 3}}) for row in standards()
    ]
    sample = DeterminationRow("A", {"m.mass": 1}, {"Al": {"signals": [499, 500, 501]}})
    run, line = make_run(analyst, determinations=[sample]), type_a.line_fit(LEVELS, SIGNALS)
    assert input_of(run).u == pytest.approx(line.x_from_y([499, 500, 501]).u)
    save_run(user=analyst, run=run, solutions=means)
    assert input_of(run).u == pytest.approx(line.x_from_y([500]).u)


def test_one_standard_asks_for_a_stated_figure(analyst):
    run = make_run(analyst)
    save_run(user=analyst, run=run, entries={"c.model": "origin"}, solutions=standards()[-1:])
    assert "no scatter" in result(run).problem
    save_run(user=analyst, run=run, entries={"c.stated_percent": 3, "c.reference": "Validation"})
    assert (input_of(run).value, input_of(run).u_rel) == pytest.approx((500 / 9.993, 0.03))


def test_a_stated_calibration_still_knows_its_range(analyst):
    sample = DeterminationRow("A", {"m.mass": 1}, {"Al": {"concentrations": 150}})
    run = make_run(analyst, determinations=[sample])
    save_run(user=analyst, run=run, entries={"c.stated_percent": 3, "c.reference": "Validation"})
    assert result(run).finding_codes == ["extrapolation"]


def test_a_sample_beyond_one_line_is_read_on_the_next(analyst):
    lines = [{"name": "Al", "high": 45}, {"name": "Cu", "low": 45}]
    samples = [
        DeterminationRow(code, {"m.mass": 1}, {"Al": {"signals": low}, "Cu": {"signals": high}})
        for code, low, high in (("A", 300, 310), ("B", 690, 700))
    ]
    run = make_run(analyst, determinations=samples, analytes=[{"name": "Ca", "lines": lines}])
    assert input_of(run, analyte="Ca").value == pytest.approx(read(X, Y, 300))
    assert input_of(run, analyte="Ca", sample="B").value == pytest.approx(read(X, Y, 700))


def test_the_blank_correction_is_the_mean_of_the_blanks(analyst):
    symbols = with_symbol("b", "blank", unit="µg/L")
    run = make_run(analyst, equation="w = (c - b) * P * V / m", symbols=symbols)
    blanks = [SolutionRow("B", "blank", {"Al": {"signals": y}}) for y in (11, 15, 12)]
    save_run(user=analyst, run=run, solutions=[*standards(), *blanks])
    found, b = [read(X, Y, y) for y in (11, 15, 12)], input_of(run, "b")
    assert (b.value, b.u, b.dof) == pytest.approx((mean(found), stdev(found) * sqrt(4 / 3), 2))
    assert "No blank was read on Cu" in result(run, analyte="Cu").problem


def test_the_standards_inherit_their_parents_volumes(analyst):
    pipette = {"type": "pipette", "volume_mL": 5, "tolerance_mL": 0.03}
    register_item(analyst, code="P-5", figures=pipette)
    run = make_run(analyst, equation="w = c * f * P * V / m", symbols=with_symbol("f", "standards"))
    steps = [
        {"name": "S100", "pipette": "P-5", "flask": "F-1"},
        {"name": "S10", "parent": "S100", "pipette": "P-5", "flask": "F-1"},
    ]
    entries = {"f.stock": "RM-1", "f.steps": steps, "f.temperature": 0}
    save_run(user=analyst, run=run, entries=entries)
    assert '"S20" was made' in result(run).problem

    save_run(user=analyst, run=run, entries={"f.others_percent": 0.5})
    step = hypot(0.03 / 5, 0.06 / 50) / sqrt(6)
    assert input_of(run, "f").u == pytest.approx(hypot(0.05 / 1.96, step, 2 * step, 2 * 0.005))


STATED = {"c.stated_percent": 2, "c.reference": "Validation"}
LONE = SolutionRow("S", "standard", {"Al": {"nominal": 100, "signals": [1000.0]}})


def findings_with_a_stated_u(user, solutions, reading):
    run = make_run(user, determinations=[DeterminationRow("A", {"m.mass": 1}, {"Al": reading})])
    save_run(user=user, run=run, entries=STATED | {"c.model": "origin"}, solutions=solutions)
    return list(result(run).finding_codes), input_of(run).input.loq


@pytest.mark.parametrize(
    ("signal", "codes"),
    [(500, []), (1100, ["extrapolation"]), (20, ["extrapolation"]), (-5, ["below-loq"])],
)
def test_a_lone_standard_reaches_down_to_a_tenth_if_no_loq_is_known(analyst, signal, codes):
    assert findings_with_a_stated_u(analyst, [LONE], {"signals": [signal]}) == (codes, None)


@pytest.mark.parametrize(("signal", "codes"), [(20, []), (5, ["below-loq"]), (-5, ["below-loq"])])
def test_with_a_stated_u_the_runs_blanks_give_the_loq(analyst, signal, codes):
    blank = SolutionRow("B", "blank", {"Al": {"signals": [1, 2, 3]}})  # s = 1, and the slope is 10
    found = findings_with_a_stated_u(analyst, [LONE, blank], {"signals": [signal]})
    assert found == (codes, pytest.approx(1))


def test_blanks_give_the_loq_without_signals_too(analyst):
    blanks = [SolutionRow("B", "blank", {"Al": {"concentrations": [c]}}) for c in (0.1, 0.2, 0.3)]
    found = findings_with_a_stated_u(analyst, blanks, {"concentrations": [0.5]})
    assert found == (["below-loq"], pytest.approx(1))


def test_a_result_below_the_loq_has_that_one_finding(analyst):
    run = make_run(analyst, determinations=[portion(al=2)])
    assert result(run).evaluate().dof < 12
    assert list(result(run).finding_codes) == ["below-loq"]


def test_the_next_run_takes_over_the_u_of_the_standards_volumes(analyst):
    run = make_run(analyst, equation="w = c * P * V / m * f", symbols=with_symbol("f", "standards"))
    run = save_run(user=analyst, run=run, entries={"f.others_percent": 0.5, **STATED})
    after = create_run(user=analyst, version=run.version, code="R-2", date=run.date, like=run)
    assert after.entries["f.others_percent"] == 0.5
    assert "c.stated_percent" not in after.entries
