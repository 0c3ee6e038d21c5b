"""The limits by which a method's batches are judged. The defaults follow common ICP practice."""

from dataclasses import dataclass

from budgets.domain.fields import Field, Sign
from labunc.errors import Invalid
from labunc.metrology.statement import percent


@dataclass(frozen=True)
class BatchLimits:
    """All in per cent."""

    check_low: float = 90.0
    check_high: float = 110.0
    internal_standard_low: float = 60.0
    internal_standard_high: float = 125.0
    spike_low: float = 70.0
    spike_high: float = 130.0
    blank_spike_low: float = 85.0
    blank_spike_high: float = 115.0
    standard: float = 20.0
    agreement: float = 20.0

    def __post_init__(self) -> None:
        for name, label in RANGES.items():
            low, high = self.range_of(name)
            if not low < 100 < high:
                raise Invalid(
                    f"{label}: the limits must lie on either side of 100 %.", f"{name}_low"
                )

    def range_of(self, name: str) -> tuple[float, float]:
        return getattr(self, f"{name}_low"), getattr(self, f"{name}_high")

    def passes(self, check: float) -> bool:
        """Whether a calibration check with this recovery, as a fraction, is within the limits."""
        return self.check_low <= 100 * check <= self.check_high


def percent_outside(share: float, low: float, high: float) -> str:
    """Write a failed percentage with the decimals that it takes not to look within its limits."""
    decimals = next((n for n in range(3) if not low <= round(share, n) <= high), 3)
    return percent(share, decimals)


RANGES = {
    "check": "Calibration check (ICV, CCV)",
    "internal_standard": "Internal standard",
    "spike": "Spiked sample (LFM, MS)",
    "blank_spike": "Spiked blank (LFB, LCS)",
}
LIMIT_FIELDS = tuple(
    Field(name, label, unit="%", sign=Sign.POSITIVE, default=getattr(BatchLimits, name))
    for name, label in {
        **{
            f"{name}_{end}": f"{label}, {word}"
            for name, label in RANGES.items()
            for end, word in (("low", "from"), ("high", "to"))
        },
        "standard": "A standard reads back within",
        "agreement": "Duplicates and dilutions agree within",
    }.items()
)
