import contextlib
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from labunc.errors import Invalid
from labunc.tables import Ambiguous
from labunc.tables.numbers import decimal_mark, parse_number, parse_numbers


@pytest.mark.parametrize(
    ("value", "spellings"),
    [
        (
            0.26,
            ["0.26", "0,26", "0,260", ",26", " +0.26\u00a0", "2,6E-01", "2.6×10⁻¹", "2.6 x 10^-1"],
        ),
        (1.234, ["1.234", "1,2340", "１.２３４"]),
        (1234.5, ["1,234.5", "1.234,5", "1 234,5", "1\u202f234.5", "1'234.5", "1’234,5"]),
        (1234567, ["1,234,567", "1.234.567", "12,34,567", "1 234 567"]),
        (-1234.567, ["−1234,567", "–1 234,567"]),
        (0.99972, ["0.999 72"]),
    ],
)
def test_spellings(value, spellings):
    assert [parse_number(text) for text in spellings] == [value] * len(spellings)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "-",
        ".",
        "nan",
        "inf",
        "1_000",
        "1e999",
        "1.2.3",
        "1,23,4",
        "12 34",
        "10³",
        "½",
        "5%",
        "<0.1",
    ],
)
def test_what_is_no_number(text):
    with pytest.raises(Invalid):
        parse_number(text)


def test_a_slip_gets_a_suggestion():
    with pytest.raises(Invalid, match=r"Did you mean 0\.260\?"):
        parse_number("0,26 0")


def test_a_comma_before_three_digits_asks_and_either_answer_settles_it():
    with pytest.raises(Ambiguous) as asked:
        parse_number("1,234")
    assert [parse_number("1,234", choice.value) for choice in asked.value.choices] == [1.234, 1234]


def test_a_convention_does_not_overrule_a_clear_number():
    assert [parse_number(text, ",") for text in ("0.26", "1.234")] == [0.26, 1234]


@pytest.mark.parametrize(
    ("cells", "mark"),
    [
        (["1,234", "0,5"], ","),
        (["1,234", "1,234,567"], "."),
        (["1,234", "12"], None),
        (["0,5", "0.5"], None),
    ],
)
def test_a_column_shows_its_mark(cells, mark):
    assert decimal_mark(cells) == mark


@pytest.mark.parametrize(
    "text", ["1.5 2.25", "1,5; 2,25", "1.5, 2.25,", "1.5,2.25", "1,5\r\n2,250"]
)
def test_lists(text):
    assert parse_numbers(text) == [1.5, 2.25]


def test_a_list_whose_commas_could_be_either_is_refused():
    with pytest.raises(Invalid):
        parse_numbers("1,5,2,5")


@settings(derandomize=True)
@given(st.floats(-1e12, 1e12), st.integers(0, 6), st.sampled_from([",.", ".,", " ,", "'."]))
def test_any_number_in_any_convention_comes_back(value, places, marks):
    text = f"{value:,.{places}f}".translate(str.maketrans(",.", marks))
    assert parse_number(text, marks[1]) == float(f"{value:.{places}f}")


@settings(derandomize=True, max_examples=400)
@given(st.text("0123456789.,' eE+-×x^⁻²\u00a0", max_size=10) | st.text(max_size=10))
def test_any_text_is_a_finite_number_or_refused(text):
    with contextlib.suppress(Invalid):
        assert math.isfinite(parse_number(text))
    with contextlib.suppress(Invalid):
        assert all(map(math.isfinite, parse_numbers(text)))
