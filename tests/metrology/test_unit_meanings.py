"""Units of one dimension that mean different things, and factors that a unit already applies."""

import math

import pytest

from labunc.errors import Invalid
from labunc.metrology import (
    Document,
    Input,
    check_units,
    convert,
    evaluate,
    evaluate_arrays,
    evaluate_many,
    parse_unit,
)
from labunc.metrology.unit_checks import as_stored_by

FRACTIONS = [
    ["mg/kg", "g/g", "% w/w", "wt%", "% (m/m)", "ppmw", "g/100 g", "µg g-1", "% by mass"],
    ["µmol/mol", "mol/mol", "mol %", "% mol", "at%", "mol-%", "ppm (mol/mol)"],
    ["mL/mL", "µL/L", "% v/v", "vol%", "ppmv", "ppm (v/v)", "cm3/m3", "mL/100 mL", "% vol"],
]
ALIKE = [
    ["mg N/L", "mg/L N", "mg/L NO3-N", "mg NO₃⁻-N/L", "mg/L as N", "mg/L (as N)", "mgN/L",
     "mg-N/L", "mg N L-1", "mg/L N-NO3", "mg/L NO3 as N", "g N/m3", "mg/L as nitrogen"],
    ["mg NO3/L", "mg/L NO3", "mg/L NO3-", "mg/l NO₃⁻", "mg/L as NO3", "mg/L nitrate"],
    ["mg/L as CaCO3", "mg CaCO3/L"],
    ["mg Ca/L", "mg/L Ca2+", "mg/L Ca²⁺"],
]  # fmt: skip
BASES = [
    [
        "mg/kg dry",
        "mg/kg d.w.",
        "mg/kg DM",
        "mg kg-1 dw",
        "mg/kg (dry weight)",
        "ppm dry basis",
        "mg/(100 g dry)",
    ],
    ["mg/kg wet", "mg/kg fresh", "mg/kg f.w.", "mg/kg ww", "mg/kg as received", "mg P/kg wet"],
]


def document(equation, unit, **inputs):
    given = [Input(name, value=value, unit=own) for name, (value, own) in inputs.items()]
    return Document(equation, given, unit)


@pytest.mark.parametrize("families", [FRACTIONS, ALIKE, BASES])
def test_a_unit_converts_within_its_kind_and_never_beyond(families):
    for family in families:
        for text in family:
            assert convert(1, text, family[0]) > 0
            assert parse_unit(str(parse_unit(text))) == parse_unit(text)
            for other in (one[0] for one in families if one is not family):
                with pytest.raises(Invalid, match="nothing converts"):
                    convert(1, text, other)
                with pytest.raises(Invalid, match="nothing converts"):
                    check_units("y = x", {"x": text}, other)


def test_a_symbol_is_a_species_only_in_a_content():
    assert convert(1, "J/(kg K)", "J kg-1 K-1") == 1
    assert convert(1, "kg m s-2", "N") == 1
    assert convert(1, "g K/kg", "% K") == pytest.approx(0.1)


X, NITRATE, WET = (420, "µmol/mol"), (44, "mg NO3/L"), (8, "mg/kg wet")


