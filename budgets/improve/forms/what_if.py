from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django import forms

from budgets.improve.what_if import Lever, WhatIf
from budgets.improve.what_if.levers import LeverKind
from labunc.web.forms import NumberField


@dataclass(frozen=True)
class ChangeRow:
    lever: Lever
    field: forms.BoundField
    stated: bool
    parts: list["ChangeRow"]

    @property
    def parts_in_use(self) -> bool:
        return any(part.field.value() for part in self.parts)


class ChangesForm(forms.Form):
    """A field for each lever, under its key. The levers check what is typed."""

    def __init__(self, what_if: WhatIf, typed: Mapping[str, Any]) -> None:
        super().__init__(typed, auto_id=False)
        self.what_if = what_if
        for number, (key, lever) in enumerate(what_if.levers.items()):
            widget: forms.Widget = forms.TextInput({"autocomplete": "off", "inputmode": "decimal"})
            if lever.kind is LeverKind.ITEM:
                others = [
                    (choice.code, f"{choice.code}, {choice.name}") for choice in lever.choices
                ]
                keep = f"Keep {lever.now}" + ("" if others else ": the register has no other")
                widget = forms.Select(choices=[("", keep), *others])
            widget.attrs["id"] = f"lever-{number}"
            self.fields[key] = forms.CharField(label=lever.label, required=False, widget=widget)

    @property
    def amounts(self) -> list[ChangeRow]:
        return self._rows(LeverKind.PORTION, LeverKind.REPLICATES, LeverKind.DETERMINATIONS)

    @property
    def items(self) -> list[ChangeRow]:
        return self._rows(LeverKind.ITEM)

    @property
    def uncertainties(self) -> list[ChangeRow]:
        rows = self._rows(LeverKind.UNCERTAINTY)
        wholes = {row.lever.name: row for row in rows if not row.lever.part}
        for row in rows:
            if row.lever.part:
                wholes[row.lever.name].parts.append(row)
        return list(wholes.values())

    def _rows(self, *kinds: LeverKind) -> list[ChangeRow]:
        return [
            ChangeRow(lever, self[key], self.what_if.is_stated(lever.name), [])
            for key, lever in self.what_if.levers.items()
            if lever.kind in kinds
        ]


class TargetForm(forms.Form):
    target = NumberField(label="Target U", positive=True, required=False)

    def __init__(self, unit: str, typed: Mapping[str, Any]) -> None:
        super().__init__(typed)
        scales = [("percent", "% of the result"), ("unit", unit or "the result’s unit")]
        self.fields["scale"] = forms.ChoiceField(label="In", choices=scales, required=False)
