"""Every row of a pack's results.csv, against its recomputed document and the audit trail."""

import csv
import io
import math
from collections.abc import Iterator, Mapping
from typing import Any

from budgets.exports.pack import layout
from budgets.exports.pack.archive import Archive
from budgets.exports.pack.trail import BUDGET, MISSHAPEN, Trail
from budgets.results.csv_columns import RESULT_COLUMNS
from labunc import __version__
from labunc.errors import Invalid
from labunc.metrology import Document, Result, evaluate_many, read_document
from labunc.metrology.unit_checks import as_stored_by
from labunc.tables.writing import cell_text, yes_or_no

BATCH = 500
TOLERANCE = 1e-11  # another processor may round the last bits otherwise
FIGURES = ("reported", "value", "unit", "u", "dof", "k", "U", "conforms", "findings")

ResultRow = Mapping[str, str]


def read_rows(archive: Archive) -> list[ResultRow]:
    content = archive.read(layout.RESULTS)
    try:
        headings, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))
        if tuple(headings) == RESULT_COLUMNS:
            return [dict(zip(headings, row, strict=True)) for row in rows]
    except (ValueError, csv.Error):
        pass
    raise Invalid(f"{layout.RESULTS} does not have the columns of a list of results.")


def row_problems(rows: list[ResultRow], archive: Archive, trail: Trail) -> Iterator[str]:
    for pk in sorted(trail.records[BUDGET].keys() - {row["budget"] for row in rows}):
        yield f"{layout.RESULTS} lacks budget {pk}, which is in the audit trail."
    for row in rows:
        try:
            logged = _logged(row["budget"], trail)
        except MISSHAPEN:
            yield f"{layout.RESULTS} has budget {row['budget']}, but the audit trail does not."
        else:
            yield from _differences(row, logged, layout.TRAIL)
    documented = [row for row in rows if row["sha256"]]
    for start in range(0, len(documented), BATCH):
        yield from _recomputed(documented[start : start + BATCH], archive, trail)


def _logged(pk: str, trail: Trail) -> dict[str, Any]:
    budget = trail.records[BUDGET][pk]
    own = ("analyte", "statement", "state", "revision", "determination", "problem")
    return {
        **{name: budget[name] for name in own},
        **dict.fromkeys(() if budget["digest"] else FIGURES),
        **trail.names_of(pk),
        "outdated": yes_or_no(budget["outdated"]),
        "simulated": yes_or_no(budget["simulated"]),
        "sha256": budget["digest"],
    }


def _recomputed(rows: list[ResultRow], archive: Archive, trail: Trail) -> Iterator[str]:
    readable: list[tuple[ResultRow, str, Document]] = []
    for row in rows:
        name = f"{layout.DOCUMENTS}/{layout.document_name(row['budget'])}"
        try:
            document = as_stored_by(_version(row, trail), read_document(archive.read(name)))
            readable.append((row, name, document))
        except Invalid as error:
            yield f"{name} cannot be recomputed. {error}"
    results = evaluate_many([document for *_, document in readable])
    for (row, name, _), result in zip(readable, results, strict=True):
        if isinstance(result, Invalid):
            yield f"{name} cannot be recomputed. {result}"
            continue
        figures = _figures(result)
        simulated = trail.records[BUDGET].get(row["budget"], {}).get("monte_carlo")
        if isinstance(simulated, dict) and simulated.get("finding"):
            figures["findings"] = f"{figures['findings']} nonlinear".strip()
        is_older = _version(row, trail) != __version__
        if is_older and set(row["findings"].split()) <= set(figures["findings"].split()):
            del figures["findings"]  # this version may know of more
        yield from _differences(row, figures, name)


def _version(row: ResultRow, trail: Trail) -> str | None:
    """The version of labunc that computed a row's budget."""
    return trail.records[BUDGET].get(row["budget"], {}).get("engine_version")


def _figures(result: Result) -> dict[str, Any]:
    plain = ("reported", "value", "unit", "u", "k", "U", "statement")
    return {
        **{name: getattr(result, name) for name in plain},
        "dof": None if math.isinf(result.dof) else result.dof,
        "conforms": yes_or_no(result.conformity.accepted if result.conformity else None),
        "findings": " ".join(dict.fromkeys(finding.code for finding in result.findings)),
    }


def _differences(row: ResultRow, expected: Mapping[str, Any], source: str) -> Iterator[str]:
    for name, value in expected.items():
        if not _same(row[name], value):
            yield (
                f'{layout.RESULTS}, budget {row["budget"]}: {name} is "{row[name]}", '
                f'but {source} gives "{cell_text(value)}".'
            )


def _same(text: str, value: object) -> bool:
    if not isinstance(value, float):
        return text == cell_text(value)
    try:
        return math.isclose(float(text), value, rel_tol=TOLERANCE)
    except ValueError:
        return False
