"""Each rule of a batch, on a small simulated run with one fault."""

import numpy as np
import pytest

from tests.budgets.unsaved import findings_of, plain_method, results_of, row, run_data

approx = pytest.approx


class Instrument:
    """1,000 counts for 1 µg/L, with noise, and an internal standard."""

    def __init__(self):
        self.chance = np.random.default_rng(7)

    def read(self, name, kind="sample", true=0.0, gain=1.0, reference=1.0, **more):
        level = 50 + 1000 * true * gain * self.chance.normal(1, 0.003)
        signals = self.chance.normal(level, np.hypot(8, 0.008 * level), 3).tolist()
        if kind in ("standard", "control"):
            more.setdefault("nominal", true)
        return row(name, kind, signals=signals, internal_standard=[1e5 * reference], **more)

    def calibration(self, off=None, series=1, gain=1.0):
        return [
            self.read("Blank", "calibration_blank", series=series),
            *(
                self.read(f"S{x}", "standard", x, gain * (0.6 if x == off else 1), series=series)
                for x in (1, 5, 10, 20, 50, 100)
            ),
        ]

    def blocks(self, gains=(1, 1, 1), blanks=(0, 0, 0), **check):
        """Three samples and then a check and a check blank, three times."""
        rows = [self.read("ICV", "control", 50, **check), self.read("ICB", "check_blank")]
        for block, (gain, blank) in enumerate(zip(gains, blanks, strict=True), start=1):
            rows += [
                self.read(f"{name}{block}", true=x)
                for name, x in zip("LMH", (2, 20, 80), strict=True)
            ]
            rows.append(self.read(f"CCV {block}", "control", 50, gain, **check))
            rows.append(self.read(f"CCB {block}", "check_blank", blank))
        return rows


@pytest.fixture
def icp():
    return Instrument()


def judged(rows, **options):
    """The findings by code, and the samples that are held back."""
    data = run_data(rows, **options)
    held = [name for (name, _), result in results_of(data).items() if result.held_back]
    return {finding.code: finding for finding in findings_of(data)}, held


def test_a_sound_batch_has_no_finding(icp):
    data = run_data([*icp.calibration(), *icp.blocks()])
    assert findings_of(data) == []
    assert [result.findings for result in results_of(data).values()] == [()] * 9


@pytest.mark.parametrize("check", [{}, {"nominal": None}], ids=["nominal", "first reading"])
def test_a_failed_check_holds_back_to_the_last_good_one_and_on_to_the_next(icp, check):
    findings, held = judged([*icp.calibration(), *icp.blocks(gains=(1, 0.67, 1), **check)])
    assert findings["check-failed"].solutions == ("CCV 2",)
    assert held == ["L2", "M2", "H2", "L3", "M3", "H3"]


def test_a_failed_check_does_not_widen_the_others_uncertainty(icp):
    results = results_of(run_data([*icp.calibration(), *icp.blocks(gains=(1, 1, 0.67))]))
    assert results["H1", "Cu"].U_percent < 4


def test_in_no_known_order_a_failed_check_holds_back_all(icp):
    assert len(judged([*icp.calibration(), *icp.blocks(gains=(1, 1, 0.67))], ordered=False)[1]) == 9


def test_the_limits_are_the_methods(icp):
    method = plain_method(batch={"check_low": 60, "check_high": 140})
    assert judged([*icp.calibration(), *icp.blocks(gains=(1, 0.67, 1))], method=method)[1] == []


def test_a_decision_releases_the_results_until_the_readings_change(icp):
    rows = [*icp.calibration(), *icp.blocks(gains=(1, 1, 0.67))]
    decisions = {judged(rows)[0]["check-failed"].key: "Accepted by Ana: the vial ran dry."}
    released = results_of(run_data(rows, decisions=decisions))["H3", "Cu"]
    assert not released.held_back
    assert released.findings[0].message.endswith("the vial ran dry.")
    rows[-2] = icp.read("CCV 3", "control", 50, 0.4)
    assert judged(rows, decisions=decisions)[1] == ["L3", "M3", "H3"]


def test_two_materials_that_share_a_word_are_not_one_check(icp):
    materials = [icp.read(f"CRM {n}", "control", x, nominal=None) for n, x in ((1, 10), (2, 70))]
    assert judged([*icp.calibration(), *materials, *icp.blocks()]) == ({}, [])


def test_a_drift_is_counted_by_the_samples_place(icp):
    data = run_data([*icp.calibration(), *icp.blocks(gains=(0.975, 0.95, 0.925))])
    assert [(one.code, one.holds) for one in findings_of(data)] == [("drift", False)]
    drifts = [
        results_of(data)[name, "Cu"].document.inputs[0].components[0].standard
        for name in ("L1", "H3")
    ]
    assert drifts == approx([0.015, 0.075], abs=0.012)


def test_an_internal_standard_out_of_limits_holds_back_that_solution(icp):
    samples = [icp.read("Brine", true=9, reference=6.4), icp.read("Tap", true=9, reference=0.8)]
    findings, held = judged([*icp.calibration(), *samples])
    assert (list(findings), held) == (["internal-standard"], ["Brine"])


def test_a_high_check_blank_holds_back_the_low_results_around_it(icp):
    findings, held = judged([*icp.calibration(), *icp.blocks(blanks=(0, 0, 0.5))])
    assert (findings["blank-high"].solutions, held) == (("CCB 3",), ["L3"])


