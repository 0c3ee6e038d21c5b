"""A source is one way to know an input. Any of them can instead be stated, with a reference."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

from budgets.domain.fields import OWN_UNIT, Field, Kind, Level, Sign
from budgets.domain.sources.source_data import Given
from labunc.errors import Invalid
from labunc.metrology.document import Component, Evidence, Input
from labunc.metrology.statement import figure, with_unit

# Effects that more than one source can hold.
REPEATABILITY = "repeatability"
SAMPLE_READINGS = "the scatter of the sample's readings"

STATED_FIELDS = (
    Field(
        "stated_percent",
        "Stated relative u",
        level=Level.RUN,
        per_analyte=True,
        unit="%",
        sign=Sign.POSITIVE,
        advanced=True,
        help="A standard uncertainty that takes the place of the data.",
    ),
    Field(
        "stated_u",
        "Stated u",
        level=Level.RUN,
        per_analyte=True,
        unit=OWN_UNIT,
        sign=Sign.POSITIVE,
        advanced=True,
        help="Given together, the absolute and the relative figure combine in quadrature.",
    ),
    Field(
        "stated_dof",
        "Degrees of freedom of the stated u",
        level=Level.RUN,
        per_analyte=True,
        sign=Sign.POSITIVE,
        advanced=True,
    ),
    Field(
        "stated_value",
        "Stated value",
        level=Level.RUN,
        per_analyte=True,
        unit=OWN_UNIT,
        advanced=True,
        help="Takes the place of the value too. With no stated u, it is exact.",
    ),
    Field(
        "reference",
        "Reference for what is stated",
        Kind.TEXT,
        Level.RUN,
        advanced=True,
        help="Where an assessor finds the figure.",
    ),
    Field("note", "Note", Kind.TEXT, advanced=True, help="Shown with the evidence."),
)


class Source(ABC):
    key: ClassVar[str]
    label: ClassVar[str]
    about: ClassVar[str]  # a sentence for whoever chooses a source
    effects: ClassVar[tuple[str, ...]] = ()  # its twigs in a method's tree, before any figures
    fields: ClassVar[tuple[Field, ...]]
    needs: ClassVar[tuple[str, ...]] = ()  # the fields that it can never be worked out without
    unit: ClassVar[str | None] = ""  # None where the method gives the symbol its unit
    holds: ClassVar[tuple[str, ...]] = ()  # effects that no other source should hold too
    systematic: ClassVar[bool] = False  # a stated u is one error for all the samples it serves
    per_run: ClassVar[bool] = True  # and another in the next run, with its own standards or lot
    never_stated: ClassVar[tuple[str, ...]] = ()  # those of STATED_FIELDS that make no sense
    needs_calibration: ClassVar[bool] = False
    covers_calibration: ClassVar[bool] = False  # its u holds that of the calibration too
    reads: ClassVar[tuple[str, ...]] = ()  # the kinds of validation study that it may rest on
    # What the input depends on besides its entries. Budgets share it as far as these allow.
    by_analyte: ClassVar[bool] = False

    @cached_property
    def all_fields(self) -> tuple[Field, ...]:
        own = {asked.name for asked in self.fields} | set(self.never_stated)
        return (*self.fields, *(asked for asked in STATED_FIELDS if asked.name not in own))

    def input(self, given: Given) -> Input:
        stated = given["stated_percent"] or given["stated_u"] or _stated_value(given) is not None
        if stated:
            return self.stated(given)
        given.need_all(self.needs)
        return self.worked_out(given)

    def needed(self, entry: Callable[[str], Any], stated: bool) -> tuple[str, ...]:
        """The fields that must be entered somewhere, as far as a method's own entries show."""
        return () if stated else self.needs

    @abstractmethod
    def worked_out(self, given: Given) -> Input:
        """The input from its data. Raises Invalid, saying what is missing."""

    def value(self, given: Given) -> float:
        """The input's value alone, for when its uncertainty is stated. A factor's is 1."""
        return 1.0

    def by_reading(self, given: Given) -> bool:
        """Whether the input depends on the sample's own readings."""
        return False

    def stated(self, given: Given) -> Input:
        reference, value = given.need("reference"), _stated_value(given)
        return given.input(
            value=self.value(given) if value is None else value,
            components=stated_components(given, self.systematic, self.per_run),
            evidence=[stated_evidence(given, reference)],
            holds=self.holds,
        )


def stated_components(given: Given, systematic: bool, per_run: bool = False) -> list[Component]:
    parts = (("stated_percent", "stated", 0.01), ("stated_u", "stated, absolute", 1))
    return [
        Component(
            standard=given[name] * scale,
            relative=name == "stated_percent",
            dof=given["stated_dof"],
            label=label if given["stated_percent"] else "stated",
            shared=given.common(name, name, per_run=per_run) if systematic else None,
        )
        for name, label, scale in parts
        if given[name]
    ]


def stated_evidence(given: Given, reference: str) -> Evidence:
    figures = [
        with_unit(figure(given[name]), unit)
        for name, unit in (("stated_percent", "%"), ("stated_u", given.symbol.input_unit))
        if given[name]
    ]
    said = f"u = {' and '.join(figures)}" if figures else "Taken as exact"
    return given.record("reference", f"{said}. {reference}", "stated")


def _stated_value(given: Given) -> float | None:
    return given["stated_value"] if "stated_value" in given.symbol.fields else None


def once_for_all(components: Iterable[Component], key: str | None) -> tuple[Component, ...]:
    """The components of something done once for many samples: even its scatter is common."""
    return tuple(
        replace(part, shared=part.shared or f"{key}, {part.label} ({number})") if key else part
        for number, part in enumerate(components, start=1)
    )


def listed(numbers: Iterable[float], unit: str = "") -> str:
    return with_unit("; ".join(figure(number, 10) for number in numbers), unit)


def scattering(readings: Sequence[float]) -> Sequence[float]:
    """Readings that do not differ would report an uncertainty of zero."""
    if len(set(readings)) < 2:
        raise Invalid(
            "It takes at least two readings that differ to show a scatter. "
            "Enter more readings or more digits, or state the uncertainty."
        )
    return readings
