"""Django's own templates are the second implementation."""

import datetime

import pytest
from django import forms
from django.forms.renderers import DjangoTemplates
from django.utils.safestring import mark_safe

from labunc.web.renderer import Renderer

NASTY = """<b a="1" b='2'>&amp; µ"""
CHOICES = [("", "None"), (1, 1), (NASTY, NASTY), (NASTY, [("x", mark_safe("<i>")), (2.5, "y")])]


class Everything(forms.Form):
    text = forms.CharField(
        max_length=30,
        help_text="Help",
        widget=forms.TextInput({"placeholder": NASTY, "autofocus": True, "readonly": False}),
    )
    hidden = forms.CharField(widget=forms.HiddenInput, initial=NASTY)
    tick = forms.BooleanField(initial=True, disabled=True)
    day = forms.DateField(initial=datetime.date(2025, 3, 1))
    one = forms.ChoiceField(choices=CHOICES, initial=1)
    several = forms.MultipleChoiceField(choices=CHOICES, required=False)


@pytest.mark.parametrize("name", Everything.base_fields)
@pytest.mark.parametrize("typed", [None, "", "x", NASTY])
def test_fields_are_written_as_django_writes_them(name, typed):
    data = None if typed is None else dict.fromkeys(Everything.base_fields, typed)
    ours, theirs = (Everything(data, renderer=one)[name] for one in (Renderer(), DjangoTemplates()))
    assert str(ours).split() == str(theirs).split()
    assert str(ours.errors) == str(theirs.errors)
