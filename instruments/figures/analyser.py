"""An analyser's certificate is its identity and dates, and perhaps one stated figure."""

from dataclasses import dataclass

from instruments.figures.declaration import Figure, Figures
from labunc.errors import Invalid


@dataclass(frozen=True, kw_only=True)
class AnalyserFigures(Figures):
    u_percent: float | None = Figure(
        "Relative standard uncertainty", "%", "Only if the maker or the service report states one."
    ).field(None)

    def __post_init__(self) -> None:
        if (self.u_percent or 0) >= 100:
            raise Invalid("This must be below 100 %.", "u_percent")

    @property
    def summary(self) -> str:
        return f"u = {self.u_percent:g} %" if self.u_percent else ""
