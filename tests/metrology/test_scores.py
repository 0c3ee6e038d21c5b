import json

import pytest

from labunc.metrology import scores
from tests.cases import CASES

MERCURY, PCB = (
    json.loads((CASES / "field" / f"{name}.json").read_text("utf-8"))
    for name in ("scores-mercury", "certified-pcb")
)


@pytest.mark.parametrize("result", MERCURY["request"]["results"], ids=lambda one: one["laboratory"])
def test_iso_13528_mercury_in_feed(result):
    assigned, sigma = MERCURY["request"]["assigned"], MERCURY["request"]["sigma_pt"]
    difference, u_assigned = result["value"] - assigned["value"], assigned["U"] / assigned["k"]
    assert {
        "z": scores.z_score(difference, sigma),
        "z_prime": scores.z_prime_score(difference, sigma, u_assigned),
        "zeta": scores.zeta_score(difference, result["U"] / result["k"], u_assigned),
        "En": scores.en_score(difference, result["U"], assigned["U"]),
    } == pytest.approx(MERCURY["expected"][result["laboratory"]])


def test_erm_note_1_pcb_in_pork_fat():
    measured, certified = PCB["request"]["measured"], PCB["request"]["certified"]
    u = certified["U"] / certified["k"]
    found = scores.against_certified(**measured, certified=certified["value"], u_certified=u)
    assert (found.difference, found.u, found.significant) == pytest.approx(
        [PCB["expected"][name] for name in ("difference", "u", "significant")]
    )
    assert scores.against_certified(**measured, certified=12.5, u_certified=u).significant