@pytest.mark.parametrize(
    ("equation", "unit", "inputs", "cure"),
    [
        ("y = a * b / c", "mg/kg", [X, (1, "mL"), (9, "mL")], "molar masses"),
        ("y = a * b / c", "mg/kg", [X, (1, "g"), (9, "g")], "molar masses"),
        ("y = a * b", "mg/kg", [X, (1, "")], "molar masses"),
        ("y = a / b", "mg/kg", [X, (95, "%")], "molar masses"),
        ("y = a * b", "µg", [X, (2, "g")], "molar masses"),
        ("y = a + b", "ppm", [X, (2, "mg/kg")], "molar masses"),
        ("y = a / b", "%", [X, (2, "mg/kg")], "molar masses"),
        ("y = 100 * a / b", "% w/w", [(1, "mL"), (9, "mL")], "densities"),
        ("y = a / b", "mol %", [(1, "g"), (9, "g")], "molar masses"),
        ("y = a * b", "mg N/L", [NITRATE, (10, "")], "g N/g NO3"),
        ("y = a * b / c", "mg N/L", [NITRATE, (25, ""), (0.95, "")], "g N/g NO3"),
        ("y = a * b / c", "mg N/kg", [NITRATE, (1, "L"), (9, "g")], "molar masses"),
        ("y = a / b", "mg N/L", [NITRATE, (0.2259, "g N/g NO3")], "molar masses"),
        ("y = a - b", "mg/L", [NITRATE, (1, "mg N/L")], "molar masses"),
        ("y = a + b", "mg/L as CaCO3", [(4, "mg Ca/L"), (1, "mg Mg/L")], "molar masses"),
        ("y = a * b", "mg/kg dry", [WET, (1, "")], "dry fraction"),
        ("y = a * b", "mg/kg dry", [WET, (0.8, "g dry/g wet")], "dry fraction"),
        ("y = a - b", "mg/kg", [WET, (1, "mg/kg dw")], "dry fraction"),
        ("y = a / b", "mg/kg dry", [(1, "mg"), (1, "g wet")], "dry fraction"),
    ],
)
def test_refuses_an_equation_that_does_not_convert(equation, unit, inputs, cure):
    with pytest.raises(Invalid, match=f"unit.*{cure}"):
        evaluate(document(equation, unit, **dict(zip("abc", inputs, strict=False))))


@pytest.mark.parametrize(
    ("equation", "unit", "inputs", "value"),
    [
        ("y = a * b / c", "mg/kg", [X, (44, "g/mol"), (28, "g/mol")], 660),
        ("y = a * b", "mg/kg", [X, (1.5, "(mg/kg)/(µmol/mol)")], 630),
        ("y = a * b", "ppmv", [X, (1, "")], 420),
        ("y = a * b / c", "mg/m3", [(2, "ppmv"), (48, "g/mol"), (24, "L/mol")], 4),
        ("y = a * b / c", "% w/w", [(0.4, "mL/mL"), (0.8, "g/mL"), (1, "g/mL")], 32),
        ("y = a * b", "g/L", [(10, "% v/v"), (0.8, "g/mL")], 80),
        ("y = a / b", "% w/w", [(5, "g/100 mL"), (1.25, "g/mL")], 4),
        ("y = a * b / c", "mg/kg", [(2, "ppm"), (50, "mL"), (5, "mL")], 20),
        ("y = a * b / c", "mg/kg", [(2, "mg"), (10, "mL/mL"), (1, "kg")], 20),
        ("y = a / b", "%", [(1, "mL"), (4, "mL")], 25),
        ("y = a", "ppm", [X], 420),
        ("y = a * b / c", "mg N/L", [NITRATE, (14, "g/mol"), (62, "g/mol")], 44 * 14 / 62),
        ("y = a * b / c", "mg N/L", [NITRATE, (14, "g N/mol"), (62, "g/mol NO3")], 44 * 14 / 62),
        ("y = a * b / c", "mg N/L", [NITRATE, (14, ""), (62, "")], 44 * 14 / 62),
        ("y = a * b", "mg/L NH3", [(1, "mg/L NH4+"), (0.944, "")], 0.944),
        ("y = a * 14 / 62", "mg N/L", [NITRATE], 44 * 14 / 62),
        ("y = a * b", "mg N/L", [NITRATE, (0.25, "g N/g NO3")], 11),
        ("y = a * b + c", "mg N/L", [NITRATE, (0.25, ""), (1, "mg/L NH4-N")], 12),
        ("y = a + b", "mg/L", [(4, "mg Ca/L"), (1, "mg Mg/L")], 5),
        ("y = 2.5 * a + 4.1 * b", "mg/L as CaCO3", [(4, "mg Ca/L"), (1, "mg Mg/L")], 14.1),
        ("y = a / b", "", [(40, "% C"), (4, "% N")], 10),
        ("y = a - b", "mg NO3/L", [NITRATE, (1, "mg/L")], 43),
        ("y = a / b", "mg/kg dry", [WET, (0.1, "")], 80),
        ("y = a / b", "mg/kg dry", [WET, (80, "% DM")], 10),
        ("y = a / b", "mg/kg dry", [WET, (0.8, "g dry/g wet")], 10),
        ("y = a / (1 - b)", "mg/kg dry", [WET, (20, "% w/w")], 10),
        ("y = a * b / c", "mg/kg dry", [WET, (5, "g"), (4, "g")], 10),
        ("y = (a - b) / a", "% w/w", [(2, "g wet"), (1.5, "g dry")], 25),
        ("y = a * b", "mol/L", [(2, "mol/L"), (99, "% w/w")], 1.98),
        ("y = a * b / c", "", [X, (44, "g/mol"), (28, "g/mol")], 660e-6),
        ("y = -log10(a)", "", [(25, "%")], math.log10(4)),
        ("y = log10(a) + 6", "", [(100, "ppm")], 2),
        ("y = 2 * pi * a", "rad/s", [(3000, "rpm")], 100 * math.pi),
        ("y = a", "rad/s", [(50, "Hz")], 100 * math.pi),
        ("y = a", "Hz", [(3000, "rpm")], 50),
        ("y = a", "rpm", [(math.tau, "rad/s")], 60),
        ("y = a * b", "°", [(1, "rpm"), (10, "s")], 60),
        ("y = sin(a)", "", [(0.25, "turn")], 1),
        ("y = sin(2 * pi * a * b)", "", [(50, "Hz"), (5, "ms")], 1),
    ],
)
def test_accepts_an_equation_that_does(equation, unit, inputs, value):
    result = evaluate(document(equation, unit, **dict(zip("abc", inputs, strict=False))))
    assert (result.value, result.findings) == (pytest.approx(value), ())


