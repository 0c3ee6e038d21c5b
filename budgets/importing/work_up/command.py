"""Gives an export's results with their uncertainties, and judges the batch. Nothing is stored."""

import argparse
import gc
import json
import sys
from collections.abc import Sequence
from pathlib import Path

import django
from django.apps import AppConfig, apps
from django.conf import settings

from budgets.importers import UnknownLayout, read_export
from budgets.importers.standards_table import read_standards
from labunc.errors import Invalid, Refusal
from labunc.tables import Ambiguous, Answers, limits

_MARKS = {"point": ".", "comma": ","}
# By the place of a refusal.
_FLAGS = {
    "standards": "Give a table of them with --standards FILE.",
    "calibration_u": "State it with --calibration-u, such as --calibration-u 0.03.",
    "stock_u": "That is for --stock-u.",
    "unit": "That is for --unit.",
}
_ANSWERS = {
    "decimal": "Or add --decimal point or --decimal comma.",
    "encoding": "Or name the code page, such as --encoding cp1252.",
}


class ModelsOnly(AppConfig):
    """The classes of the records, without the pages, reports and jobs that the server loads."""

    name = "budgets"


class AccountsOnly(AppConfig):
    name = "labunc.accounts"


def main(argv: Sequence[str]) -> int:
    options = _parser().parse_args(argv)
    answers = Answers(decimal=_MARKS.get(options.decimal), encoding=options.encoding)
    try:
        export = read_export(_read(options.file), options.file.name, answers)
        table = options.standards and read_standards(
            _read(options.standards), options.standards.name, answers
        )
        _start_django()
        from budgets.importing.work_up import report, text

        found = report.work_up(
            export, options.file.stem, table, options.stock_u, options.calibration_u, options.unit
        )
    except Refusal as refusal:
        print(f"{refusal} {_advice(refusal)}".strip(), file=sys.stderr)
        return 1
    if options.json:
        print(*(f"Note: {note}\n" for note in found.notes), sep="", end="", file=sys.stderr)
        print(json.dumps(found.as_json(), indent=1))
    else:
        print("\n".join(text.lines(found)))
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="labunc work-up", description=__doc__)
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="an instrument's export")
    add("--standards", type=Path, metavar="FILE", help="a table of the standards' nominals")
    add("--stock-u", type=float, metavar="X", help="relative u that all standards share: 0.005")
    add(
        "--calibration-u",
        type=float,
        metavar="X",
        help="relative u of lines that show none, having one standard or no signals: 0.03",
    )
    add("--json", action="store_true", help="print JSON instead of a table")
    add("--unit", help="of the results; by default that of most lines in the file")
    add("--decimal", choices=_MARKS, help="the decimal mark, where 1,234 leaves it open")
    add("--encoding", help="the code page of a file that is not Unicode (cp1252)")
    return parser


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(limits.MAX_BYTES + 1)
    except OSError as error:
        raise Invalid(f"{path} cannot be read: {error.strerror}.") from None


def _advice(refusal: Refusal) -> str:
    if isinstance(refusal, Ambiguous):
        return _ANSWERS.get(refusal.key, "")
    if isinstance(refusal, UnknownLayout):
        return "`labunc serve` starts the pages."
    return _FLAGS.get(refusal.place.partition(".")[0], "") if isinstance(refusal, Invalid) else ""


def _start_django() -> None:
    """Load the models with no database and no data folder, so that no laboratory can be touched."""
    if apps.ready:
        return
    gc.set_threshold(20_000, 10, 100)  # as in the settings
    settings.configure(
        INSTALLED_APPS=[
            "django.contrib.auth",
            "django.contrib.contenttypes",
            f"{__name__}.AccountsOnly",
            "instruments",
            f"{__name__}.ModelsOnly",
        ],
        AUTH_USER_MODEL="accounts.User",
        USE_I18N=False,
    )
    django.setup()
