"""What an export says, whichever instrument wrote it."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum


class Kind(StrEnum):
    STANDARD = "standard"
    BLANK = "blank"
    CHECK_BLANK = "check_blank"  # measured like a sample: a method, reagent or continuing blank
    CONTROL = "control"
    SAMPLE = "sample"
    RINSE = "rinse"


class Purpose(StrEnum):
    """What a control or a check blank is for, which decides the limits that it is judged by."""

    CALIBRATION_CHECK = "calibration_check"  # ICV, CCV, or a standard measured again
    REFERENCE_MATERIAL = "reference_material"  # CRM, SRM
    SPIKED_BLANK = "spiked_blank"  # LFB, LCS
    SPIKED_SAMPLE = "spiked_sample"  # LFM, MS, MSD
    INSTRUMENT_BLANK = "instrument_blank"  # ICB, CCB
    METHOD_BLANK = "method_blank"  # LRB, MB: taken through the preparation


@dataclass(frozen=True, slots=True)
class Reading:
    """One analyte in one solution. A figure that the file does not give is None, never zero."""

    analyte: str
    signal: float | None = None
    concentration: float | None = None  # as the instrument reports it, with any dilution factor
    unit: str = ""
    measured: float | None = None  # the concentration in the solution as it was measured
    measured_unit: str = ""
    nominal: float | None = None
    nominal_unit: str = ""
    signal_replicates: tuple[float, ...] = ()
    measured_replicates: tuple[float, ...] = ()
    replicate_count: int | None = None
    rsd_percent: float | None = None  # of the signal, or of the concentration if there is none
    flag: str = ""
    dilution: float | None = None  # its solution's, or its own where a solution's rows differ
    recovery_percent: float | None = None  # an internal standard's, as the instrument gives it
    added: float | None = None  # to the sample, where a column says so
    added_unit: str = ""

    @property
    def has_figure(self) -> bool:
        return self.signal is not None or self.measured is not None


@dataclass
class Blend:
    """What a table of isotope ratios says of how a solution was made."""

    sample: str = ""
    portion: int | None = None
    grams: dict[str, float] = field(default_factory=dict)  # of "mass", "spike", "wet" and "dry"


@dataclass(frozen=True)
class Solution:
    name: str
    kind: Kind
    place: str
    readings: Mapping[str, Reading]  # by analyte, internal standards too
    type: str = ""  # the instrument's own word for the kind
    dilution: float | None = None  # the factor in its concentrations, if all readings share one
    rejected: bool = False
    includes_portion: bool = False  # the factor holds the sample's mass or volume too
    purpose: Purpose | None = None  # where its type or name tells
    spike_of: str = ""  # the sample that a spiked sample was made from, where its name tells
    level: str = ""  # the calibration level, as the file numbers or names it
    blend: Blend = field(default_factory=Blend)


@dataclass(frozen=True)
class Analyte:
    name: str  # as the file heads it
    element: str = ""
    is_internal_standard: bool = False
    internal_standard: str = ""  # the name of its own, where the file says; one of the analytes


@dataclass(frozen=True)
class Skipped:
    place: str
    reason: str


@dataclass(frozen=True)
class Export:
    layout: str
    analytes: tuple[Analyte, ...]
    solutions: tuple[Solution, ...]  # in the order of the file
    skipped: tuple[Skipped, ...] = ()
    warnings: tuple[str, ...] = ()
    # The calibration blank's own signal is raw, and has been taken off all the others.
    net_signals: bool | None = False  # None where the file does not say
    # The signals have been divided by an internal standard already.
    corrected_signals: bool = False
    date: dt.date | None = None  # the first day of measurement, unless absent or ambiguous
    # Each analyte is an isotope ratio, such as "Pb 208/206", and a nominal its certified value.
    holds_ratios: bool = False
