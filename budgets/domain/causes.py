"""Why a budget has no figures, and where each cause can be mended."""

from dataclasses import dataclass
from enum import StrEnum

from budgets.domain.fields import Level
from labunc.errors import Invalid


class Page(StrEnum):
    """The pages on which a cause is mended. The first three are the steps of a run."""

    DATA = "data"
    CALIBRATION = "calibration"
    SAMPLES = "samples"
    METHOD = "method"
    REGISTER = "register"


PAGES_OF = {
    Level.METHOD: (Page.DATA, Page.METHOD),
    Level.RUN: (Page.DATA,),
    Level.DETERMINATION: (Page.SAMPLES,),
}


@dataclass(frozen=True)
class Cause:
    """With no `pages`, it is mended wherever its symbol's data are entered."""

    message: str
    pages: tuple[str, ...] = ()
    symbol: str = ""  # empty for a cause in the budget as a whole


class Incomplete(Invalid):
    """A refusal that knows its causes."""

    def __init__(self, *causes: Cause, message: str = "") -> None:
        super().__init__(message or " ".join(cause.message for cause in causes))
        self.causes = causes


def incomplete(message: str, *pages: Page) -> Incomplete:
    return Incomplete(Cause(message, pages))


def causes_in(refusal: Invalid) -> tuple[Cause, ...]:
    return refusal.causes if isinstance(refusal, Incomplete) else (Cause(str(refusal)),)
