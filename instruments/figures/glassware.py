"""What is known of a flask, pipette or burette."""

from dataclasses import dataclass
from typing import Any

from instruments.figures.class_a import CLASSES, class_a_tolerance
from instruments.figures.declaration import Figure, Figures, check_coverage_factor
from labunc.errors import Invalid

TYPES = (
    ("flask", "Volumetric flask"),
    ("pipette", "Pipette"),
    ("graduated_pipette", "Graduated pipette"),
    ("piston_pipette", "Piston pipette"),
    ("burette", "Burette"),
    ("dispenser", "Dispenser"),
    ("syringe", "Syringe"),
    ("cylinder", "Measuring cylinder"),
    ("tube", "Graduated tube"),
)
DISTRIBUTIONS = (("triangular", "Triangular"), ("rectangular", "Rectangular"))


@dataclass(frozen=True, kw_only=True)
class GlasswareFigures(Figures):
    """The figures of glassware: either the maker's tolerance, or a calibration's U and k."""

    type: str = Figure("Type", choices=TYPES).field()
    volume_mL: float = Figure("Nominal volume", "mL").field()
    tolerance_mL: float | None = Figure("Tolerance ±", "mL", "As marked on the item.").field(None)
    distribution: str = Figure(
        "Distribution",
        help="Triangular suits glassware, which is more often near its nominal volume than not.",
        choices=DISTRIBUTIONS,
    ).field("triangular")
    calibrated_mL: float | None = Figure(
        "Calibrated volume", "mL", "If given, budgets take it in place of the nominal volume."
    ).field(None)
    expanded_mL: float | None = Figure("Expanded uncertainty U", "mL").field(None)
    k: float | None = Figure("Coverage factor k").field(None)
    repeatability_mL: float | None = Figure(
        "Fill repeatability s", "mL", "The standard deviation of repeated fillings.", zero=True
    ).field(None)
    fillings: int | None = Figure(
        "Number of fillings", help="Gives s its degrees of freedom.", whole=True
    ).field(None)
    tolerance_class: str = Figure(
        "Tolerance class",
        help="Class A proposes its tolerance.",
        choices=tuple((name, name) for name in CLASSES),
    ).field("")

    @classmethod
    def completed(cls, values: dict[str, Any]) -> dict[str, Any]:
        if "tolerance_class" not in values or "expanded_mL" in values:
            return values
        proposed = class_a_tolerance(values.get("type", ""), values.get("volume_mL", 0))
        return {"tolerance_mL": proposed} | values

    def __post_init__(self) -> None:
        if self.tolerance_class and not (self.tolerance_mL or self.expanded_mL):
            raise Invalid(
                f"No class A tolerance is known for this ({self.summary}). "
                "Type the one that is marked on the item.",
                "tolerance_mL",
            )
        if (self.tolerance_mL is None) == (self.expanded_mL is None):
            raise Invalid("Give either the tolerance or the certificate's U and k.", "tolerance_mL")
        if self.expanded_mL and not self.k:
            raise Invalid("U needs its coverage factor. Certificates mostly give k = 2.", "k")
        for name in ("k", "calibrated_mL"):
            if self.tolerance_mL and getattr(self, name):
                raise Invalid("This goes with a certificate's U, not with a tolerance.", name)
        check_coverage_factor(self.k)
        for name in ("tolerance_mL", "expanded_mL", "repeatability_mL"):
            if (getattr(self, name) or 0) > self.volume_mL / 2:
                raise Invalid("This is over half the nominal volume. Is it in mL?", name)
        if self.calibrated_mL and not 0.9 < self.calibrated_mL / self.volume_mL < 1.1:
            raise Invalid("This is over 10 % from the nominal volume. Check it.", "calibrated_mL")
        if self.fillings and self.repeatability_mL is None:
            raise Invalid("Give the standard deviation of the fillings.", "repeatability_mL")

    @property
    def summary(self) -> str:
        return f"{dict(TYPES)[self.type]}, {self.volume_mL:g} mL"
