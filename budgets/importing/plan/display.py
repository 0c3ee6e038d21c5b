"""Formats the plan's figures and fits for the preview."""

from collections import Counter
from dataclasses import dataclass

from budgets.domain.lines import BLANK_USES
from budgets.importing.plan.fit_search import REPRODUCED
from budgets.importing.plan.import_plan import KINDS, Comparison, Plan, PlannedRow
from labunc.metrology.calibration import MODELS
from labunc.metrology.statement import significant

MAX_PAIRS = 10_000
_PLURALS = {"other": "Other solutions", "check_blank": "Check blanks", "spike": "Spikes"}


@dataclass(frozen=True)
class LineVerdict:
    comparison: Comparison
    agrees: bool
    suggestion: str  # "" unless it differs from the plan


@dataclass(frozen=True)
class ConcentrationPair:
    ours: str
    theirs: str


def counts(plan: Plan) -> list[tuple[str, int]]:
    used = Counter(row.kind for row in plan.rows if not row.left_out)
    found = [(_PLURALS.get(kind, f"{label}s"), used[kind]) for kind, label in KINDS]
    return [pair for pair in (*found, ("Left out", len(plan.rows) - used.total())) if pair[1]]


def verdicts(plan: Plan) -> list[LineVerdict]:
    """List the lines, first those that cannot be calibrated, then the farthest from the file."""
    return [
        LineVerdict(
            c, c.difference is not None and c.difference <= 100 * REPRODUCED, _suggestion(c)
        )
        for c in _worst_first(plan)
    ]


def pairs(plan: Plan) -> list[tuple[PlannedRow, list[ConcentrationPair]]]:
    """Pair our concentrations with the instrument's, for as many rows as a page holds."""
    rows = [row for row in plan.rows if not row.left_out]
    shown = rows[: MAX_PAIRS // max(len(plan.comparisons), 1)]
    comparisons = _worst_first(plan)
    return [(row, [_pair(row, comparison) for comparison in comparisons]) for row in shown]


def _worst_first(plan: Plan) -> list[Comparison]:
    return sorted(plan.comparisons, key=lambda c: (not c.problem, -int(c.typical_difference or 0)))


def _pair(row: PlannedRow, comparison: Comparison) -> ConcentrationPair:
    reading = row.reading(comparison.match.column)
    if reading is None:
        return ConcentrationPair("", "")
    ours, theirs = comparison.ours.get(row.index), comparison.match.measured(reading)
    return ConcentrationPair(_figure(ours), f"{_figure(theirs)} {reading.flag}".strip())


def _figure(value: float | None) -> str:
    return "" if value is None else significant(value, 4)


def _suggestion(comparison: Comparison) -> str:
    trial, match = comparison.suggestion, comparison.match
    planned = (match.fitting, match.internal_standard)
    if not trial or (trial.fitting, trial.internal_standard) == planned:
        return ""
    fitting = trial.fitting
    parts = [MODELS[fitting.model].capitalize()]
    parts.append(
        "equal weights" if fitting.weighting == "equal" else f"weights {fitting.weighting}"
    )
    if fitting.model in ("line", "quadratic"):
        parts.append(f"blank: {dict(BLANK_USES)[fitting.blank].lower()}")
    if trial.internal_standard:
        parts.append(f"ratio to {trial.internal_standard}")
    return ", ".join(parts)
