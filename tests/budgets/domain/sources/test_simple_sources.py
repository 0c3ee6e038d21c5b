"""Each expected figure is the formula of docs/reference/formulas.md, worked out here."""

from math import hypot, sqrt
from statistics import mean, stdev

import pytest

from tests.budgets.domain.sources import budget_of
from tests.instruments import register_item

READINGS = [10.1, 10.4, 9.8, 10.0]
S, MEAN = stdev(READINGS), mean(READINGS)
WEIGHING = 2e-4 * sqrt(2 / 3)
FLASK = hypot(0.06 / sqrt(6), 50 * 4 * 2.1e-4 / sqrt(3))
SPIKE = {"native": [10, 10.2, 9.8], "spiked": [18, 18.3, 17.7], "added": 10, "added_percent": 1}
U_SPIKE = sqrt((0.3**2 / 3 + 0.2**2) / 8**2 + 0.01**2)
K = [2 / ratio for ratio in (1.96, 1.97, 1.95)]
COMPONENTS = [
    {"distribution": "rectangular", "width": 0.3},
    {"percent": 2, "k": 2},
    {"distribution": "triangular", "width": 0.6},
]


@pytest.mark.parametrize(
    ("source", "entries", "own", "value", "u"),
    [
        ("stated", {"value": 5, "components": COMPONENTS}, {}, 5, sqrt(0.03 + 0.05**2 + 0.06)),
        ("stated", {"stated_percent": 2, "stated_u": 0.1}, {"value": 5}, 5, hypot(0.1, 0.1)),
        ("readings", {}, {"readings": READINGS}, MEAN, S / 2),
        ("readings", {"readings": READINGS}, {}, MEAN, S / 2),
        ("weighing", {"balance": "B-1"}, {"mass": 0.26}, 0.26, WEIGHING),
        ("weighing", {"balance": "B-1", "weighed": "once"}, {"mass": 1}, 1, 2e-4 / sqrt(3)),
        ("weighing", {"stated_u": 0.001, "reference": "Log"}, {"mass": 2}, 2, 0.001),
        ("volume", {"item": "F-1"}, {}, 50, FLASK),
        ("repeatability", {"results": READINGS}, {}, 1, S / MEAN / 2),
        ("certified_value", {"material": "RM-1", "form": "factor"}, {}, 1, 0.05 / 1.96),
        ("spike_recovery", SPIKE, {}, 1, U_SPIKE),
        ("spike_recovery", SPIKE | {"treatment": "correct"}, {}, 0.8, 0.8 * U_SPIKE),
        ("spike_recovery", SPIKE | {"matrix_percent": 3}, {}, 1, hypot(U_SPIKE, 0.03)),
        (
            "mass_bias",
            {"ratio": 2, "measured": [1.96, 1.97, 1.95]},
            {},
            mean(K),
            stdev(K) / sqrt(3),
        ),
        ("isotope_ratio", {}, {"a": [1.0, 1.2], "b": [1.2, 1.6]}, 1.25, sqrt(0.025 + 0.15**2)),
        (
            "dry_mass",
            {"balance": "B-1"},
            {"wet": 2, "dry": 1.5},
            0.75,
            0.75 * hypot(WEIGHING / 2, WEIGHING / 1.5),
        ),
        ("density", {"density": 1, "u_meter": 5e-5}, {}, 1, hypot(5e-5, 4.2e-4 / sqrt(3))),
    ],
)
def test_a_source_gives_its_formula(analyst, source, entries, own, value, u):
    budget = budget_of(analyst, source, entries, own)
    assert budget.problem == ""
    assert (budget.value, budget.u) == pytest.approx((value, u))


@pytest.mark.parametrize(
    ("source", "entries", "said"),
    [
        ("stated", {"value": 5}, "mark it as exact"),
        ("readings", {"readings": [3, 3, 3]}, "differ"),
        ("weighing", {"mass": 1, "stated_percent": 1}, "Reference"),
        ("weighing", {"mass": 260, "balance": "B-1"}, "beyond B-1"),
        ("dilution", {"factor": 10}, "factor 10"),
        ("spike_recovery", SPIKE | {"treatment": "accept"}, "reason"),
        ("spike_recovery", {"stated_percent": 1, "treatment": "correct"}, "Stated recovery"),
    ],
)
def test_an_uncertainty_is_never_made_up(analyst, source, entries, said):
    budget = budget_of(analyst, source, entries)
    assert budget.u is None
    assert said in budget.problem


def test_a_forgotten_titre_is_not_the_whole_burette(analyst):
    budget = budget_of(analyst, "volume", {"item": "F-1"}, levels={"volume": "determination"})
    assert '"Volume" is missing' in budget.problem


def test_a_certified_value_takes_the_unit_of_its_symbol(analyst):
    budget = budget_of(analyst, "certified_value", {"material": "RM-1"}, unit="µg/L")
    assert (budget.value, budget.u) == pytest.approx((10_000, 500 / 1.96))


@pytest.mark.parametrize(("factor", "steps"), [(100, 2), (10, 1), (1, 0)])
def test_one_pipette_used_twice_errs_the_same_way_twice(analyst, factor, steps):
    register_item(
        analyst, code="P-5", figures={"type": "pipette", "volume_mL": 5, "tolerance_mL": 0.03}
    )
    rows = [
        {"name": "D1", "pipette": "P-5", "flask": "F-1"},
        {"name": "D2", "parent": "D1", "pipette": "P-5", "flask": "F-1"},
    ]
    budget = budget_of(analyst, "dilution", {"steps": rows}, {"factor": factor})
    tolerances = steps * hypot(0.03 / 5, 0.06 / 50) / sqrt(6)
    temperatures = sqrt(2 * steps) * 4 * 2.1e-4 / sqrt(3)
    assert budget.value == pytest.approx(10**steps)
    assert budget.u == pytest.approx(10**steps * hypot(tolerances, temperatures))


def test_a_listed_dilution_is_never_assumed(analyst):
    rows = [{"name": "D1", "pipette": "F-1", "flask": "F-1"}]
    budget = budget_of(analyst, "dilution", {"steps": rows})
    assert '"Dilution factor" is missing' in budget.problem
