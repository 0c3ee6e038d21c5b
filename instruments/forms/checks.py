"""A plan of checks, and one check's readings."""

from typing import Any

from django import forms

from instruments.forms.item import EditionForm
from instruments.kinds import ItemKind
from instruments.models import CheckPlan, Item
from instruments.services.check_plans import units_for
from instruments.services.equipment_checks import CONDITIONS
from labunc.web.forms import DateField, NumberField, NumbersField, reason_field

# Each field's label and help.
FOR_A_BALANCE = {
    "nominal": ("Check weight (g)", "Its conventional mass, from its certificate."),
    "systematic_limit": ("Limit of the error ± (mg)", "Every reading must be within it."),
    "random_limit": ("Limit of repeatability s (mg)", "Empty if one reading will do."),
    "reference": ("Weight used", "Its inventory code or serial number."),
}
FOR_GLASSWARE = {
    "nominal": ("Test volume", "For several volumes, plan a check for each."),
    "systematic_limit": ("Limit of the systematic error ± (%)", "Of the test volume."),
    "random_limit": ("Limit of the random error CV (%)", "The maker's, or from ISO 8655-2."),
    "reference": ("Balance used", "Its inventory code or serial number."),
}


class PlanForm(forms.Form):
    nominal = NumberField(positive=True)
    unit = forms.ChoiceField(help_text="Water is weighed in mg for µL, and in g for mL.")
    systematic_limit = NumberField(positive=True)
    random_limit = NumberField(positive=True, required=False)
    interval_days = forms.IntegerField(label="Days between checks", min_value=1)
    reference = forms.CharField(max_length=100, required=False)

    def __init__(self, *args: Any, item: Item, **options: Any) -> None:
        super().__init__(*args, **options)
        is_balance = item.kind == ItemKind.BALANCE
        for name, (label, help_text) in (FOR_A_BALANCE if is_balance else FOR_GLASSWARE).items():
            self.fields[name].label, self.fields[name].help_text = label, help_text
        self.fields["unit"].choices = [(u, u) for u in units_for(item)]  # type: ignore[attr-defined]
        if is_balance:
            del self.fields["unit"]


class EditPlanForm(PlanForm, EditionForm):
    reason = reason_field()

    def __init__(self, *args: Any, plan: CheckPlan, **options: Any) -> None:
        super().__init__(*args, item=plan.item, **options)
        if self.fields.pop("unit", None):
            self.fields["nominal"].label = f"Test volume ({plan.unit})"


class CheckForm(forms.Form):
    readings = NumbersField(help_text="Type or paste them, with spaces between.")
    day = DateField()
    water_temperature = NumberField(label="Water temperature (°C)")
    pressure_hPa = NumberField(
        label="Air pressure (hPa)", help_text="In the room, not at sea level."
    )
    air_temperature = NumberField(
        label="Air temperature (°C)", required=False, help_text="If empty, the water's."
    )
    humidity_percent = NumberField(label="Humidity (%)", required=False, help_text="If empty, 50.")
    evaporation = NumberField(required=False, help_text="Lost in one weighing; added to each.")
    note = forms.CharField(max_length=500, required=False)

    def __init__(self, *args: Any, plan: CheckPlan, **options: Any) -> None:
        super().__init__(*args, **options)
        unit, readings = plan.units.reading, self.fields["readings"]
        # A text box would run the lines of a pasted column together.
        readings.widget = forms.Textarea({"rows": 2, "autofocus": True})
        if plan.unit == "g":
            readings.label = f"Readings ({unit})"
            for name in (*CONDITIONS, "evaporation"):
                del self.fields[name]
        else:
            readings.label = f"Mass of each delivery ({unit})"
            self.fields["evaporation"].label = f"Evaporation ({unit})"