def test_one_contaminated_blank_does_not_raise_the_loq_that_judges_it(icp):
    blanks = [icp.read(f"MB{n}", "blank", x) for n, x in enumerate((0, 0, 1.5))]
    findings, held = judged([*icp.calibration(), *blanks, *icp.blocks()])
    assert (findings["blank-high"].solutions, held) == (("MB2",), ["L1", "L2", "L3"])


@pytest.mark.parametrize(("formulas", "held"), [("labunc", 0), ("study", 9)])
def test_a_standard_that_is_off_is_left_out_or_holds_the_line_back(icp, formulas, held):
    method = plain_method(
        formulas=formulas, entries={"f_std.stated_value": 1, "f_std.reference": "-"}
    )
    rows = [*icp.calibration(off=20), *(one for one in icp.blocks() if one["kind"] == "sample")]
    findings, held_back = judged(rows, method=method)
    assert (findings["standard-off"].solutions, len(held_back)) == (("S20",), held)
    if not held:
        assert results_of(run_data(rows, method))["M1", "Cu"].value == approx(20, rel=0.02)


def test_the_instruments_weights_keep_a_standard_that_is_off_and_hold_the_line_back(icp):
    rows = [*icp.calibration(off=20), icp.read("W", true=20)]
    method = plain_method(entries={"c_0.weighting": "1/x"})
    findings, held = judged(rows, method=method)
    assert (findings["standard-off"].solutions, held) == (("S20",), ["W"])
    result = results_of(run_data(rows, method))["W", "Cu"]
    assert 0.5 < result.value - 20 < result.U  # it bends the line, and U allows for that


def line_through(icp, signals):
    standards = [
        row(f"S{x}", "standard", nominal=x, signals=icp.chance.normal(y, 8, 3).tolist())
        for x, y in zip((10, 20, 30, 40, 50), signals, strict=True)
    ]
    return [*standards, row("W", signals=icp.chance.normal(3000, 8, 3).tolist())]


@pytest.mark.parametrize(
    ("signals", "direction", "held"),
    [
        ((5000, 4000, 3000, 2000, 1000), "rises", True),
        ((5000, 4000, 3000, 2000, 1000), "either", False),
        ((2995, 3004, 2998, 2999, 3006), "either", True),
    ],
    ids=["falls", "is meant to fall", "is flat within its noise"],
)
def test_a_line_that_does_not_rise_holds_its_results_back(icp, signals, direction, held):
    method = plain_method(entries={"c_0.direction": direction})
    findings, held_back = judged(line_through(icp, signals), method=method)
    assert ("no-response" in findings, held_back) == (held, ["W"] * held)


def test_a_falling_line_of_a_method_with_the_studies_formulas_stands(icp):
    stated = {"f_std.stated_value": 1, "f_std.reference": "-"}
    rows = line_through(icp, (5000, 4000, 3000, 2000, 1000))
    assert judged(rows, method=plain_method(formulas="study", entries=stated))[1] == []


def diluted(icp, true, factors=(1, 10, 100), gain=1.0, chosen=None):
    return [
        icp.read(
            "A",
            true=true / f,
            gain=gain if f == 1 else 1,
            dilution=f,
            chosen="Salts" * (f == chosen),
        )
        for f in factors
    ]


@pytest.mark.parametrize(
    ("true", "chosen", "factor"), [(60, None, 1), (400, None, 10), (60, 10, 10), (2e4, None, 100)]
)
def test_the_least_diluted_reading_within_the_range_is_taken(icp, true, chosen, factor):
    found = results_of(run_data([*icp.calibration(), *diluted(icp, true, chosen=chosen)]))[
        "A", "Cu"
    ]
    concentration, _, dilution = found.document.inputs
    assert (dilution.value, found.value) == (factor, approx(true, rel=0.03))
    assert any(f", {factor} is taken" in one.text for one in concentration.evidence)


def test_dilutions_within_the_range_that_disagree_hold_the_result_back(icp):
    findings, held = judged([*icp.calibration(), *diluted(icp, 60, gain=0.65)])
    assert ("dilutions-disagree" in findings, held) == (True, ["A"])


@pytest.mark.parametrize(
    ("of", "found", "held"), [("A", 30, []), ("A", 20, ["A"]), ("", 16, ["A", "B"])]
)
def test_a_spike_speaks_for_its_sample_and_a_spiked_blank_for_the_batch(icp, of, found, held):
    samples = [icp.read("A", true=10), icp.read("B", true=10)]
    spike = icp.read("Spike", "spike", found, nominal=20, of=of)
    assert judged([*icp.calibration(), *samples, spike])[1] == held


def test_a_recalibration_serves_the_samples_after_it(icp):
    later = [*icp.calibration(series=2, gain=0.7), icp.read("B", true=30, gain=0.7, series=2)]
    results = results_of(run_data([*icp.calibration(), icp.read("A", true=30), *later]))
    assert [result.value for result in results.values()] == approx([30, 30], rel=0.02)


def test_a_missing_stock_uncertainty_is_said_once_and_touches_no_result(icp):
    method = plain_method(entries={"f_std.stock_percent": None})
    data = run_data([*icp.calibration(), *icp.blocks()], method)
    assert [one.code for one in findings_of(data)] == ["source-missing"]
    assert not any(result.findings for result in results_of(data).values())


def test_the_studies_formula_is_contradicted_by_noise_that_grows(icp):
    method = plain_method(
        formulas="study", entries={"f_std.stated_value": 1, "f_std.reference": "-"}
    )
    assert "study-formula" in judged([*icp.calibration(), *icp.blocks()], method=method)[0]
