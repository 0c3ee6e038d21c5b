"""A statement's tables and sentences, the same on its page, in its PDF and in its workbook."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from budgets.charts.chart import in_unit
from budgets.claims.statement import (
    MATERIAL,
    PROFICIENCY,
    ClaimBasis,
    ClaimEvidence,
    ReferenceScore,
    UncertaintyStatement,
)
from budgets.claims.stored_results import LEFT_OUT
from labunc.metrology.statement import NO_FIGURE, significant
from labunc.metrology.uncertainty_verdict import Verdict
from labunc.wording import all_of

VERDICTS = {  # in words, and as a tone
    Verdict.TOO_SMALL: ("too small", "bad"),
    Verdict.ABOUT_RIGHT: ("about right", "good"),
    Verdict.LARGE_ENOUGH: ("large enough", "good"),
    Verdict.TOO_LARGE: ("too large", "warn"),
    Verdict.UNDECIDED: ("not enough evidence", ""),
    Verdict.IN_DOUBT: ("in doubt: scatter", "warn"),
}


class Cell(NamedTuple):
    """`number` is the figure behind the text, unrounded. `tone` is good, warn, bad or empty."""

    text: str
    number: float | None = None
    tone: str = ""
    study_id: int | None = None


@dataclass(frozen=True)
class StatementTable:
    """Every row starts with its analyte. `figures` marks the columns that hold numbers."""

    key: str
    title: str
    note: str
    headings: list[str]
    figures: list[bool]
    rows: list[list[Cell]]

    @property
    def columns(self) -> list[tuple[str, bool]]:
        return list(zip(self.headings, self.figures, strict=True))

    @property
    def lines(self) -> list[list[tuple[Cell, bool]]]:
        return [list(zip(row, self.figures, strict=True)) for row in self.rows]


def verdict_tone(evidence: ClaimEvidence) -> str:
    """The tone of the whole verdict, which is not good while an analyte is in doubt."""
    tone = VERDICTS[evidence.verdict][1]
    return "warn" if tone == "good" and Verdict.IN_DOUBT in evidence.by_analyte.values() else tone


def basis_text(basis: ClaimBasis) -> str:
    runs, days = len(basis.run_ids), " to ".join(dict.fromkeys((basis.first_day, basis.last_day)))
    text = (
        f"{basis.results:,} result{'s' * (basis.results != 1)} of {runs} run{'s' * (runs != 1)}, "
        f"measured {days}"
    )
    if unapproved := basis.results - basis.approved:
        text += f"; {unapproved:,} of them not approved" if basis.approved else "; none approved"
    if basis.left_out:
        reasons = (f"{count:,} {LEFT_OUT[reason]}" for reason, count in basis.left_out.items())
        text += f". Left out: {all_of(reasons)}"
    text += ". Of the larger runs, the first samples were read" * basis.thinned
    return f"{text}." + f" Records from before {basis.since} are not used." * bool(basis.since)


def uncertainty_table(statement: UncertaintyStatement) -> StatementTable:
    unit, rows = _common_unit([one.unit for one in statement.analytes]), []
    for of in statement.analytes:
        verdict, tone = VERDICTS[statement.evidence.by_analyte[of.analyte]]
        for band in of.bands:
            first, missed = band is of.bands[0], of.misses_target(band)
            target = _figure(of.target_percent, 2, "bad" * missed)
            rows.append(
                {
                    "Analyte": Cell(of.analyte),
                    "Unit": Cell("" if unit else of.unit),
                    in_unit("Level", unit): _figure(band.level, 3),
                    in_unit("U", unit): _figure(band.U, 2),
                    "U (%)": _figure(band.U_percent, 2),
                    "Target (%)": target._replace(text=f"missed: {target.text}")
                    if missed
                    else target,
                    "U of 9 in 10 (%)": _figure(band.most_percent, 2),
                    "Results": Cell(f"{band.results:,}", band.results),
                    in_unit("Lowest", unit): _figure(band.low, 3),
                    in_unit("Highest", unit): _figure(band.high, 3),
                    "Evidence on U": Cell(verdict, tone=tone) if first else Cell(""),
                }
            )
    note = (
        "A row holds the results within a factor of about three: their median level, and their "
        f"median relative U at that level ({statement.coverage}). Nine in ten of them have "
        "a relative U no larger than that column’s. Each result keeps its own U."
    )
    return _table("levels", "Uncertainty by analyte and level", note, rows)


def evidence_tables(statement: UncertaintyStatement) -> list[StatementTable]:
    scores = statement.evidence.scores
    tables = (
        _table(
            "proficiency",
            "Proficiency tests",
            "z is in the laboratories’ standard deviation; ζ and Eₙ test the U for that level, "
            "without sampling (ISO 13528). z and ζ warn above 2 and call for action from 3; Eₙ "
            "should not exceed 1. The assigned value has u = 1.25·s/√p.",
            _score_rows([one for one in scores if one.kind == PROFICIENCY], "Round", "Assigned"),
        ),
        _table(
            "materials",
            "Reference materials",
            "ζ and Eₙ hold the mean against the U of one result, without sampling. A bias is "
            "significant beyond 2·√(s²/n + u²) of the certified value (ERM application note 1).",
            _score_rows([one for one in scores if one.kind == MATERIAL], "Material", "Certified"),
        ),
        _table(
            "scatter",
            "Controls and duplicates",
            "A control sees only the part of u that changes between runs, and duplicates only what "
            "changes within one. Predicted is the most that the budgets allow for that part, so a "
            "ratio below 1 says nothing against U. “U needs” is the factor that would hold the "
            "scatter.",
            [
                {
                    "Analyte": Cell(one.analyte),
                    "Series": Cell(one.name),
                    "Runs or samples": Cell(f"{one.results:,}", one.results),
                    "Independent": Cell(f"{one.dof:.0f}", one.dof),
                    "Observed s (%)": _figure(one.observed_percent, 2),
                    "Predicted s (%)": _figure(one.predicted_percent, 2),
                    "Ratio": Cell(f"{one.ratio:.2f}", one.ratio, "warn" * one.exceeds),
                    "U needs": Cell(f"× {one.factor:.1f}", one.factor) if one.exceeds else Cell(""),
                    "Note": Cell(one.note),
                }
                for one in statement.evidence.scatter
            ],
        ),
    )
    return [table for table in tables if table.rows]


def _score_rows(
    scores: Sequence[ReferenceScore], occasion: str, reference: str
) -> list[dict[str, Cell]]:
    unit = _common_unit([one.unit for one in scores])
    biases = {
        None: Cell(""),
        False: Cell("not significant"),
        True: Cell("significant", tone="warn"),
    }
    return [
        {
            "Analyte": Cell(one.analyte),
            occasion: Cell(one.occasion, study_id=one.study_id),
            "Results": Cell(str(one.results), one.results) if one.kind == MATERIAL else Cell(""),
            "Unit": Cell("" if unit else one.unit),
            in_unit("Found", unit): _figure(one.found, 4),
            in_unit(reference, unit): _figure(one.reference, 4),
            in_unit("Its u", unit): _figure(one.u_reference, 2),
            in_unit("Claimed U", unit): _figure(one.U, 2),
            "z": _score(one.z, 2, 3),
            "ζ": _score(one.zeta, 2, 3),
            "Eₙ": _score(one.En, 1, 1.5),
            "Bias": biases[one.biased],
            "Note": Cell(one.note),
        }
        for one in scores
    ]


def _table(key: str, title: str, note: str, rows: Sequence[dict[str, Cell]]) -> StatementTable:
    """Make a table without the columns that are empty."""
    headings = [
        heading
        for heading in (rows[0] if rows else ())
        if any(row[heading].text not in ("", NO_FIGURE) for row in rows)
    ]
    figures = [any(row[heading].number is not None for row in rows) for heading in headings]
    cells = [[row[heading] for heading in headings] for row in rows]
    return StatementTable(key, title, note, headings, figures, cells)


def _common_unit(units: Sequence[str]) -> str:
    return units[0] if len(set(units)) == 1 else ""


def _figure(number: float | None, digits: int, tone: str = "") -> Cell:
    return Cell(significant(number, digits).replace("-", "−"), number, tone)


def _score(score: float | None, warning: float, action: float) -> Cell:
    if score is None:
        return Cell(NO_FIGURE)
    size = abs(round(score, 2))
    tone = "bad" if size >= action else "warn" if size > warning else ""
    return Cell(f"{score:z.2f}".replace("-", "−"), score, tone)
