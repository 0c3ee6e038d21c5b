"""`labunc verify PACK.zip`: the signature, hashes and budgets of a pack, with no database."""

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
from budgets.exports.pack.signature import signer
from budgets.exports.pack.trail import MISSHAPEN, Trail
from labunc import __version__
from labunc.accounts.key_format import read_fingerprint
from labunc.errors import Invalid

MOST_SHOWN = 30


@dataclass(frozen=True)
class Verdict:
    """The problems of a pack, each naming its file, and a `summary` of what was checked."""

    problems: Sequence[str]
    summary: Sequence[str] = ()
    signer: str = ""  # the fingerprint of its key; none for an unsigned pack


def check_pack(file: BinaryIO, fingerprint: str | None = None) -> Verdict:
    """Check a pack's signature, hashes, trail and budgets. `fingerprint` is the key to expect.

    Raises Invalid if the file is no pack at all.
    """
    archive, signed_by = Archive(file), ""
    problems = list(archive.manifest_problems())
    try:
        title, pack_format = _about(archive)
        try:
            signed_by = signer(archive, pack_format, fingerprint)
        except Invalid as error:
            problems.append(str(error))  # and go on, to name what was changed
        trail = Trail(archive.lines(layout.TRAIL), as_signed=pack_format != layout.UNSIGNED_FORMAT)
        problems += [*trail.problems, *trail.file_problems(archive), *trail.issued_problems()]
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
        f"Files that match the manifest: {len(archive.names) - 1 - bool(signed_by):,}",
        *(f"Test report, as it was issued: {name}" for name in archive.within(layout.ISSUED)),
        f"Budgets recomputed by labunc {__version__}: {sum(bool(r['sha256']) for r in rows):,} "
        f"({', '.join(states)})",
        f"Events that match their hashes: {trail.count:,}",
        f"Last event: {trail.anchor}",
        f"SHA-256 of the pack: {digest.hexdigest()}",
        *_signature_lines(signed_by, fingerprint),
    ]
    return Verdict(problems, summary, signed_by)


def _signature_lines(signed_by: str, expected: str | None) -> list[str]:
    if not signed_by:
        return [
            "The pack is unsigned, as those of labunc 1.0.0 are: anyone could have made or "
            "rewritten it. Have the laboratory confirm its SHA-256."
        ]
    return [
        f"Signed by the key with the fingerprint: {signed_by}",
        "That is the expected key: the pack is as the holder of that key made it."
        if expected
        else "Anyone can make a key. Ask the laboratory for its fingerprint, and give it with "
        "--fingerprint.",
    ]


def _about(archive: Archive) -> tuple[str, int]:
    """The pack's title and its format."""
    content = archive.read(layout.ABOUT)
    try:
        about = json.loads(content)
        if about["format"] in (layout.UNSIGNED_FORMAT, layout.FORMAT):
            return f"{about['title']}, made {about['made']} by {about['made_by']}", about["format"]
    except MISSHAPEN:
        raise Invalid(f"{layout.ABOUT} does not describe an audit pack.") from None
    raise Invalid(
        f"{layout.ABOUT} gives the format {about['format']}, but labunc {__version__} knows only "
        f"formats up to {layout.FORMAT}. Check the pack with a newer labunc."
    )


def main(argv: Sequence[str], fingerprint: str | None = None) -> int:
    parser = argparse.ArgumentParser(prog="labunc verify", description="Check an audit pack.")
    parser.add_argument("pack", type=Path, metavar="PACK.zip")
    path = parser.parse_args(argv).pack
    expected = None if fingerprint is None else read_fingerprint(fingerprint)
    try:
        with path.open("rb") as file:
            verdict = check_pack(file, expected)
    except Invalid as refusal:
        verdict = Verdict([str(refusal)])
    except OSError as error:
        verdict = Verdict([f"{error.strerror}. Give the path of an audit pack."])
    if not verdict.problems:
        last = "The pack is intact." if verdict.signer else "The pack is intact, but unsigned."
        print(*map(_printable, verdict.summary), last, sep="\n")
        return 0
    lines = [_printable(problem) for problem in verdict.problems[:MOST_SHOWN]]
    if len(verdict.problems) > MOST_SHOWN:
        lines.append(f"… and {len(verdict.problems) - MOST_SHOWN:,} more.")
    print(f"{path} FAILED the check.", *lines, sep="\n  ", file=sys.stderr)
    return 1


def _printable(line: str) -> str:
    """Replace control characters, so that text from the pack cannot steer the terminal."""
    return "".join(one if one.isprintable() else ascii(one)[1:-1] for one in line[:500])
