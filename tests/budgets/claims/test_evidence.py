from math import hypot

import pytest

from budgets.claims.tables import uncertainty_table, verdict_tone
from budgets.validation.services.control_periods import start_period
from labunc.metrology.uncertainty_verdict import Verdict
from tests.budgets.claims import draft_of, measure, proficiency, scattered, stated_method
from tests.budgets.validation import baseline, day, material, rows, study


def evidence(version):
    return draft_of(version).statement.evidence


@pytest.mark.parametrize(
    ("percent", "verdict", "words"),
    [
        (5, Verdict.ABOUT_RIGHT, "U is about right: results lie 0.95 times"),
        (10, Verdict.TOO_SMALL, "U is too small: results lie 1.9 times"),
        (1.5, Verdict.TOO_LARGE, "U is too large"),
    ],
)
def test_proficiency_tests_decide(analyst, version, percent, verdict, words):
    proficiency(analyst, version, scattered(percent))
    found = evidence(version)
    assert (found.verdict, found.by_analyte) == (verdict, {"Al": verdict})
    assert found.line.startswith(words)
    assert "on 10 proficiency rounds" in found.line


def test_without_evidence_it_says_so(version):
    assert evidence(version).verdict is Verdict.UNDECIDED
    assert evidence(version).line.startswith("Not enough evidence")


def test_a_score_is_in_its_own_unit_and_leaves_sampling_out(analyst):
    version = stated_method(analyst, "sampling")
    study(analyst, version, "duplicates", rows([{"first": 80, "second": 120}]))
    measure(analyst, version)
    proficiency(analyst, version, [112_000], 100_000, unit="µg/L")
    (score,) = evidence(version).scores
    assert (score.z, score.U) == pytest.approx((1.5, 10_000))
    assert (score.zeta, score.En) == pytest.approx((12 / hypot(5, 1), 12 / hypot(10, 2)))


def test_the_items_of_one_day_are_one_round(analyst, version):
    figures = {"assigned": 100, "s_R": 8, "laboratories": 100}
    table = [{"date": day(0), "values": {"Al": figures | {"result": x}}} for x in scattered(5)]
    study(analyst, version, "proficiency", table)
    assert evidence(version).verdict is Verdict.UNDECIDED
    assert "on 1 proficiency round)" in evidence(version).line


@pytest.mark.parametrize(
    ("assigned", "unit", "why"), [(5000, "mg/L", "Outside the levels"), (100, "g", "Its unit")]
)
def test_what_cannot_be_held_against_the_claim_keeps_its_z(analyst, version, assigned, unit, why):
    proficiency(analyst, version, [1.08 * assigned], assigned, unit=unit)
    (score,) = evidence(version).scores
    assert (score.z, score.zeta, score.counted) == (pytest.approx(1), None, False)
    assert score.note.startswith(why)


def test_a_blunder_is_named_and_left_out(analyst, version):
    proficiency(analyst, version, [*scattered(5), 1000])
    found = evidence(version)
    assert (found.verdict, found.scores[-1].counted) == (Verdict.ABOUT_RIGHT, False)
    assert "ζ reaches 3 for Al: find the cause." in found.remarks


@pytest.mark.parametrize(("level", "verdict"), [(104, Verdict.UNDECIDED), (125, Verdict.TOO_SMALL)])
def test_a_material_is_tested_for_bias_and_counts_once(analyst, version, level, verdict):
    crm = material(analyst, value=100, u=1)
    study(analyst, version, "reference_material", rows(scattered(2, level) * 5), material=crm)
    found = evidence(version)
    assert (found.verdict, found.scores[0].biased) == (verdict, True)
    assert found.scores[0].zeta == pytest.approx((level * 1.0006 - 100) / hypot(5, 1))


def test_a_recovery_that_is_corrected_for_is_no_error(analyst):
    version = stated_method(analyst, "reference_recovery", **{"f.treatment": "correct"})
    crm = material(analyst, value=100, u=1)
    study(analyst, version, "reference_material", rows(scattered(2, 70)), material=crm)
    measure(analyst, version)
    assert evidence(version).verdict is Verdict.UNDECIDED
    assert "corrects its results" in evidence(version).scores[0].note


@pytest.mark.parametrize(("percent", "verdict"), [(5, Verdict.UNDECIDED), (10, Verdict.TOO_SMALL)])
def test_a_control_is_held_against_what_changes_between_runs(analyst, percent, verdict):
    lasting = {"f.value": 1, "f.components": [{"percent": 3}], "f.nature": "systematic"}
    version = stated_method(analyst, "stated", **lasting, **{"f.reference": "Test"})
    measure(analyst, version)
    baseline(analyst, version, scattered(percent) * 4)
    found = evidence(version)
    assert found.verdict is verdict
    assert found.scatter[0].predicted_percent == pytest.approx(5)
    assert found.scatter[0].observed_percent == pytest.approx(percent * 0.978, rel=0.02)


@pytest.mark.parametrize(
    ("percent", "verdict", "tone"),
    [(5, Verdict.ABOUT_RIGHT, "good"), (8.5, Verdict.IN_DOUBT, "warn")],
)
def test_scatter_that_cannot_prove_u_too_small_puts_it_in_doubt(analyst, percent, verdict, tone):
    """With 5 % between runs and 12 % lasting, u is 13 %; a scatter of 8.5 % makes it only 14.7."""
    lasting = {"f.value": 1, "f.components": [{"percent": 12}], "f.nature": "systematic"}
    version = stated_method(analyst, "stated", **lasting, **{"f.reference": "Test"})
    measure(analyst, version)
    proficiency(analyst, version, scattered(13))
    baseline(analyst, version, scattered(percent) * 4)
    statement = draft_of(version).statement
    found = statement.evidence
    assert (found.verdict, found.by_analyte) == (verdict, {"Al": verdict})
    assert verdict_tone(found) == uncertainty_table(statement).rows[0][-1].tone == tone


@pytest.mark.parametrize("tens", [2, 3])
def test_it_says_why_the_precision_cites_fewer_runs(analyst, version, tens):
    baseline(analyst, version, scattered(5) * tens)
    remarks = " ".join(evidence(version).remarks)
    assert ("cites 20 runs" in remarks) == ("verdict cites 30" in remarks) == (tens == 3)


def test_a_new_lot_of_the_control_is_no_scatter(analyst, qa, version):
    baseline(analyst, version, scattered(5) * 2 + scattered(5, 150) * 2)
    start_period(user=qa, method=version.method, control="QC", starts=day(-80), reason="New lot")
    assert [one.ratio for one in evidence(version).scatter] == pytest.approx([1, 1], abs=0.03)


@pytest.mark.parametrize(("singles", "verdict"), [(4, Verdict.TOO_SMALL), (0, Verdict.UNDECIDED)])
def test_duplicates_count_unless_the_results_are_means_that_hold_them(
    analyst, version, singles, verdict
):
    for number in (1, 2):
        measure(analyst, version, number, [(89, 111)] * 3 + [100] * singles)
    found = evidence(version)
    assert found.scatter[0].ratio == pytest.approx(22 / 2**0.5 / 5)
    assert found.verdict is verdict


def test_field_duplicates_say_nothing_of_a_u_without_sampling(analyst, version):
    study(analyst, version, "duplicates", rows([{"first": 70, "second": 130}] * 10))
    found = evidence(version)
    assert (found.verdict, found.scatter[0].counted) == (Verdict.UNDECIDED, False)
