"""`labunc evaluate`: a document's budget as a table or as JSON, with no database."""

import argparse
import json
import sys
from collections.abc import Sequence
from pathlib import Path

from labunc.errors import Invalid
from labunc.metrology.evaluation import evaluate
from labunc.metrology.reading import MAX_BYTES
from labunc.metrology.text_report import text_report
from labunc.metrology.writing import as_json


def main(argv: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="labunc evaluate", description="Print the uncertainty budget of a budget document."
    )
    parser.add_argument("file", metavar="FILE", help="the document, or - for standard input")
    parser.add_argument("--json", action="store_true", help="the whole evaluation, for programs")
    parser.add_argument("--monte-carlo", action="store_true", help="check it by Monte Carlo")
    parser.add_argument("--trials", type=int, metavar="N", help="default: until the figures settle")
    parser.add_argument(
        "--seed", type=int, metavar="N", help="the same seed gives the same figures"
    )
    arguments = parser.parse_args(argv)
    try:
        evaluation = evaluate(
            _content(arguments.file), arguments.monte_carlo, arguments.trials, arguments.seed
        )
    except Invalid as refusal:
        print(f"{arguments.file}: {refusal}", file=sys.stderr)
        return 1
    if arguments.json:
        # Escapes keep the JSON valid where the console's encoding is not UTF-8.
        escape = (sys.stdout.encoding or "").lower() != "utf-8"
        print(json.dumps(as_json(evaluation), indent=2, ensure_ascii=escape, allow_nan=False))
    else:
        print(text_report(evaluation))
    return 0


def _content(name: str) -> bytes:
    if name == "-":
        return sys.stdin.buffer.read(MAX_BYTES + 1)
    try:
        with Path(name).open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise Invalid(f"{error.strerror}. Give the path of a budget document.") from None
