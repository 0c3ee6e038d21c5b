"""The changes that need the run's records: another item of the register, another portion.

The stored documents stay the baseline. An input is built anew only if the records still give it
as it was stored, so no later edit can pass for the effect of a change.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import isclose

from budgets.assembly import Assembler, load
from budgets.domain.dilution_choice import chosen_determinations
from budgets.domain.entries import entry_key
from budgets.domain.fields import Level
from budgets.improve.what_if.levers import Choice, Lever, LeverKind, title
from budgets.models import Budget
from instruments.certified import Certified
from instruments.figures import GlasswareFigures, ReferenceMaterialFigures
from instruments.kinds import ItemKind
from instruments.models import Certificate, Item
from labunc.errors import Invalid
from labunc.metrology import Input, Result, convert
from labunc.metrology.quantities import quantity_of
from labunc.metrology.type_a import mean


class RunRecords:
    def __init__(self, budget: Budget, stored: list[Result]) -> None:
        self.budget, self.stored = budget, stored
        self.data = load(budget.run)
        self.inputs = {given.name: given for given in stored[0].document.inputs}
        analytes = {analyte.name: analyte for analyte in self.data.definition.analytes}
        self.analyte = analytes.get(budget.analyte)
        chosen = chosen_determinations(self.data, self.analyte) if self.analyte else {}
        self.determinations = chosen.get(budget.sample.code, [])
        self.unchanged = self._unchanged()
        self.served = self._served()

    def inputs_with(
        self, items: Mapping[str, str], portions: Mapping[str, float]
    ) -> list[list[Input]]:
        """Rebuild each determination's inputs, with other items and portions times a factor."""
        if self.analyte is None or len(self.determinations) != len(self.stored):
            raise Invalid("The run no longer has these determinations.")
        assembler = Assembler(replace(self.data, register=self.data.register.substituting(items)))
        copies = [
            replace(one, entries={**one.entries, **self._masses(result, portions)})
            for one, result in zip(self.determinations, self.stored, strict=True)
        ]
        return [assembler.inputs(one, self.analyte) for one in copies]

    def _masses(self, result: Result, portions: Mapping[str, float]) -> dict[str, float]:
        return {
            entry_key(given.name, "mass", self.budget.analyte): portions[given.name] * given.value
            for given in result.document.inputs
            if given.name in portions and given.value
        }

    def levers(self) -> Iterator[Lever]:
        for name, given in self.inputs.items():
            if name in self.unchanged and self._is_portion(given):
                masses = [quantity_of(one).value for one in self._alike(name)]
                yield Lever(LeverKind.PORTION, name, f"Portion weighed, {name}", mean(masses), "g")
        for item, names in self.served.items():
            if self.unchanged.issuperset(names):
                label = f"{item.name} ({', '.join(title(self.inputs[name]) for name in names)})"
                choices = tuple(self._choices(item, [self.inputs[name] for name in names]))
                yield Lever(LeverKind.ITEM, item.code, label, item.code, choices=choices)

    def inputs_of(self, code: str) -> list[str]:
        return next(names for item, names in self.served.items() if item.code == code)

    def _alike(self, name: str) -> list[Input]:
        return [one for result in self.stored for one in result.document.inputs if one.name == name]

    def _unchanged(self) -> set[str]:
        try:
            rebuilt = self.inputs_with({}, {})
        except Invalid:
            return set()
        fresh = defaultdict(list)
        for given in (given for inputs in rebuilt for given in inputs):
            fresh[given.name].append(_figures(given))
        return {name for name in self.inputs if fresh[name] == [*map(_figures, self._alike(name))]}

    def _served(self) -> dict[Item, list[str]]:
        """Each item behind the budget, with the inputs that rest on it."""
        cited = dict.fromkeys(
            (name, int(evidence.ref.removeprefix("certificate:")))
            for name in self.inputs
            for given in self._alike(name)
            for evidence in given.evidence
            if evidence.ref.startswith("certificate:")
        )
        certificates = Certificate.objects.select_related("item").in_bulk({pk for _, pk in cited})
        served = defaultdict(list)
        for name, pk in cited:
            if (item := certificates[pk].item).kind != ItemKind.ANALYSER:
                served[item].append(name)
        return served

    def _is_portion(self, given: Input) -> bool:
        """Whether it is a mass, weighed for each determination, that the result is divided by."""
        symbol = next(one for one in self.data.definition.symbols if one.name == given.name)
        if symbol.source != "weighing" or symbol.fields["mass"].level is not Level.DETERMINATION:
            return False
        # A tare lowers the result too, but not in proportion.
        first, mass = self.stored[0], quantity_of(given).value
        return bool(first.value) and isclose(
            first.sensitivities[given.name] * mass, -first.value, rel_tol=0.01
        )

    def _choices(self, item: Item, serves: list[Input]) -> Iterator[Choice]:
        register = self.data.register
        present = register.certified(item.code, item.kind)
        for other in register.items(item.kind):
            if other.pk == item.pk or other.retired_on:
                continue
            try:
                candidate = register.certified(other.code, item.kind)
                alike = self._is_alike(present, candidate)
            except Invalid:
                continue
            until = candidate.certificate.valid_until
            if (alike or self._may_resize(present, candidate, serves)) and not (
                until and until < register.day
            ):
                yield Choice(other.code, other.name, alike)

    def _is_alike(self, present: Certified, candidate: Certified) -> bool:
        """Whether the candidate can stand in as it is.

        Raises Invalid if its value is not comparable.
        """
        old, new = present.figures, candidate.figures
        if isinstance(old, GlasswareFigures) and isinstance(new, GlasswareFigures):
            return (old.type == "flask") == (new.type == "flask") and old.volume_mL == new.volume_mL
        if isinstance(old, ReferenceMaterialFigures):
            values = [one.certified_value(self.budget.analyte) for one in (present, candidate)]
            convert(1.0, values[1].unit, values[0].unit)
        return True

    def _may_resize(self, present: Certified, candidate: Certified, serves: list[Input]) -> bool:
        """Whether another size will do.

        Not in a dilution chain, whose other items would change too.
        """
        old, new = present.figures, candidate.figures
        if not (isinstance(old, GlasswareFigures) and isinstance(new, GlasswareFigures)):
            return False
        if old.type != new.type or any(given.source != "volume" for given in serves):
            return False
        volumes = [quantity_of(given).value for given in serves]
        if len(volumes) == 1 and isclose(volumes[0], old.volume_mL, rel_tol=0.01):
            return True
        return old.type != "flask" and max(volumes) < min(old.volume_mL, new.volume_mL)


def _figures(given: Input) -> object:
    """An input's value, terms and degrees of freedom, without the names of shared effects."""
    quantity = quantity_of(given)
    return quantity.value, quantity.loads, quantity.dofs
