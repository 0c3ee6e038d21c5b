"""The kinds of validation study, and the shape of their rows.

A row is `{"date": "2025-03-01", "label": "Round 12", "values": {"Al": {"result": 1.2}}}`.
"""

import datetime as dt
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from budgets.domain.fields import OWN_UNIT, Field, Kind, Sign, clean_record
from labunc.errors import Invalid, within
from labunc.tables.dates import parse_date

MAX_ROWS = 2_000

MATERIAL = "reference_material"
RECOVERY = "recovery"
CONTROL = "control"
DUPLICATES = "duplicates"
DUPLICATE_METHOD = "duplicate_method"
REPLICATES = "replicates"
PROFICIENCY = "proficiency"
BLANKS = "blanks"

Row = dict[str, Any]


@dataclass(frozen=True)
class StudyKind:
    key: str
    label: str
    about: str
    figures: tuple[Field, ...]  # what a row holds of each analyte: all of them, or none
    row_label: str = "Note"
    needs: tuple[str, ...] = ()  # of "date" and "label"
    details: tuple[str, ...] = ()  # what it asks besides name, reference and simulated
    by_line: bool = False  # its figures belong to a line, not to an analyte


def _figure(name: str, label: str, unit: str = OWN_UNIT, sign: Sign = Sign.ANY) -> Field:
    return Field(name, label, unit=unit, sign=sign, required=True)


_RESULT = (_figure("result", "Result"),)
_KINDS = (
    StudyKind(
        MATERIAL,
        "Results on a reference material",
        "A row for each result. They give the recovery, and the bias of a top-down estimate.",
        _RESULT,
        details=("material", "unit"),
    ),
    StudyKind(
        RECOVERY,
        "Recoveries of spikes",
        "A row for each spiked sample. They give the bias of a top-down estimate.",
        (_figure("recovery", "Recovery", "%", Sign.POSITIVE),),
        "Sample",
        details=("spike_percent",),
    ),
    StudyKind(
        PROFICIENCY,
        "Proficiency tests",
        "A row for each test item. They give trueness, and the bias of a top-down estimate.",
        (
            *_RESULT,
            _figure("assigned", "Assigned", sign=Sign.POSITIVE),
            _figure("s_R", "RSD of labs", "%", Sign.POSITIVE),
            _figure("laboratories", "Labs", "", Sign.POSITIVE),
        ),
        "Round",
        details=("unit",),
    ),
    StudyKind(
        CONTROL,
        "Earlier control results",
        "A row for each run from before labunc. Under the control's name, they begin its chart.",
        _RESULT,
        needs=("date",),
        details=("unit",),
    ),
    StudyKind(
        REPLICATES,
        "Replicate runs",
        "A row for each result on one material. Rows that name the same run are its replicates.",
        _RESULT,
        "Run",
        needs=("label",),
        details=("unit",),
    ),
    StudyKind(
        DUPLICATES,
        "Sampling duplicates",
        "A row for each target that was sampled twice. They give the uncertainty of sampling.",
        (
            _figure("first", "First", sign=Sign.POSITIVE),
            _figure("second", "Second", sign=Sign.POSITIVE),
        ),
        "Target",
        details=("unit",),
    ),
    StudyKind(
        DUPLICATE_METHOD,
        "Sampling by the duplicate method",
        "A row for each target, sampled twice (S1, S2) with each sample analysed twice (A1, A2). "
        "A nested ANOVA parts the uncertainty of sampling from that of analysis.",
        tuple(
            _figure(f"s{sample}_a{analysis}", f"S{sample} A{analysis}", sign=Sign.POSITIVE)
            for sample in (1, 2)
            for analysis in (1, 2)
        ),
        "Target",
        details=("unit",),
    ),
    StudyKind(
        BLANKS,
        "Blanks",
        "A row for each blank, as a concentration, also if negative. They give LOD and LOQ.",
        _RESULT,
        details=("unit",),
        by_line=True,
    ),
)
KINDS = {kind.key: kind for kind in _KINDS}


def clean_rows(kind: StudyKind, rows: object, names: Collection[str]) -> list[Row]:
    """Check a study's rows. A problem's place is like `rows.3.values.Al.result`."""
    if not isinstance(rows, list | tuple) or not 0 < len(rows) <= MAX_ROWS:
        raise Invalid(f"Enter between 1 and {MAX_ROWS:,} rows of results.", "rows")
    cleaned = []
    problems: dict[str, str] = {}
    for index, row in enumerate(rows):
        try:
            with within(f"rows.{index}"):
                cleaned.append(_row(kind, row, names))
        except Invalid as error:
            problems |= error.problems
    if problems:
        raise Invalid.at(dict(list(problems.items())[:50]))
    return cleaned


def _row(kind: StudyKind, raw: object, names: Collection[str]) -> Row:
    if not isinstance(raw, Mapping) or not isinstance(raw.get("values", {}), Mapping):
        raise Invalid('A row has a "date", a "label" and its "values" by analyte.')
    heading = (
        Field("date", "Date", Kind.TEXT, required="date" in kind.needs),
        Field("label", kind.row_label, Kind.TEXT, required="label" in kind.needs),
    )
    given = {key: part for key, part in raw.items() if key != "values"}
    if isinstance(given.get("date"), dt.date):
        given["date"] = given["date"].isoformat()
    row = clean_record(heading, given)
    if "date" in row:
        with within("date"):
            row["date"] = parse_date(row["date"]).isoformat()
    row["values"] = {}
    for name, figures in raw.get("values", {}).items():
        with within(f"values.{name}"):
            if name not in names:
                raise Invalid(f'The method has no "{name!s:.100}". It has: {", ".join(names)}.')
            if cleaned := _figures(kind, figures):
                row["values"][name] = cleaned
    if not row["values"]:
        raise Invalid("This row has no result. Enter one, or remove the row.")
    return row


def _figures(kind: StudyKind, raw: object) -> dict[str, float]:
    if not isinstance(raw, Mapping):
        raise Invalid(f"Named figures are needed here: {', '.join(f.name for f in kind.figures)}.")
    if all(cell in (None, "") for cell in raw.values()):
        return {}
    figures = clean_record(tuple(replace(asked, unit="") for asked in kind.figures), raw)
    laboratories = figures.get("laboratories", 2)
    if laboratories < 2 or laboratories % 1:
        raise Invalid("A whole number of two or more is needed here.", "laboratories")
    return figures
