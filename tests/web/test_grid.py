import json
from datetime import date

import pytest
from django import forms
from hypothesis import given, settings
from hypothesis import strategies as st

from labunc.errors import Invalid
from labunc.web.forms import add_refusal
from labunc.web.grid import KEY, Column, GridField


class Samples(forms.Form):
    rows = GridField(
        [
            Column("code", "Sample", required=True),
            Column("mass", "Mass", "number", unit="g"),
            Column("signals", "Signals", "numbers"),
            Column("day", "Day", "date"),
            Column("kind", "Kind", "choice", choices=[("qc", "Control")]),
            Column("note", "Note", read_only=True),
        ],
        max_rows=10,
    )


def posted(*rows, **answers):
    return Samples({"rows": json.dumps(rows)} | {f"rows-{k}": v for k, v in answers.items()})


def masses(*cells, **answers):
    form = posted(*({"code": "S", "mass": cell} for cell in cells), **answers)
    return [row["mass"] for row in form.cleaned_data["rows"]] if form.is_valid() else form


def test_each_kind_of_cell_is_read_and_empty_rows_are_dropped():
    row = {"code": " S1", "mass": "0,26", "signals": "1,5 2,5", "day": "3 Apr 2025"}
    form = posted({}, row | {"kind": "control", "note": "forged", KEY: "7"}, {"code": " "})
    assert form.is_valid()
    assert form.cleaned_data["rows"] == [
        {
            KEY: "7",
            "code": "S1",
            "mass": 0.26,
            "signals": [1.5, 2.5],
            "day": date(2025, 4, 3),
            "kind": "qc",
        }
    ]


def test_a_bad_cell_is_named_as_the_user_sees_it_and_kept():
    form = posted({}, {"code": "S1", "mass": "0,26 0"})
    said = 'Row 2, "Mass (g)": "0,26 0" is not a number. Did you mean 0.260?'
    assert form.errors["rows"] == [said]
    assert "0,26 0" in str(form["rows"])
    assert not Samples().fields["rows"].problems


@pytest.mark.parametrize("place", ["rows.1.mass", "rows[1].mass"])
def test_a_services_refusal_reaches_its_cell_past_empty_rows(place):
    form = posted({"code": "S1"}, {}, {"code": "S2"})
    assert form.is_valid()
    add_refusal(form, Invalid("Too heavy.", place))
    assert form.errors["rows"] == ['Row 3, "Mass (g)": Too heavy.']


@pytest.mark.parametrize(
    ("cells", "read"),
    [
        (["1,234", "0,26"], [1.234, 0.26]),
        (["1,234", "12,345.6"], [1234, 12345.6]),
        (["1.234", "12.345,6"], [1234, 12345.6]),
        (["1.234"], [1.234]),
        ([1.234, "0,26"], [1.234, 0.26]),
        (["0.26", "0,26"], [0.26, 0.26]),
    ],
)
def test_a_doubtful_mark_is_settled_by_its_column(cells, read):
    assert masses(*cells) == read


@pytest.mark.parametrize(
    "cells", [["1,234"], ["1,234", 0.26], ["1,234", "0.26"], ["1.234", "0,26"]]
)
def test_otherwise_the_user_is_asked(cells):
    assert 'name="rows-decimal"' in masses(*cells).as_div()
    assert {masses(*cells, decimal=mark)[0] for mark in ".,"} == {1.234, 1234}


def test_a_doubtful_date_is_settled_by_its_column_or_by_the_user():
    doubtful = {"code": "S", "day": "03/04/25"}
    assert not posted(doubtful).is_valid()
    for form in (
        posted(doubtful, {"code": "S", "day": "13/04/25"}),
        posted(doubtful, dates="day-first"),
    ):
        assert form.is_valid()
        assert form.cleaned_data["rows"][0]["day"] == date(2025, 4, 3)


@pytest.mark.parametrize(
    "text", ["[", "{}", "[1]", "[" * 100_000, '[{"code": "S", "gone": "1"}]'], ids=len
)
def test_a_damaged_table_is_refused(text):
    form = Samples({"rows": text})
    assert not form.is_valid()
    assert "data-grid" in form.as_div()


def test_too_many_rows_are_refused():
    assert "At most 10 rows" in posted(*[{"code": "S"}] * 11).errors["rows"][0]


CELLS = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.text("01,. e-;"),
    lambda inner: st.lists(inner, max_size=3),
    max_leaves=3,
)
NAMES = st.sampled_from([KEY, *(column.name for column in Samples.base_fields["rows"].columns)])


@settings(derandomize=True, deadline=None)
@given(st.lists(st.dictionaries(NAMES, CELLS), max_size=3))
def test_whatever_is_posted_is_read_or_explained(rows):
    form = posted(*rows)
    assert form.is_valid() or all(error.startswith(("Row", "And")) for error in form.errors["rows"])


@pytest.mark.parametrize(("stored", "asked"), [([186.2], False), ([186.2, 90_000.5], True)])
def test_a_point_beside_decimal_commas_goes_by_the_size_of_stored_numbers(stored, asked):
    typed = {"code": "B", "mass": "0,26", "signals": "187.159 186.201"}
    form = posted({"code": "A", "signals": stored}, typed)
    assert form.is_valid() is not asked
    assert asked or form.cleaned_data["rows"][1]["signals"] == [187.159, 186.201]
