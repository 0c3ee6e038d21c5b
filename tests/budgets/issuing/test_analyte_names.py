from types import SimpleNamespace

import pytest

from budgets.issuing.analyte_names import element_of_line, printed_name
from tests.budgets.issuing import issue, ready_run, text

LINES = {
    "Ni": ["60 Ni", "60Ni", "Ni60", "Ni-60", "60  Ni  [ He ]", "Ni 231.604", "Ni 232 nm"],
    "Cr": ["52Cr (KED)", "52 -> 52 Cr [ O2 ]", "Cr 267,716 Axial", "Cr_r 267.7", "Cr 357"],
    "Pb": ["208 Pb", "Pb208(LR)", "Pb 220.353"],
}
OTHERS = [
    *("Ni", "Nickel", "90 Sr", "Cs-137", "Pb 210", "235U", "Pb 208/206", "206+207+208 Pb", "Cr 6+"),
    *("52 Cr (VI)", "75 As inorganic", "B12", "B1", "K1", "C12", "CO2", "NO3", "PCB 28", "PM 2.5"),
    *("V 2.5", "SiO2", "P2O5", ""),
]


def test_only_a_plain_line_gives_its_element():
    expected = {name: element for element, names in LINES.items() for name in names}
    expected |= dict.fromkeys(OTHERS, "")
    assert {name: element_of_line(name) for name in expected} == expected


@pytest.mark.parametrize(
    ("method", "printed"),
    [
        ({}, "U (line 238 U)"),
        ({"ratios": True}, "238 U"),
        ({"calibration": None}, "238 U"),
        ({"unit": "mBq/L"}, "238 U"),
        ({"beside": "235 U"}, "238 U"),
    ],
)
def test_a_method_that_may_mean_the_isotope_keeps_its_name(method, printed):
    definition = SimpleNamespace(
        calibration=method.get("calibration", "c"),
        symbol_of=lambda source: method.get("ratios"),
        analytes=[SimpleNamespace(name=name) for name in ("238 U", method.get("beside", "60 Ni"))],
    )
    version, unit = SimpleNamespace(definition=definition), method.get("unit", "µg/L")
    assert (
        str(printed_name(SimpleNamespace(analyte="238 U", unit=unit, version=version))) == printed
    )


def test_a_report_names_the_element_first_wherever_it_names_the_analyte(analyst, qa):
    aluminium = {"name": "27 Al", "lines": [{"name": "Al"}], "limits": {"upper": 1000}}
    ready_run(analyst, qa, analytes=[aluminium, {"name": "Cu"}])
    printed = text(qa, issue(qa, annex=True))
    body, annex = printed.split("Annex: uncertainty budgets")
    assert body.count("Al (line 27 Al)") == body.count("27 Al") == 2  # result and conformity
    assert "Al (line 27 Al) in A" in annex
    assert "Cu in A" in annex
