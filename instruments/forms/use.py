"""The use for which an item's page works out its uncertainty."""

from django import forms

from labunc.web.forms import NumberField


class UseForm(forms.Form):
    half_range = NumberField(label="Temperature ± (K)", min_value=0, max_value=100)


class VolumeForm(UseForm):
    volume = NumberField(label="Volume (mL)", positive=True)
    expansion = NumberField(label="Expansion (1/K)", min_value=0, max_value=0.1)
    field_order = ["volume"]


class WeighingForm(UseForm):
    mass = NumberField(label="Mass (g)", positive=True)
    by_difference = forms.BooleanField(label="Weighed by difference", required=False)
    field_order = ["mass"]


class LineWeighingForm(forms.Form):
    """A net reading on a balance with U = a + b·R, and what is asked of its minimum weight."""

    mass = NumberField(label="Net reading R (g)", positive=True)
    requirement_percent = NumberField(label="Required U/R (%)", positive=True, max_value=100)
    safety_factor = NumberField(label="Safety factor", min_value=1, max_value=100)
