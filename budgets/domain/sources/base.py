"""A source is one way to know an input. Any of them can instead be stated, with a reference."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace

from budgets.domain.source_type import SourceType
from budgets.domain.sources.source_data import SourceData
from instruments.kinds import ItemKind
from labunc.errors import Invalid
from labunc.metrology.document import Component, Evidence, Input
from labunc.metrology.statement import figure, with_unit
from labunc.metrology.stored_labels import STATED

# Effects that more than one source can hold.
REPEATABILITY = "repeatability"
SAMPLE_READINGS = "the scatter of the sample's readings"


class Source(SourceType, ABC):
    def input(self, given: SourceData) -> Input:
        stated = given["stated_percent"] or given["stated_u"] or _stated_value(given) is not None
        if stated:
            return self.stated(given)
        given.need_all(self.needs)
        return self.from_data(given)

    @abstractmethod
    def from_data(self, given: SourceData) -> Input:
        """The input from its data. Raises Invalid, saying what is missing."""

    def value(self, given: SourceData) -> float:
        """The input's value alone, for when its uncertainty is stated. A factor's is 1."""
        return 1.0

    def by_reading(self, given: SourceData) -> bool:
        """Whether the input depends on the sample's own readings."""
        return False

    def stated(self, given: SourceData) -> Input:
        reference, value = given.need("reference"), _stated_value(given)
        return given.input(
            value=self.value(given) if value is None else value,
            components=stated_components(given, self.systematic, self.per_run),
            evidence=[stated_evidence(given, reference), *named_materials(given)],
            holds=self.holds,
        )


def stated_components(
    given: SourceData, systematic: bool, per_run: bool = False
) -> list[Component]:
    parts = (("stated_percent", STATED, 0.01), ("stated_u", f"{STATED}, absolute", 1))
    return [
        Component(
            standard=given[name] * scale,
            relative=name == "stated_percent",
            dof=given["stated_dof"],
            label=label if given["stated_percent"] else STATED,
            shared=given.common(name, name, per_run=per_run) if systematic else None,
        )
        for name, label, scale in parts
        if given[name]
    ]


def stated_evidence(given: SourceData, reference: str) -> Evidence:
    figures = [
        with_unit(figure(given[name]), unit)
        for name, unit in (("stated_percent", "%"), ("stated_u", given.symbol.input_unit))
        if given[name]
    ]
    said = f"u = {' and '.join(figures)}" if figures else "Taken as exact"
    return given.record("reference", f"{said}. {reference}", "stated")


def named_materials(given: SourceData) -> list[Evidence]:
    """The certificates of the reference materials that a source names, whatever gives its u.

    A withdrawn certificate must find every result that was measured against its material.
    """
    evidence: list[Evidence] = []
    for asked in given.symbol.fields.values():
        if asked.item_kind == ItemKind.REFERENCE_MATERIAL and given[asked.name]:
            evidence += given.certified(asked.name).evidence
    return evidence


def _stated_value(given: SourceData) -> float | None:
    return given["stated_value"] if "stated_value" in given.symbol.fields else None


def once_for_all(components: Iterable[Component], key: str | None) -> tuple[Component, ...]:
    """Share the components of something done once for many samples, its scatter too."""
    return tuple(
        replace(part, shared=part.shared or f"{key}, {part.label} ({number})") if key else part
        for number, part in enumerate(components, start=1)
    )


def listed(numbers: Iterable[float], unit: str = "") -> str:
    return with_unit("; ".join(figure(number, 10) for number in numbers), unit)


def scattering(readings: Sequence[float]) -> Sequence[float]:
    """Refuse readings that do not differ, since they would give an uncertainty of zero."""
    if len(set(readings)) < 2:
        raise Invalid(
            "It takes at least two readings that differ to show a scatter. "
            "Enter more readings or more digits, or state the uncertainty."
        )
    return readings
