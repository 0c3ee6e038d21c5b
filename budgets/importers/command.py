"""`labunc read-run`: what is understood of an instrument's export. It needs no database."""

import argparse
import json
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from budgets.importers import Export, Reading, read_export
from labunc.errors import Refusal
from labunc.tables import Ambiguous, Answers, limits

_MARKS = {"point": ".", "comma": ","}


def main(argv: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(prog="labunc read-run", description=__doc__)
    parser.add_argument("file", type=Path, help="a CSV, TSV, XLSX, XLS or ODS file")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    parser.add_argument(
        "--decimal", choices=_MARKS, help="the decimal mark, where 1,234 leaves it open"
    )
    parser.add_argument("--encoding", help="the code page of a file that is not Unicode (cp1252)")
    options = parser.parse_args(argv)
    answers = Answers(decimal=_MARKS.get(options.decimal), encoding=options.encoding)
    try:
        with options.file.open("rb") as file:
            content = file.read(limits.MAX_BYTES + 1)
        export = read_export(content, options.file.name, answers)
    except OSError as error:
        return _refuse(f"{options.file} cannot be read: {error.strerror}.")
    except Ambiguous as ambiguity:
        return _refuse(f"{ambiguity} Or add --decimal point or --decimal comma.")
    except Refusal as refusal:
        return _refuse(str(refusal))
    text = json.dumps(as_json(export), indent=1) if options.json else "\n".join(_lines(export))
    print(text)
    return 0


def as_json(export: Export) -> dict[str, Any]:
    internal = [analyte.name for analyte in export.analytes if analyte.is_internal_standard]
    return {
        "layout": export.layout,
        "date": export.date and export.date.isoformat(),
        "warnings": list(export.warnings),
        "analytes": [analyte.name for analyte in export.analytes if analyte.name not in internal],
        "internal_standards": internal,
        "internal_standard_of": {
            a.name: a.internal_standard for a in export.analytes if a.internal_standard
        },
        "net_signals": export.net_signals,
        "skipped": [asdict(skipped) for skipped in export.skipped],
        "solutions": [
            {
                "name": solution.name,
                "kind": solution.kind,
                "type": solution.type or None,
                "level": solution.level or None,
                "purpose": solution.purpose,
                "spike_of": solution.spike_of or None,
                "rejected": solution.rejected,
                "dilution": solution.dilution,
                **({"blend": vars(solution.blend)} if export.holds_ratios else {}),
                "readings": [
                    _reading(r) for n, r in solution.readings.items() if n not in internal
                ],
                "internal_standards": [
                    _reading(r) for n, r in solution.readings.items() if n in internal
                ],
            }
            for solution in export.solutions
        ],
    }


def _reading(reading: Reading) -> dict[str, Any]:
    return {
        "analyte": reading.analyte,
        "signal": reading.signal,
        "concentration": reading.concentration,
        "unit": reading.unit or None,
        "measured_concentration": reading.measured,
        "measured_unit": reading.measured_unit or None,
        "nominal": reading.nominal,
        "added": reading.added,
        "replicates": list(reading.signal_replicates or reading.measured_replicates),
        "replicate_count": reading.replicate_count,
        "rsd_percent": reading.rsd_percent,
        "flag": reading.flag or None,
        "dilution": reading.dilution,
        "recovery_percent": reading.recovery_percent,
    }


def _lines(export: Export) -> Iterator[str]:
    kinds = Counter(solution.kind for solution in export.solutions)
    counts = ", ".join(f"{kind.replace('_', ' ')} {count}" for kind, count in kinds.items())
    yield f"Layout: {export.layout}"
    if export.date:
        yield f"Date: {export.date}"
    yield f"Solutions: {len(export.solutions)} ({counts})"
    for title, internal in (("Analytes", False), ("Internal standards", True)):
        if names := [a.name for a in export.analytes if a.is_internal_standard == internal]:
            yield f"{title}: {len(names)} ({'; '.join(names)})"
    for analyte in export.analytes:
        if analyte.internal_standard:
            yield f"Internal standard of {analyte.name}: {analyte.internal_standard}"
    yield from (f"Warning: {warning}" for warning in export.warnings)
    yield from (f"Skipped: {skipped.place}. {skipped.reason}" for skipped in export.skipped)
    width = max(len(analyte.name) for analyte in export.analytes)
    yield f"\n  {'':{width}} {'Nominal':>14} {'Signal':>14} {'Concentration':>14}"
    for solution in export.solutions:
        notes = [word.replace("_", " ") for word in (solution.kind, solution.purpose) if word]
        notes += ["rejected"] * solution.rejected
        if solution.dilution not in (None, 1):
            notes.append(f"concentrations include a dilution of {solution.dilution:g}")
        yield f"{solution.name} ({', '.join(notes)})"
        for r in solution.readings.values():
            figures = (
                "-" if x is None else f"{x:.8g}" for x in (r.nominal, r.signal, r.concentration)
            )
            cells = " ".join(f"{figure:>14}" for figure in figures)
            remarks = [r.unit, r.flag]
            if r.dilution not in (None, solution.dilution):
                remarks.append(f"(dilution {r.dilution:g})")
            if r.recovery_percent is not None:
                remarks.append(f"(recovery {r.recovery_percent:.1f} %)")
            yield " ".join(filter(None, [f"  {r.analyte:{width}} {cells}", *remarks]))


def _refuse(message: str) -> int:
    print(message, file=sys.stderr)
    return 1
