"""Finds the columns of a chromatography export, which makers head in much the same words."""

import re
from dataclasses import dataclass

from budgets.importers.columns import Role
from budgets.importers.headings import CONCENTRATION_UNIT, dilution_columns, key, split_unit
from budgets.importers.measurement_date import date_column
from labunc.tables import Sheet

# The signals in order of preference, each with its internal standard's.
_SIGNALS = {
    "area": ("isarea", "istdarea", "istdresp"),
    "peakarea": ("isarea", "istdarea", "ispeakarea"),
    "resp": ("istdresp", "istdarea"),
    "response": (),
    "height": ("isheight", "istdheight"),
}
_FIGURES = {
    Role.CONCENTRATION: ("finalconc", "conc", "concentration", "amount"),
    Role.MEASURED: ("calcconc",),
    Role.NOMINAL: ("expconc", "stdconc", "nominalconc", "nominalamount", "calibrationamount"),
}
_MOLAR = re.compile(r"[munpµμ]M|[munpµμ]g[mµμu]L")


def is_unit(text: str) -> bool:
    return text != "%" and bool(CONCENTRATION_UNIT.fullmatch(text) or _MOLAR.fullmatch(text))


class Headings:
    """Some columns of a header, to be found by their keys. A unit in brackets is left aside."""

    def __init__(self, texts: dict[int, str]) -> None:
        self.texts = texts
        self.units = {i: split_unit(text)[1] for i, text in self.texts.items()}
        self.keys = {
            # "Area%" is a share, and no area.
            i: key(split_unit(text)[0]) + "%" * ("%" in text)
            for i, text in self.texts.items()
        }

    @classmethod
    def of_row(cls, sheet: Sheet, row: int) -> "Headings":
        return cls(dict(enumerate(sheet.texts(row))))

    def find(self, *wanted: str) -> int | None:
        return next((i for name in wanted for i, own in self.keys.items() if own == name), None)


@dataclass(frozen=True)
class InjectionColumns:
    names: tuple[int, ...]  # the first that is filled names the injection
    type: int | None = None
    level: int | None = None
    date: int | None = None
    dilutions: tuple[int, ...] = ()
    portion: int | None = None  # the sample's weight, by which concentrations are divided

    @classmethod
    def under(cls, headings: Headings, *names: str) -> "InjectionColumns":
        indices, keys = list(headings.keys), list(headings.keys.values())
        date = date_column(keys)
        return cls(
            names=tuple(i for name in names if (i := headings.find(name)) is not None),
            type=headings.find("sampletype", "injectiontype", "type"),
            level=headings.find("level"),
            date=None if date is None else indices[date],
            dilutions=tuple(indices[i] for i in dilution_columns(keys)[:1]),
            portion=headings.find("sampleamount", "weight"),
        )

    @property
    def read(self) -> set[int | None]:
        return {*self.names, self.type, self.level, self.date, *self.dilutions, self.portion}

    def name(self, sheet: Sheet, row: int) -> str:
        return next(filter(None, (sheet.text(row, index) for index in self.names)), "")


@dataclass(frozen=True)
class PeakColumns:
    figures: dict[Role, int]
    internal_standard: int | None = None  # its signal
    unit: str = ""
    unit_column: int | None = None
    is_ratio: bool = False  # the signal is divided by the internal standard's already

    @classmethod
    def under(cls, headings: Headings) -> "PeakColumns":
        signal = next((name for name in _SIGNALS if headings.find(name) is not None), "")
        found = {role: headings.find(*names) for role, names in _FIGURES.items()}
        unit = next(
            filter(is_unit, (headings.units[i] for i in found.values() if i is not None)), ""
        )
        if found[Role.CONCENTRATION] is None:  # TargetLynx heads it with its unit
            by_unit = ((i, text) for i, text in headings.texts.items() if is_unit(text))
            found[Role.CONCENTRATION], unit = next(by_unit, (None, unit))
        found = {Role.SIGNAL: headings.find(signal) if signal else None, **found}
        return cls(
            figures={role: index for role, index in found.items() if index is not None},
            internal_standard=headings.find(*_SIGNALS.get(signal, ())),
            unit=unit,
            unit_column=headings.find("units", "unit", "concunit", "concunits"),
            is_ratio=signal == "response",
        )

    @property
    def has_results(self) -> bool:
        return bool(self.figures.keys() - {Role.NOMINAL})

    @property
    def read(self) -> set[int | None]:
        return {*self.figures.values(), self.internal_standard}
