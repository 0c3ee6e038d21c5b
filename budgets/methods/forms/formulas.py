"""The choice between labunc's formulas and the studies'."""

from django import forms

from budgets.domain.source_type import LABUNC, STUDY, Formulas

OF_A_METHOD = Formulas(
    "labunc's: a ± U that holds the truth at every level",
    "As in the studies, and in labunc 1.0",
)


def formula_field(label: str, names: Formulas, chosen: str, about: str = "") -> forms.ChoiceField:
    choices = [(LABUNC, names.labunc), (STUDY, names.study)]
    return forms.ChoiceField(
        label=label, choices=choices, initial=chosen or STUDY, required=False, help_text=about
    )


def stored_choice(typed: str, stored: str, otherwise: str) -> str:
    """What a definition holds for a choice: nothing, if that comes to the same."""
    if not typed or typed == (stored or otherwise or STUDY):
        return stored
    return "" if typed == (otherwise or STUDY) else typed
