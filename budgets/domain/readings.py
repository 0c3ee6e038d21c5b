"""What was read from one solution on one line (an isotope, a wavelength, a peak)."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from django.db.models import TextChoices

from budgets.domain.fields import Field, Kind, Sign, clean_record
from labunc.errors import Invalid
from labunc.metrology.calibration import net_signal
from labunc.metrology.type_a import mean, repeatability, rsd_of_mean


class SolutionKind(TextChoices):
    STANDARD = "standard"
    CALIBRATION_BLANK = "calibration_blank", "Calibration blank"  # the standard of zero
    BLANK = "blank"  # a procedural one: for the detection limits and the blank correction
    CHECK_BLANK = "check_blank", "Check blank (ICB, CCB)"  # it checks the instrument alone
    CONTROL = "control"
    SPIKE = "spike", "Spiked sample or blank"  # its nominal is what was added
    OTHER = "other"  # rinses and the like: kept, not used


READING_FIELDS = (
    Field("nominal", "Nominal", sign=Sign.NOT_NEGATIVE),
    Field("nominal_u", "u of the nominal", sign=Sign.NOT_NEGATIVE, advanced=True),
    Field("signals", "Signals", Kind.NUMBERS),
    Field("internal_standard", "Internal standard", Kind.NUMBERS),
    Field("concentrations", "Concentrations", Kind.NUMBERS),
    Field("replicates", "Replicates", sign=Sign.POSITIVE, advanced=True),
    Field("rsd_percent", "RSD", unit="%", sign=Sign.NOT_NEGATIVE, advanced=True),
    Field("weight", "Weight", sign=Sign.POSITIVE, advanced=True),
    Field("flag", "Flag", Kind.TEXT, advanced=True),
    Field("chosen", "Dilution chosen because", Kind.TEXT, advanced=True),
    Field("left_out", "Left out because", Kind.TEXT),
)


@dataclass(frozen=True, slots=True)
class Reading:
    """One solution's signals or concentrations on one line.

    Concentrations are as measured, before any dilution factor, in the unit of the method's
    calibration symbol. Where an instrument gives only the mean, that is the one signal, and
    `replicates` and `rsd_percent` describe the readings behind it.
    """

    nominal: float | None = None
    nominal_u: float | None = None
    signals: tuple[float, ...] = ()
    internal_standard: tuple[float, ...] = ()
    concentrations: tuple[float, ...] = ()
    replicates: float | None = None
    rsd_percent: float | None = None
    weight: float | None = None
    flag: str = ""
    chosen: str = ""
    left_out: str = ""

    @classmethod
    def stored(cls, values: Mapping[str, Any]) -> "Reading":
        return cls(**{k: tuple(v) if isinstance(v, list) else v for k, v in values.items()})  # type: ignore[arg-type]

    @property
    def is_mean(self) -> bool:
        return len(self.signals) == 1 and ((self.replicates or 1) > 1 or bool(self.rsd_percent))

    def responses(self, by_internal_standard: bool) -> tuple[float, ...]:
        """The signals, or their ratios to the internal standard."""
        if not by_internal_standard or not self.signals:
            return self.signals
        reference = self.internal_standard
        if not reference:
            raise Invalid("The internal standard's signal is missing.")
        if len(reference) != len(self.signals):
            reference = (mean(reference),) * len(self.signals)
        return tuple(map(net_signal, self.signals, reference))

    def relative_u_of_mean(self, by_internal_standard: bool) -> float | None:
        """RSD/√n. An RSD without its number of replicates is taken whole."""
        if self.rsd_percent is not None:
            rsd, n = self.rsd_percent / 100, self.replicates or len(self.signals)
            return rsd_of_mean(rsd, n).u if n >= 2 else rsd
        responses = self.responses(by_internal_standard)
        if len(responses) < 2 or mean(responses) == 0:
            return None
        return repeatability(responses).u


def clean_readings(raw: Mapping[str, Any], lines: Collection[str]) -> dict[str, dict[str, Any]]:
    """A solution's readings by line, as stored. An error's place is `LINE.FIELD`."""
    readings = {}
    for line, values in raw.items():
        if line not in lines:
            raise Invalid(f'The method has no line "{line}". It has: {", ".join(lines)}.', line)
        if not isinstance(values, Mapping):
            raise Invalid(f"{line}: named values are needed here, such as signals.", line)
        try:
            reading = clean_record(READING_FIELDS, values)
        except Invalid as error:
            raise error.under(line, f"{line}, ") from None
        if reading.get("replicates", 1) % 1:
            bare = "a whole number is needed."
            raise Invalid(f'{line}, "Replicates": {bare}', f"{line}.replicates", bare)
        if reading:
            readings[line] = reading
    return readings
