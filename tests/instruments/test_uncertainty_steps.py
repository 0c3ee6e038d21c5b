import csv
import json
from importlib.resources import files
from math import hypot, sqrt

import pytest

from instruments.register import Register
from labunc.errors import Invalid
from tests.instruments import BALANCE, DAY, FLASK, STOCK, register_item

STUDIES = files("budgets") / "demo" / "studies"
PAPER_GLASSWARE = list(csv.DictReader((STUDIES / "paper-glassware.csv").open(encoding="utf-8")))
HEROIN = json.loads((STUDIES / "heroin.json").read_text(encoding="utf-8"))["Al"]["printed"]
PIPETTE = {"type": "graduated_pipette", "volume_mL": 5, "tolerance_mL": 0.03}
LOADS = [(3, 0.02), (11, 0.06), (101, 0.19), (210, 0.30)]


@pytest.fixture
def certified(analyst):
    def certified(kind, figures, **fields):
        register_item(analyst, kind, "X-1", figures, **fields)
        return Register(DAY).certified("X-1", kind)

    return certified


@pytest.mark.parametrize("row", PAPER_GLASSWARE, ids=lambda row: row["item"] + row["volume_mL"])
def test_the_paper_studys_glassware(certified, row):
    figures = {name: row[name] for name in ("volume_mL", "tolerance_mL")}
    figures |= {"type": row["item"], "repeatability_mL": row["u_repeatability"]}
    assert certified("glassware", figures).volume().u == pytest.approx(float(row["u_mL"]), abs=1e-4)


def test_the_heroin_studys_flask(certified):
    worked = certified("glassware", FLASK).volume()
    assert worked.u / 50 == pytest.approx(HEROIN["u_rel_Vs"], abs=5e-6)


def test_the_heroin_studys_balance(certified):
    worked = certified("balance", BALANCE).weighing(0.26)
    assert worked.u * 1000 == pytest.approx(HEROIN["u_m_mg"], abs=5e-5)


def test_the_paper_studys_balance(certified):
    figures = {"repeatability_mg": 0.0817, "drift_mg": 0.2, "temperature_per_K": 1.5e-4}
    balance = certified("balance", {"capacity_g": 220, **figures})
    assert balance.weighing(5).u == pytest.approx(0.0017, abs=5e-5)
    assert balance.weighing(0.145).u / 0.145 == pytest.approx(0.0012, abs=5e-5)


@pytest.mark.parametrize(("mass", "u_mg"), [(0.2, 0.02), (3, 0.06), (100, 0.19), (210, 0.30)])
def test_a_balance_by_load(certified, mass, u_mg):
    loads = [{"below_g": below, "u_mg": u} for below, u in LOADS]
    balance = certified("balance", {"capacity_g": 220, "loads": loads})
    assert balance.weighing(mass, by_difference=False).u == pytest.approx(u_mg / 1000)
    with pytest.raises(Invalid, match="reach 210 g"):
        balance.weighing(215)


def test_a_balance_by_check_weighings(certified):
    check = {"weight_g": 1, "u_weight_mg": 0.015, "mean_g": 1.00003, "s_mg": 0.04, "n": 10}
    balance = certified("balance", {"capacity_g": 220, "checks": [check]})
    u_mg = balance.weighing(0.5, by_difference=False).u * 1000
    assert u_mg == pytest.approx(hypot(0.04, 0.03, 0.015))


def test_the_tolerance_stays_whole_for_part_of_a_pipette(certified):
    pipette = certified("glassware", PIPETTE)
    assert pipette.volume(1, temperature_half_range=0).u == pytest.approx(0.03 / sqrt(6))


@pytest.mark.parametrize(
    ("figures", "volume", "said"),
    [(PIPETTE, 6, "beyond X-1"), (PIPETTE, 0, "greater than zero"), (FLASK, 25, "one mark")],
)
def test_a_volume_that_the_item_cannot_measure_is_refused(certified, figures, volume, said):
    with pytest.raises(Invalid, match=said):
        certified("glassware", figures).volume(volume)


def test_a_calibrated_volume_replaces_the_nominal_one(certified):
    figures = {
        "type": "flask",
        "volume_mL": 50,
        "calibrated_mL": 49.98,
        "expanded_mL": 0.02,
        "k": 2,
    }
    worked = certified("glassware", figures).volume(50, temperature_half_range=0)
    assert (worked.value, worked.u) == pytest.approx((49.98, 0.01))


@pytest.mark.parametrize(
    ("coverage", "divisor"),
    [
        ({"k": 2}, 2),
        ({"confidence_percent": 95}, 1.959964),
        ({"confidence_percent": 95, "dof": 5}, 2.570582),
        ({}, sqrt(3)),
    ],
)
def test_the_ways_to_certify_a_value(certified, coverage, divisor):
    value = {"analyte": "Pb", "value": 10, "plus_minus": 0.5, "unit": "mg/L", **coverage}
    material = certified("reference_material", {"values": [value]})
    assert material.certified_value("pb").u == pytest.approx(0.5 / divisor)
    with pytest.raises(Invalid, match="no certified value for Cd, only for Pb"):
        material.certified_value("Cd")


def test_each_analyte_of_a_stock_is_its_own_shared_effect(certified):
    stock = certified("reference_material", STOCK)
    al, again, mg = (stock.certified_value(a).components[0].shared for a in ("Al", "Al", "Mg"))
    assert al == again != mg
    assert "X-1" in al
    assert "C-25" in al


def test_density(certified):
    figures = STOCK | {"density_g_per_mL": 1.02, "u_density_g_per_mL": 0.00005}
    worked = certified("reference_material", figures).density()
    assert worked.u == pytest.approx(hypot(0.00005, 1.02 * 2.1e-4 * 2 / sqrt(3)))


@pytest.mark.parametrize(("is_set", "shared"), [(False, ["tolerance"]), (True, [])])
def test_only_a_single_piece_shares_its_tolerance(certified, is_set, shared):
    components = certified("glassware", FLASK, is_set=is_set).volume().components
    assert [component.label for component in components if component.shared] == shared


def test_a_simulated_item_says_so_in_its_evidence(certified):
    worked = certified("analyser", {"u_percent": 1}, simulated=True).instrument_factor()
    assert worked.u == 0.01
    assert [evidence.kind for evidence in worked.evidence] == ["certificate", "simulated"]
