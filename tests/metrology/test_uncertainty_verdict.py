import numpy as np
import pytest

from labunc.metrology.uncertainty_checks import (
    TRUENESS,
    Check,
    Deviation,
    Replicates,
    blunders,
    control_check,
    duplicate_check,
    reference_checks,
)
from labunc.metrology.uncertainty_verdict import (
    Judgement,
    Verdict,
    chance_of_more,
    judge,
    with_doubts,
)
from tests.benchmarks.verdicts import Laboratory

SOUND = [0.3, -1.2, 0.8, -0.5, 1.6, -0.1, -0.9, 1.1, -1.4, 0.6]  # a mean square of 0.93


def rounds(scores, analyte="Al", u_reference=0.0, lasting=0.0):
    occasions = [[Deviation(score, 1, u_reference, lasting)] for score in scores]
    return reference_checks(analyte, occasions)[0]


def times(factor):
    return [factor * score for score in SOUND]


def test_a_laboratory_with_half_its_u_is_told_and_a_sound_one_is_not():
    laboratory = Laboratory(analytes=3, rounds=8, on_material=10, runs=30)
    sound, half = (laboratory.rates(claimed, seeds=60) for claimed in (1, 0.5))
    assert sound[Verdict.TOO_SMALL] <= 0.05
    assert half[Verdict.TOO_SMALL] >= 0.9


@pytest.mark.parametrize(
    ("factor", "verdict"),
    [(1, Verdict.ABOUT_RIGHT), (2, Verdict.TOO_SMALL), (0.3, Verdict.TOO_LARGE)],
)
def test_ten_rounds_decide(factor, verdict):
    assert judge(rounds(times(factor))).verdict is verdict


def test_small_errors_may_be_luck_where_most_of_u_lasts():
    assert judge(rounds(times(0.4), lasting=0.95)).verdict is Verdict.LARGE_ENOUGH


def test_many_analytes_of_two_rounds_are_two_rounds():
    for scores in ([1, -1], [2.01, 1.5]):
        checks = [check for name in range(50) for check in rounds(scores, str(name))]
        assert judge(checks).verdict is Verdict.UNDECIDED


def test_a_material_counts_once_however_often_it_is_measured():
    def verdict(bias):
        often = Deviation(bias, 1, 0, 0.9, spread=0.19, results=500)
        return judge(reference_checks("Al", [[often]])[0]).verdict

    assert [verdict(0.9), verdict(1.8), verdict(4)] == [Verdict.UNDECIDED] * 2 + [Verdict.TOO_SMALL]


def test_one_lasting_error_is_not_counted_in_every_round():
    biased = [1.8 + 0.3 * score for score in SOUND]
    assert judge(rounds(biased, lasting=0.95)).verdict is Verdict.UNDECIDED
    assert judge(rounds(biased)).verdict is Verdict.TOO_SMALL


def test_uncertain_reference_values_bear_nothing_out():
    assert judge(rounds(times(3.2), u_reference=3)).verdict is Verdict.UNDECIDED


def test_one_analyte_is_named_among_sound_ones():
    checks = [check for name in "ABCDEF" for check in rounds(times(3 if name == "C" else 1), name)]
    found = judge(checks)
    assert (found.verdict, found.only) == (Verdict.TOO_SMALL, ("C",))
    assert found.by_analyte["A"] is Verdict.ABOUT_RIGHT


def test_a_blunder_decides_nothing_but_a_u_that_is_far_too_small_does():
    assert blunders([score**2 for score in [*SOUND, 30]]) == {10}
    assert judge(rounds([*SOUND, 30])).verdict is Verdict.ABOUT_RIGHT
    assert judge(rounds([30])).verdict is Verdict.UNDECIDED
    assert judge(rounds(times(30))).verdict is Verdict.TOO_SMALL


def test_a_control_can_only_prove_u_too_small_and_only_by_its_part():
    def verdict(scatter, u):
        return judge([control_check("Al", times(scatter) * 4, 1, u)[0]]).verdict

    assert verdict(2, u=1.2) is Verdict.TOO_SMALL
    assert {verdict(2, u=5), verdict(1, u=1.2), verdict(0.1, u=1.2)} == {Verdict.UNDECIDED}


def test_a_control_that_steps_once_has_few_degrees_of_freedom():
    assert control_check("Al", [1.0] * 30 + [-1.0] * 30, 1, 1)[0].dof < 4
    assert control_check("Al", [1.0, -1.0] * 30, 1, 1)[0].dof == 59


def test_the_duplicates_of_one_run_count_for_little():
    pair = Replicates(4.0, 1, 1.0, 1.0)
    assert duplicate_check("Al", [[pair] * 40])[0].dof == 5
    assert duplicate_check("Al", [[pair]] * 40)[0].dof == 40


@pytest.mark.parametrize(("n", "lasting", "mean_square"), [(8, 0.5, 3), (12, 0.9, 0.2), (3, 0, 2)])
def test_the_chance_of_a_mean_square_is_that_of_a_simulation(n, lasting, mean_square):
    draw = np.random.default_rng(1).normal
    errors = lasting**0.5 * draw(size=(40_000, 1)) + (1 - lasting) ** 0.5 * draw(size=(40_000, n))
    simulated = np.mean(np.mean(errors**2, axis=1) > mean_square)
    check = Check(TRUENESS, "Al", mean_square, n, 1, lasting)
    assert chance_of_more(check) == pytest.approx(simulated, abs=0.006)


def test_doubt_takes_only_a_favourable_verdict_away():
    good, doubt = Verdict.ABOUT_RIGHT, Verdict.IN_DOUBT
    before = {"Cd": good, "Pb": good, "Ni": Verdict.UNDECIDED}
    after = with_doubts(Judgement(good, None, (), before), {"Pb", "Ni"})
    assert (after.verdict, after.by_analyte) == (good, before | {"Pb": doubt})
    failed = Judgement(Verdict.TOO_SMALL, None, (), {"Pb": Verdict.TOO_SMALL})
    assert with_doubts(failed, {"Pb"}) == failed
