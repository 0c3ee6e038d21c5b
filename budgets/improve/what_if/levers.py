"""What can be changed in a budget."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from budgets.domain.fields import Field, Sign
from labunc.errors import Invalid
from labunc.metrology import Input
from labunc.metrology.planning import parts_of, replicates_of
from labunc.metrology.quantities import quantity_of
from labunc.metrology.statement import figure, with_unit
from labunc.metrology.type_a import root_mean_square

MOST_REPLICATES = 1000

Changes = Mapping[str, float | str]  # by the key of a lever


class LeverKind(StrEnum):
    ITEM = "item"
    PORTION = "portion"
    REPLICATES = "replicates"
    DETERMINATIONS = "determinations"
    UNCERTAINTY = "u"


@dataclass(frozen=True)
class Choice:
    code: str
    name: str
    alike: bool  # it could take the present item's place with no change of procedure


@dataclass(frozen=True)
class Lever:
    """One thing that can be changed in a budget.

    `now` is an item's code, a mass, a count, or a standard uncertainty, in `unit`.
    """

    kind: LeverKind
    name: str  # of the input; for an item, its code
    label: str
    now: float | str
    unit: str = ""
    part: str | None = None  # of the input's uncertainty
    relative: bool = False
    least: int = 1  # of a count
    choices: tuple[Choice, ...] = ()

    @property
    def key(self) -> str:
        return ":".join(filter(None, (self.kind, self.name, self.part)))

    def clean(self, raw: object) -> float | str | None:
        if self.kind is LeverKind.ITEM:
            if raw in (None, "", self.now, *(choice.code for choice in self.choices)):
                return str(raw) if raw else None
            raise Invalid(f"That item cannot take the place of {self.now}. Choose a listed one.")
        sign = Sign.NOT_NEGATIVE if self.kind is LeverKind.UNCERTAINTY else Sign.POSITIVE
        number = Field(self.key, self.label, sign=sign).clean(raw)
        is_count = self.kind in (LeverKind.REPLICATES, LeverKind.DETERMINATIONS)
        if number and is_count and (number % 1 or not self.least <= number <= MOST_REPLICATES):
            raise Invalid(f"Enter a whole number from {self.least} to {MOST_REPLICATES}.")
        return number

    def written(self, setting: float | str) -> str:
        if isinstance(setting, str):
            return setting
        return with_unit(figure(setting, 3 if self.kind is LeverKind.UNCERTAINTY else 4), self.unit)

    @property
    def now_text(self) -> str:
        return self.written(self.now)

    def describe(self, setting: float | str) -> str:
        what = self.label
        if self.kind is LeverKind.UNCERTAINTY:
            what = ", ".join(filter(None, (self.label, self.part, "u")))
        return f"{what}: {self.written(setting)} in place of {self.now_text}"


def title(given: Input) -> str:
    return given.label or given.name


def size_of(alike: Sequence[Input], part: str | None, relative: bool) -> float:
    """An input's u, or one part's, as the root mean square over the determinations."""
    sizes = []
    for given in alike:
        quantity = quantity_of(given)
        u = quantity.u if part is None else parts_of(given).get(part, 0.0)
        sizes.append(100 * u / abs(quantity.value) if relative else u)
    return root_mean_square(sizes)


def uncertainty_levers(alike: Sequence[Input]) -> list[Lever]:
    """List what can be set of an input's uncertainty: its whole u, then its parts."""
    first = alike[0]
    relative = all(abs(quantity_of(one).value) > quantity_of(one).u for one in alike)
    parts = list(dict.fromkeys(part for given in alike for part in parts_of(given)))
    unit = "%" if relative else first.unit
    return [
        Lever(LeverKind.UNCERTAINTY, first.name, title(first), now, unit, part, relative)
        for part in (None, *(parts if len(parts) > 1 else ()))
        if (now := size_of(alike, part, relative))
    ]


def replicate_levers(alike: Sequence[Input]) -> list[Lever]:
    counts, first = [replicates_of(given) or 0 for given in alike], alike[0]
    if not all(counts):
        return []
    label = "Readings of the sample" if first.calibration else f"{title(first)}, replicates"
    now = sum(counts) / len(counts)
    return [
        Lever(LeverKind.REPLICATES, first.name, label, now, least=1 if first.calibration else 2)
    ]
