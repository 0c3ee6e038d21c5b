"""The ticks that add the sample's preparation to a plain method."""

from typing import Any

from django import forms

from budgets.domain.definition import Definition
from budgets.methods.sample_preparation import (
    BLANK,
    MASS,
    RECOVERY,
    VOLUME,
    addable_parts,
    parts_in,
    proposed_unit,
)


class PreparationForm(forms.Form):
    blank = forms.BooleanField(
        label="Subtract the procedural blank",
        required=False,
        help_text="The mean of the run's procedural blanks, which must be measured undiluted.",
    )
    mass = forms.BooleanField(
        label="Sample mass",
        required=False,
        help_text="You then enter each sample's mass, and the balance or a stated u.",
    )
    volume = forms.BooleanField(
        label="Final volume",
        required=False,
        help_text="You then enter the flask, or a stated volume and u. The run's dilution factors "
        "still apply, so they must not include the mass and volume already.",
    )
    recovery = forms.BooleanField(
        label="Correct for recovery",
        required=False,
        help_text="You then enter the results of a spiked sample, or a stated recovery and u.",
    )
    unit = forms.CharField(
        label="Unit of the result",
        required=False,
        max_length=50,
        widget=forms.TextInput({"class": "short", "autocomplete": "off"}),
    )

    def __init__(self, data: Any, *, definition: Definition, ticked: str = "") -> None:
        super().__init__(data, initial={BLANK: True} if ticked == BLANK else None)
        self.addable, present = addable_parts(definition), parts_in(definition) or set()
        for part in (BLANK, MASS, VOLUME, RECOVERY):
            if part in present:
                field = self.fields[part]
                field.disabled, field.initial, field.help_text = True, True, "The method has this."
            elif part not in self.addable:
                del self.fields[part]
        if self.addable:
            self.fields["unit"].help_text = self._proposals(definition)

    @property
    def parts(self) -> set[str]:
        return {part for part in self.addable if self.cleaned_data[part]}

    def _proposals(self, definition: Definition) -> str:
        cases = []
        if MASS in self.addable:
            cases.append((proposed_unit(definition, {MASS, VOLUME}), "with a mass"))
        if VOLUME in self.addable:
            cases.append((proposed_unit(definition, {VOLUME}), "with a volume alone"))
        said = "".join(f"{unit} {case}, " for unit, case in cases if unit)
        otherwise = "and otherwise " if said else ""
        return f"Left empty, it is {said}{otherwise}{definition.unit or 'none'}."