@pytest.mark.parametrize(
    ("equation", "unit"),
    [
        ("y = -log10(x / 100)", "%"),
        ("y = 2 - log10(x)", "%"),
        ("y = -ln(x) + ln(100)", "%"),
        ("y = exp(-x / 1000)", "‰"),
        ("y = 10^(x * 1e-6)", "ppm"),
        ("y = (1 + x / 100)^3", "%"),
        ("y = (x / 100)^2", "%"),
        ("y = sqrt(x / 100)", "%"),
        ("y = sin(x * pi / 180)", "°"),
    ],
)
def test_finds_a_factor_that_the_unit_already_applies(equation, unit):
    findings = evaluate(document(equation, "", x=(25, unit))).findings
    assert [finding.code for finding in findings] == ["converted-twice"]


def test_a_result_without_a_unit_keeps_its_species_and_basis():
    assert check_units("y = a * b", {"a": "mg N/L", "b": "L"}) == "mg as N"
    assert check_units("y = a / b", {"a": "Bq", "b": "kg dry"}) == "Bq/kg dry"
    assert check_units("y = a * b", {"a": "mg NO3/L", "b": "g N/g NO3"}) == "mg/L as N"


def test_each_document_of_many_is_judged_by_its_own_factor():
    sound, unsound = evaluate_many(
        [document("y = a * f", "mg N/L", a=NITRATE, f=(f, "")) for f in (0.25, 1)]
    )
    assert sound.value == 11
    assert isinstance(unsound, Invalid)


def test_arrays_are_checked_too():
    with pytest.raises(Invalid, match="molar masses"):
        evaluate_arrays("y = x", {"x": [1, 2]}, {}, units={"x": "µmol/mol"}, unit="mg/kg")


@pytest.mark.parametrize(
    ("x", "unit", "value"), [(NITRATE, "mg N/L", 44), ((60, "rpm"), "rad/s", 1)]
)
def test_what_the_first_release_stored_keeps_its_figure_and_gets_a_finding(x, unit, value):
    result = evaluate(as_stored_by("1.0.0", document("y = x", unit, x=x)))
    assert result.value == pytest.approx(value)
    assert [finding.code for finding in result.findings] == ["unit-mismatch"]
