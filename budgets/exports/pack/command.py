"""`labunc verify PACK.zip`: every hash and every budget of an audit pack, with no database."""

import argparse
import hashlib
import json
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from budgets.exports.pack import figures, layout
from budgets.exports.pack.archive import Archive
from budgets.exports.pack.trail import MISSHAPEN, Trail
from labunc import __version__
from labunc.errors import Invalid

MOST_SHOWN = 30


@dataclass(frozen=True)
class Verdict:
    """The problems of a pack, each naming its file, and a `summary` of what was checked."""

    problems: Sequence[str]
    summary: Sequence[str] = ()


def check_pack(file: BinaryIO) -> Verdict:
    """Check a pack's hashes, trail and budgets. Raises Invalid if the file is no pack at all."""
    archive = Archive(file)
    problems = list(archive.manifest_problems())
    try:
        title = _title(archive)
        trail = Trail(archive.read(layout.TRAIL))
        problems += [*trail.problems, *trail.file_problems(archive)]
        problems += trail.record_problems(archive)
        rows = figures.read_rows(archive)
        problems += figures.row_problems(rows, archive, trail)
    except Invalid as error:
        return Verdict([*problems, str(error)])
    file.seek(0)
    digest = hashlib.sha256()
    while chunk := file.read(2**20):
        digest.update(chunk)
    states = sorted({row["state"] for row in rows})
    summary = [
        title,
        f"Files that match the manifest: {len(archive.names) - 1:,}",
        f"Budgets recomputed by labunc {__version__}: {sum(bool(r['sha256']) for r in rows):,} "
        f"({', '.join(states)})",
        f"Events that match their hashes: {trail.count:,}",
        f"Last event: {trail.anchor}",
        f"SHA-256 of the pack: {digest.hexdigest()}",
    ]
    return Verdict(problems, summary)


def _title(archive: Archive) -> str:
    content = archive.read(layout.ABOUT)
    try:
        about = json.loads(content)
        if about["format"] == layout.FORMAT:
            return f"{about['title']}, made {about['made']} by {about['made_by']}"
    except MISSHAPEN:
        raise Invalid(f"{layout.ABOUT} does not describe an audit pack.") from None
    raise Invalid(
        f"{layout.ABOUT} gives the format {about['format']}, but labunc {__version__} knows only "
        f"format {layout.FORMAT}. Check the pack with a newer labunc."
    )


def main(argv: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(prog="labunc verify", description="Check an audit pack.")
    parser.add_argument("pack", type=Path, metavar="PACK.zip")
    path = parser.parse_args(argv).pack
    try:
        with path.open("rb") as file:
            verdict = check_pack(file)
    except Invalid as refusal:
        verdict = Verdict([str(refusal)])
    except OSError as error:
        verdict = Verdict([f"{error.strerror}. Give the path of an audit pack."])
    if not verdict.problems:
        print(*map(_printable, verdict.summary), "The pack is intact.", sep="\n")
        return 0
    lines = [_printable(problem) for problem in verdict.problems[:MOST_SHOWN]]
    if len(verdict.problems) > MOST_SHOWN:
        lines.append(f"… and {len(verdict.problems) - MOST_SHOWN:,} more.")
    print(f"{path} FAILED the check.", *lines, sep="\n  ", file=sys.stderr)
    return 1


def _printable(line: str) -> str:
    """Replace control characters, so that text from the pack cannot steer the terminal."""
    return "".join(one if one.isprintable() else ascii(one)[1:-1] for one in line[:500])
