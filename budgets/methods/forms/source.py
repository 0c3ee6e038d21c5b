"""One symbol's source: what the method enters for it, and where the rest is asked."""

from dataclasses import dataclass, replace
from typing import Any

from django import forms

from budgets.common.editing import SET_UP_KINDS
from budgets.common.forms.entries import EntriesForm
from budgets.domain.definition import Symbol
from budgets.domain.fields import Field, Kind, Level
from budgets.methods.changes import Change
from budgets.methods.description import WHEN_ASKED
from budgets.methods.forms.editor_part import PartForm
from budgets.methods.forms.formulas import formula_field, stored_choice
from instruments.register import Register


@dataclass(frozen=True)
class FieldLevel:
    field: Field
    level: forms.BoundField
    per_analyte: forms.BoundField


class SourceForm(PartForm):
    def __init__(self, data: Any, *, symbol: Symbol, register: Register, **options: Any) -> None:
        super().__init__(data, **options)
        self.symbol = symbol
        self.entries = EntriesForm(
            data,
            definition=replace(self.definition, symbols=(_with_method_defaults(symbol),)),
            level=Level.METHOD,
            held=self.definition.entries,
            register=register,
        )
        if names := symbol.kind.formulas:
            chosen = symbol.formula or self.definition.formulas
            self.fields["formula"] = formula_field("Formula", names, chosen)
        for name, asked in symbol.fields.items():
            levels = [
                (level.value, text)
                for level, text in WHEN_ASKED.items()
                if not (level is Level.DETERMINATION and asked.kind is Kind.TABLE)
            ]
            self.fields[f"level-{name}"] = forms.ChoiceField(
                choices=levels,
                initial=asked.level.value,
                widget=forms.Select({"aria-label": f"{asked.label} is asked"}),
            )
            self.fields[f"each-{name}"] = forms.BooleanField(
                required=False,
                initial=asked.per_analyte,
                widget=forms.CheckboxInput({"aria-label": f"{asked.label} differs by analyte"}),
            )

    @property
    def field_levels(self) -> list[FieldLevel]:
        """The source's main fields, and the others that this method has moved."""
        return [one for one in self._field_levels() if self._is_main(one.field)]

    @property
    def further_field_levels(self) -> list[FieldLevel]:
        return [one for one in self._field_levels() if not self._is_main(one.field)]

    def is_valid(self) -> bool:
        return all([super().is_valid(), self.entries.is_valid()])

    def change(self) -> Change:
        levels, per_analyte = {}, {}
        for declared in self.symbol.kind.all_fields:
            name = declared.name
            level, each = (self.cleaned_data[f"{part}-{name}"] for part in ("level", "each"))
            if level != declared.level or (name in self.symbol.levels and declared.advanced):
                levels[name] = Level(level)
            if each != declared.per_analyte:
                per_analyte[name] = each
        typed = self.cleaned_data.get("formula", "")
        formula = stored_choice(typed, self.symbol.formula, self.definition.formulas)
        changed = replace(self.symbol, levels=levels, per_analyte=per_analyte, formula=formula)
        symbols = tuple(changed if s is self.symbol else s for s in self.definition.symbols)
        wanted = replace(self.definition, symbols=symbols, entries=self.entries.entries)
        return Change(self.definition, wanted)

    def _field_levels(self) -> list[FieldLevel]:
        return [
            FieldLevel(asked, self[f"level-{name}"], self[f"each-{name}"])
            for name, asked in self.symbol.fields.items()
        ]

    def _is_main(self, asked: Field) -> bool:
        return not asked.advanced or asked.name in (*self.symbol.levels, *self.symbol.per_analyte)


def _with_method_defaults(symbol: Symbol) -> Symbol:
    """Offer the set-up fields, such as the flask, as defaults of the method."""
    set_up = [name for name, asked in symbol.fields.items() if asked.kind in SET_UP_KINDS]
    return replace(symbol, levels={**symbol.levels, **dict.fromkeys(set_up, Level.METHOD)})
