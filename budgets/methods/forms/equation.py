"""The equation and its symbols. The rows follow the equation as it is typed."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from django import forms

from budgets.common.forms.reporting import equation_field
from budgets.domain.definition import Definition, Symbol
from budgets.domain.method_file import MAX_SYMBOLS
from budgets.domain.source_type import LABUNC
from budgets.domain.sources import SOURCES
from budgets.methods.changes import Change
from budgets.methods.forms.editor_part import PartForm
from labunc.errors import Conflict, Invalid
from labunc.metrology import parse_equation
from labunc.metrology.units import convert
from labunc.web.forms import UnitField

REMOVED = "-"  # no symbol can have this name

_COLUMNS = ("label", "source", "unit")
_SYMBOL_PLACE = re.compile(r"symbols\.(\d+)\.(label|source|unit)")


@dataclass(frozen=True)
class SymbolRow:
    """A name of the equation. One that the equation works out has only a label."""

    name: str
    label: forms.BoundField
    source: forms.BoundField | None
    unit: forms.BoundField | None
    fixed_unit: str | None


class EquationForm(PartForm):
    equation = equation_field()
    unit = UnitField(label="Unit of the result", required=False)

    def __init__(self, data: Any = None, *, definition: Definition, **options: Any) -> None:
        super().__init__(None if data is None else data.copy(), definition=definition, **options)
        self.stored = {symbol.name: symbol for symbol in definition.symbols}
        self.initial.update(equation=definition.equation, unit=definition.unit)
        self.names, self.results = self._names()
        self.gone = [name for name in self.stored if name not in self.names]
        self.new = [name for name in self.names if name not in self.stored]
        # The blank method's only symbol is there to be replaced.
        is_blank = definition.equation == "y = x" and not definition.entries and len(self.new) > 1
        for name in self.gone if self.new and not is_blank else ():
            self._add_question(self.stored[name])
        for name in self.names:
            self._add_symbol(name)
        for name in self.results:
            self._add(name, "label", forms.CharField(required=False), definition.labels.get(name))

    @property
    def rows(self) -> list[SymbolRow]:
        rows = []
        for name in self.names:
            label, source, unit = (self[f"{column}-{name}"] for column in _COLUMNS)
            kind = SOURCES.get(source.value())
            rows.append(SymbolRow(name, label, source, unit, kind.unit if kind else None))
        worked_out = (
            SymbolRow(name, self[f"label-{name}"], None, None, None) for name in self.results
        )
        return [*rows, *worked_out]

    @property
    def questions(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith("became-")]

    @property
    def set_aside(self) -> list[tuple[str, str]]:
        """What was typed for names that have left the equation, in case they come back."""
        return [
            (key, str(self.data[key]))
            for key in self.data
            if key not in self.fields and key.partition("-")[0] in _COLUMNS
        ]

    @property
    def shape(self) -> str:
        """A signature of the rows, which changes whenever they must be redrawn."""
        rows = (f"{row.name}:{bool(row.source)}:{row.fixed_unit}" for row in self.rows)
        return " ".join([*rows, *self.renamed.values()])

    @property
    def renamed(self) -> dict[str, str]:
        answers = {name: self.data.get(f"became-{name}", "") for name in self.gone}
        return {old: new for old, new in answers.items() if new in self.new}

    @property
    def changes_quantity(self) -> bool:
        """Whether the result becomes another kind of quantity, as from mg/L to mg/kg."""
        try:
            convert(1, self.definition.unit, self._typed("unit"))
        except Invalid:
            return True
        return False

    def draft(self) -> Definition:
        """Return the definition as typed, unchecked and without symbols that lack a source."""
        old_names = {new: old for old, new in self.renamed.items()}
        symbols = [
            self._symbol(name, self.stored.get(old_names.get(name, name)))
            for name in self.names
            if self._typed(f"source-{name}") in SOURCES
        ]
        order = list(self.stored)
        symbols.sort(key=lambda s: [*order, s.name].index(old_names.get(s.name, s.name)))
        labels = {name: self._typed(f"label-{name}") for name in self.results}
        return replace(
            self.definition,
            equation=self._typed("equation").replace("\r\n", "\n"),
            unit=self._typed("unit"),
            symbols=tuple(symbols),
            labels={name: label for name, label in labels.items() if label},
        )

    def clean_equation(self) -> str:
        try:
            _parsed_names(self.cleaned_data["equation"])
        except Invalid as refusal:
            raise forms.ValidationError(str(refusal)) from refusal
        return self.cleaned_data["equation"]

    def change(self) -> Change:
        renamed = self.renamed
        for old, new in renamed.items():
            if list(renamed.values()).count(new) > 1:
                raise Invalid(f"Only one symbol can become {new}.", f"became-{old}")
        return Change(self.definition, self.draft(), symbols=renamed)

    def refuse(self, refusal: Invalid | Conflict) -> None:
        if isinstance(refusal, Invalid) and (match := _SYMBOL_PLACE.fullmatch(refusal.place)):
            name = self.draft().symbols[int(match[1])].name
            refusal = Invalid(str(refusal), f"{match[2]}-{name}")
        super().refuse(refusal)

    def _typed(self, name: str) -> str:
        return str(self[name].value() or "").strip()

    def _names(self) -> tuple[list[str], list[str]]:
        """Return the inputs and worked-out names; the last shown if the equation is unreadable."""
        with suppress(Invalid):
            return _parsed_names(self.data.get("equation", self.definition.equation))
        shown = [part.split(":") for part in self.data.get("shape", "").split()[: 3 * MAX_SYMBOLS]]
        return (
            [row[0] for row in shown if row[1:2] == ["True"]],
            [row[0] for row in shown if row[1:2] == ["False"]],
        )

    def _symbol(self, name: str, stored: Symbol | None) -> Symbol:
        label, source, unit = (self._typed(f"{column}-{name}") for column in _COLUMNS)
        unit = unit if SOURCES[source].unit is None else ""
        if stored and stored.source == source:
            return replace(stored, name=name, label=label, unit=unit)
        as_in_study = self.definition.formulas != LABUNC
        return Symbol(name, source, label, unit, kind=SOURCES[source], as_in_study=as_in_study)

    def _add_question(self, gone: Symbol) -> None:
        self.fields[f"became-{gone.name}"] = forms.ChoiceField(
            label=f"{gone.name} has left the equation",
            choices=[
                (REMOVED, "It is removed"),
                *((name, f"It is now called {name}") for name in self.new),
            ],
            required=False,
        )

    def _add_symbol(self, name: str) -> None:
        old = next((old for old, new in self.renamed.items() if new == name), name)
        stored = self.stored.get(old)
        sources = [("", "Choose…"), *((key, source.label) for key, source in SOURCES.items())]
        fields = {
            "label": forms.CharField(required=False),
            "source": forms.ChoiceField(
                choices=sources, error_messages={"required": "Say how this symbol is known."}
            ),
            "unit": UnitField(required=False),
        }
        inherits = old != name and not self.data.get(f"source-{name}")
        for column, field in fields.items():
            self._add(name, column, field, getattr(stored, column, ""))
            if inherits and not self.data.get(f"{column}-{name}"):
                self.data[f"{column}-{name}"] = getattr(stored, column)  # type: ignore[index]
                del field.widget.attrs["hx-preserve"]
        kind = SOURCES.get(self._typed(f"source-{name}"))
        fields["unit"].disabled = bool(kind and kind.unit is not None)

    def _add(self, name: str, column: str, field: forms.Field, stored: str | None) -> None:
        key = f"{column}-{name}"
        # A box that is being typed in outlives the redrawing of the rows.
        field.widget.attrs |= {
            "aria-label": f"{column.capitalize()} of {name}",
            "hx-preserve": True,
            "id": f"{column}-{name.encode().hex()}",  # htmx cannot look up a name with primes
        }
        self.fields[key], self.initial[key] = field, stored
        if self.is_bound and key not in self.data:
            self.data[key] = stored or ""  # type: ignore[index]


def _parsed_names(text: str) -> tuple[list[str], list[str]]:
    """Return the equation's inputs, and the names that it works out."""
    equation = parse_equation(text)
    if len(equation.symbols) > MAX_SYMBOLS:
        raise Invalid(f"A method has at most {MAX_SYMBOLS} symbols.", "equation")
    return list(equation.symbols), [line.name for line in equation.lines]
