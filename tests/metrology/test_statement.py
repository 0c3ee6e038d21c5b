import pytest

from labunc.metrology import statement as write
from tests.metrology.documents import budget, given


@pytest.mark.parametrize(
    ("value", "U", "expected"),
    [
        (35.9788, 2.2048, "(36.0 ± 2.2) g"),
        (9.648, 0.996, "(9.6 ± 1.0) g"),
        (2.675, 0.125, "(2.68 ± 0.13) g"),
        (123456, 1234, "(123500 ± 1200) g"),
        (-0.004, 0.5, "(0.00 ± 0.50) g"),
        (-5.474, 0.1, "(-5.47 ± 0.10) g"),
        (1.2345e-9, 2.3e-11, "(1.235 ± 0.023) × 10⁻⁹ g"),
        (6.02214e23, 1.8e20, "(6.0221 ± 0.0018) × 10²³ g"),
        (0.1 + 0.2, 0, "(0.3 ± 0) g"),
    ],
)
def test_rounds_to_two_digits_of_the_uncertainty(value, U, expected):
    assert write.statement(value, U, "g") == expected


def test_writes_other_figures_without_false_precision_or_false_zeros():
    assert [write.significant(x) for x in (0.012, 999.7, 1.15e-7, None)] == [
        "0.0120",
        "1000",
        "1.15 × 10⁻⁷",
        "–",
    ]
    assert [write.figure(x) for x in (50.0, 187.09, 10000025.0, 0)] == [
        "50",
        "187.09",
        "10000025",
        "0",
    ]
    assert [write.percent(x) for x in (0, 0.01, -12.35)] == ["0.0 %", "< 0.1 %", "-12.4 %"]
    assert [write.probability_text(x) for x in (0, 0.919, 1)] == ["< 0.1 %", "91.9 %", "> 99.9 %"]
    assert [write.dof_text(x) for x in (4.0, 16.74, 376.7, None)] == ["4", "16.7", "377", "∞"]


@pytest.mark.parametrize(("dof", "covered"), [(None, 95), (4, 88)])
def test_a_fixed_k_is_stated_with_the_coverage_that_it_reaches(dof, covered):
    evaluation = budget("y = x", given("x", 1, 0.1, dof=dof))
    assert evaluation.coverage_text == f"k = 2, coverage probability about {covered} %"
