import contextlib

import hypothesis
import pint
import pytest
from hypothesis import strategies as st

from labunc.errors import Invalid
from labunc.metrology import check_units, convert, parse_unit
from labunc.metrology.units.catalogue import MEANINGS
from tests.metrology.documents import budget, given

SPELLINGS = {
    "µg/L": ["ug/l", "μg/L", "ug L-1", "µg·L⁻¹", "µg.L-1", "ug*L^-1", "mcg / litre", "UG/L"],
    "mg/(100 g)": ["mg/100g", "mg/100 g", "mg 100g-1", "mg (100 g)⁻¹", "mg per 100 g"],
    "mL": ["ml", "cm3", "cm³", "cm^3", "cc", "ML"],
    "mg/dm²": ["mg/dm2", "mg dm-2", "mg/dm**2"],
    "mol/L": ["M", "mol dm-3", "mmol/mL"],
    "mg/kg": ["ppm", "PPM", "µg/g", "mg/kg dw", "g/t", "mg N/kg"],
    "ng/kg": ["ppt"],
    "g/(100 g)": ["%", "% w/w", "% (m/m)", "wt%"],
    "g/dL": ["% w/v"],
    "°C": ["degC", "℃", "ºC", "deg C", "° C"],
    "counts/s": ["cps", "CPS"],
    "1/K": ["K-1", "/K", "1/°C"],
}  # fmt: skip


@pytest.mark.parametrize(("unit", "spellings"), SPELLINGS.items())
def test_reads_units_as_laboratories_type_them(unit, spellings):
    assert [convert(1, spelling, unit) for spelling in spellings] == [1] * len(spellings)


def test_the_catalogue_agrees_with_pints_own():
    full = pint.UnitRegistry()
    ours_alone = {"counts", "eq", "IU", "U", "CFU", "NTU", "pH", "dB", "cps", "cpm", "AU", "Da"}
    ours_alone |= {"°C", "Δ°C", "ppb", "ppt", "ppq", "rpm", "rev", "Torr", "Bq"}
    names = {MEANINGS[symbol][1] for symbol in ours_alone}
    for symbol, (_, name) in MEANINGS.items():
        if name not in names:
            base = full.Quantity(1, symbol).to_base_units()
            assert convert(1, symbol, f"{base.units:~C}") == pytest.approx(base.magnitude), symbol


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Mg/L", "Did you mean mg"),
        ("MM", "mM or mm"),
        ("J/mol K", "two ways"),
        ("mgg/L", 'Did you mean "mg"'),
        ("mg%", "two ways"),
        ("°F", "°C or K"),
        ("mg/", "cannot be read"),
        ("mg/0 g", "cannot be read"),
        ("m^99", "power"),
    ],
)
def test_refuses_what_is_unknown_or_ambiguous(text, words):
    with pytest.raises(Invalid, match=words):
        parse_unit(text)


def test_ppm_is_never_taken_for_a_concentration():
    with pytest.raises(Invalid, match="density"):
        convert(1, "ppm", "mg/L")


def test_converts_inside_sums_and_gives_sensitivities_per_input_unit():
    evaluation = budget("y = a - b", given("a", 2, 0.003, "g"), given("b", 500, 4, "mg"), unit="mg")
    assert (evaluation.value, evaluation.u) == pytest.approx((1500, 5))
    assert evaluation.sensitivities == {"a": 1000, "b": -1}


@pytest.mark.parametrize(
    ("equation", "a", "b", "unit", "value"),
    [
        ("y = log10(a / b)", (1, "g"), (1, "mg"), "", 3),
        ("y = a * sin(b)", (2, "m"), (30, "°"), "cm", 100),
        ("y = a / (1 - b)", (19, "mg/kg"), (5, "%"), "ppm", 20),
        ("y = sqrt(a * b)", (1, "m"), (1, "cm"), "cm", 10),
        ("y = a * b^2", (2, "mg/dm2"), (10, "cm"), "mg", 2),
        ("y = a - b", (25, "°C"), (20, "°C"), "K", 5),
        ("y = a - b", (300, "K"), (295, "K"), "°C", 5),
        ("y = a - b", (300, "K"), (20, "°C"), "K", 6.85),
        ("y = (a + b) / 2", (25, "°C"), (15, "°C"), "K", 293.15),
        ("y = a + b", (20, "°C"), (500, "mK"), "°C", 20.5),
        ("y = a + b", (1, "K"), (20, "°C"), "K", 294.15),
        ("y = a - b", (20, "°C"), (1, "Δ°C"), "K", 292.15),
        ("y = a * b", (300, "K"), (1, ""), "°C", 26.85),
        ("y = 1 + a * b", (2e-4, "1/°C"), (5, "°C"), "", 1.001),
        ("y = a / b", (10, "°C"), (2, "min"), "°C/h", 300),
        ("y = 100 * a / b", (1, ""), (4, ""), "%", 25),
    ],
)
def test_works_units_through_the_equation(equation, a, b, unit, value):
    inputs = given("a", a[0], unit=a[1]), given("b", b[0], unit=b[1])
    assert budget(equation, *inputs, unit=unit).value == pytest.approx(value)


@pytest.mark.parametrize(
    ("equation", "a", "b", "unit", "words"),
    [
        ("y = a + b", "g", "mL", "", "units of one kind"),
        ("y = a * (b - 20)", "g", "°C", "", "no unit"),
        ("y = a * exp(b)", "g", "s", "", "pure number"),
        ("y = a / (100 - b)", "g", "%", "", "write 1 in place of 100"),
        ("y = a / b", "J", "°C", "J/K", "temperature or a difference"),
        ("y = a / b", "°C", "°C", "", "temperature or a difference"),
        ("y = a - b", "°C", "K", "", "temperature or a difference"),
        ("y = a / b", "J", "J/K", "°C", "temperature or a difference"),
        ("y = a / b", "g", "L", "mol/L", "molar mass"),
        ("y = a / b", "g", "litter", "", 'Input "b"'),
    ],
)
def test_refuses_units_that_do_not_fit(equation, a, b, unit, words):
    with pytest.raises(Invalid, match=words):
        check_units(equation, {"a": a, "b": b}, unit)


def test_without_a_unit_the_result_takes_that_of_its_inputs():
    assert check_units("y = a * b", {"a": "ug L-1"}) == "ug L-1"
    assert check_units("y = a / b", {"a": "mg", "b": "mL"}) == "mg/mL"
    assert budget("y = a / b", given("a", 1, unit="mg"), given("b", 2, unit="g")).value == 0.0005


PIECES = [*"/*.^-() 012%°⁻²", "100", "mg", "L", "mol", "C", "K", "cm", "e", "(1/2)"]


@hypothesis.settings(derandomize=True, max_examples=500, deadline=None)
@hypothesis.given(st.text() | st.lists(st.sampled_from(PIECES), max_size=7).map("".join))
def test_any_text_is_refused_or_reads_back_from_its_tidy_spelling(text):
    tidy = None
    with contextlib.suppress(Invalid):
        tidy = str(parse_unit(text))
    if tidy is not None:
        assert convert(1, text, tidy, difference=True) == pytest.approx(1)
