"""A statement of a method's uncertainty, as plain data.

Pages, PDF, workbook and API show nothing else. A claim stores it as JSON, so a field that is
added later needs a default.
"""

import json
import types
import typing
from dataclasses import asdict, dataclass, field, is_dataclass
from typing import Any

from labunc.metrology.uncertainty_verdict import Verdict

FORMAT = 1
PROFICIENCY, MATERIAL = "proficiency", "material"


@dataclass(frozen=True)
class Band:
    """The results from `low` to `high`: their median `level`, and the median u and U at it.

    Nine in ten of them have a relative U of `most_percent` or less. `sampling`, `lasting` and the
    sources' `shares` are in per cent of the variance; what lasts is the same error in every run.
    """

    level: float
    u: float
    U: float
    low: float
    high: float
    results: int
    most_percent: float
    sampling: float = 0.0
    lasting: float = 0.0
    shares: dict[str, float] = field(default_factory=dict)

    @property
    def U_percent(self) -> float:
        return 100 * self.U / self.level


@dataclass(frozen=True)
class AnalyteUncertainty:
    """An analyte's bands, rising. `u_at_zero` is what remains of u below them.

    `points` are some of its results, each as its value and its U.
    """

    analyte: str
    unit: str
    bands: list[Band]
    loq: float | None
    u_at_zero: float
    points: list[list[float]]
    target_percent: float | None = None

    @property
    def usual(self) -> Band:
        """The band with the most results; of equals, the middle one."""
        most = max(band.results for band in self.bands)
        fullest = [band for band in self.bands if band.results == most]
        return fullest[len(fullest) // 2]

    def misses_target(self, band: Band) -> bool:
        return self.target_percent is not None and band.U_percent > self.target_percent


@dataclass(frozen=True)
class ReferenceScore:
    """A proficiency result, or the mean of `results` on a material, against its reference value.

    `U` is claimed for one result, without sampling. `biased` says whether a mean differs
    significantly from a certified value. `note` says why a score is not `counted` in the verdict.
    """

    kind: str
    analyte: str
    occasion: str
    study_id: int
    results: int
    unit: str
    found: float
    reference: float | None = None
    u_reference: float | None = None
    U: float | None = None
    z: float | None = None
    zeta: float | None = None
    En: float | None = None
    biased: bool | None = None
    counted: bool = False
    note: str = ""


@dataclass(frozen=True)
class ScatterComparison:
    """The scatter of a control or of duplicates, over the most that the budgets predict for it.

    `factor` is what U would have to grow by to hold that scatter.
    """

    analyte: str
    name: str
    results: int
    dof: float
    observed_percent: float | None
    predicted_percent: float | None
    ratio: float
    factor: float
    exceeds: bool
    counted: bool
    note: str = ""


@dataclass(frozen=True)
class ClaimEvidence:
    """The verdict on a claim, in one `line`, and all that it rests on."""

    verdict: Verdict
    line: str
    remarks: list[str]
    by_analyte: dict[str, Verdict]
    scores: list[ReferenceScore]
    scatter: list[ScatterComparison]
    simulated: bool


@dataclass(frozen=True)
class ClaimSource:
    name: str
    label: str
    source: str


@dataclass(frozen=True)
class ClaimBasis:
    """The results that the bands rest on. `left_out` counts the others by their reason."""

    run_ids: list[int]
    first_day: str
    last_day: str
    since: str
    results: int
    approved: int
    left_out: dict[str, int]
    thinned: bool
    simulated: bool


@dataclass(frozen=True)
class PerformanceFigure:
    text: str
    basis: str = ""
    simulated: bool = False


@dataclass(frozen=True)
class ClaimApproval:
    number: int
    by: str
    at: str
    review_by: str
    reason: str


@dataclass(frozen=True)
class UncertaintyStatement:
    """`k_normal` is the coverage factor at infinite degrees of freedom."""

    method: str
    version: int
    measurand: str
    coverage: str
    k_normal: float
    basis: ClaimBasis
    analytes: list[AnalyteUncertainty]
    sources: list[ClaimSource]
    performance_headings: list[str]
    performance: list[list[list[PerformanceFigure]]]
    evidence: ClaimEvidence
    approval: ClaimApproval | None = None
    format: int = FORMAT
    limits_of_runs: list[str] = field(default_factory=list)  # how they found their LOD and LOQ

    @property
    def simulated(self) -> bool:
        figures = (one for row in self.performance for cell in row for one in cell)
        simulated = self.basis.simulated or self.evidence.simulated
        return simulated or any(one.simulated for one in figures)


def statement_text(statement: UncertaintyStatement) -> str:
    return json.dumps(asdict(statement), ensure_ascii=False, allow_nan=False, separators=(",", ":"))


def read_statement(text: str) -> UncertaintyStatement:
    return _read(UncertaintyStatement, json.loads(text))


def _read(hint: Any, stored: Any) -> Any:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if stored is None:
        return None
    if origin is types.UnionType:
        return _read(arguments[0], stored)
    if origin is list:
        return [_read(arguments[0], one) for one in stored]
    if origin is dict:
        return {key: _read(arguments[1], one) for key, one in stored.items()}
    if is_dataclass(hint) and isinstance(hint, type):
        hints = hint.__annotations__
        return hint(**{name: _read(hints[name], one) for name, one in stored.items()})
    return Verdict(stored) if hint is Verdict else stored
