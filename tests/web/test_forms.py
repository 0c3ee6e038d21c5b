import datetime as dt

from django import forms

from labunc.errors import Conflict, Invalid
from labunc.web.forms import DateField, NumberField, NumbersField, UnitField, refusals_on


class Portion(forms.Form):
    mass = NumberField(positive=True)
    readings = NumbersField(required=False)
    day = DateField()
    unit = UnitField()


SOUND = {"mass": "0,26", "readings": "1,5 2,5", "day": "3 Apr 2025", "unit": "mg/kg"}


def test_a_decimal_comma_and_a_written_month_are_read():
    form = Portion(SOUND)
    assert form.is_valid()
    assert list(form.cleaned_data.values()) == [0.26, [1.5, 2.5], dt.date(2025, 4, 3), "mg/kg"]


def test_each_mistake_is_marked_at_its_field_and_kept():
    typed = {"mass": "0", "readings": "1 two", "day": "03/04/25", "unit": "furlongs per g"}
    form = Portion(typed)
    assert set(form.errors) == set(typed)
    assert all(f'value="{text}"' in str(form) for text in typed.values())


def test_a_stored_number_comes_back_with_every_digit():
    for mass in (0.1 + 0.2, 1.234, 1e-7, 1234.0):
        shown = Portion(initial={"mass": mass})["mass"].value()
        assert Portion.base_fields["mass"].clean(shown) == mass


def test_a_refusal_goes_to_its_field_or_else_above_the_form():
    form = Portion(SOUND)
    for refusal in (Invalid.at({"mass": "Too heavy.", "run": "Closed."}), Conflict("Edited.")):
        with refusals_on(form):
            raise refusal
    assert form.errors == {"mass": ["Too heavy."], "__all__": ["Closed.", "Edited."]}
