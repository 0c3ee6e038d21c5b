"""What a source declares of itself: its name and its fields. `sources/` adds the arithmetic."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

from budgets.domain.fields import OWN_UNIT, Field, Kind, Level, Sign

# Whose formulas a method or one of its sources uses. A method that does not say has the studies'.
LABUNC, STUDY = "labunc", "study"


class Formulas(NamedTuple):
    """The names of a source's two formulas. It asks `given.as_in_study` which one to use."""

    labunc: str
    study: str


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


class SourceType:
    key: ClassVar[str]
    label: ClassVar[str]
    about: ClassVar[str]  # a sentence for whoever chooses a source
    effects: ClassVar[tuple[str, ...]] = ()  # its twigs in a method's tree, before any figures
    fields: ClassVar[tuple[Field, ...]]
    formulas: ClassVar[Formulas | None] = None  # if its default is not the studies' formula
    study_needs: ClassVar[tuple[str, ...]] = ()  # further fields that the studies' formula needs
    needs: ClassVar[tuple[str, ...]] = ()  # the fields that it can never be worked out without
    unit: ClassVar[str | None] = ""  # None where the method gives the symbol its unit
    holds: ClassVar[tuple[str, ...]] = ()  # effects that no other source should hold too
    systematic: ClassVar[bool] = False  # a stated u is one error for all the samples it serves
    per_run: ClassVar[bool] = True  # and another in the next run, with its own standards or lot
    per_sample: ClassVar[bool] = False  # more determinations of a sample do not lessen its error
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

    def needed(self, entry: Callable[[str], Any], stated: bool) -> tuple[str, ...]:
        """The fields that must be entered somewhere, as far as a method's own entries show."""
        return () if stated else self.needs
