"""A pack's files, read without unpacking them, and compared with its manifest."""

import hashlib
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, BinaryIO

from budgets.exports.pack import layout
from labunc.errors import Invalid

_ENTRY = re.compile(r"([0-9a-f]{64}) [ *](.+)")


class Archive:
    def __init__(self, file: BinaryIO) -> None:
        try:
            self._zip = zipfile.ZipFile(file)
        except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
            raise Invalid("It is not a ZIP archive, or it is damaged. Fetch it again.") from None
        members = [one for one in self._zip.infolist() if one.file_size or not one.is_dir()]
        sizes = [member.file_size for member in members]
        if (
            len(members) > layout.MAX_FILES
            or sum(sizes) > layout.MAX_BYTES
            or max(sizes, default=0) > layout.MAX_FILE_BYTES
        ):
            raise Invalid(
                f"It is larger than any audit pack: the limits are {layout.MAX_FILES:,} files, "
                f"{layout.MAX_FILE_BYTES // 2**20} MB for each and "
                f"{layout.MAX_BYTES // 2**20:,} MB for all."
            )
        self.names = Counter(member.filename for member in members)
        if layout.MANIFEST not in self.names:
            raise Invalid(
                f"It has no {layout.MANIFEST} at its top, so it is not an audit pack as labunc "
                "made it. Check the original archive."
            )
        self.hashes = {name: self._sha256(name) for name in self.names}

    def read(self, name: str) -> bytes:
        with self._open(name) as file:
            return file.read(self._zip.getinfo(name).file_size + 1)

    def lines(self, name: str) -> Iterator[bytes]:
        with self._open(name) as file:
            yield from file

    def _sha256(self, name: str) -> str:
        digest = hashlib.sha256()
        with self._open(name) as file:
            while piece := file.read(2**20):
                digest.update(piece)
        return digest.hexdigest()

    @contextmanager
    def _open(self, name: str) -> Iterator[IO[bytes]]:
        if name not in self.names:
            raise Invalid(f"{name} is missing.")
        member = self._zip.getinfo(name)
        # Only these two are unpacked in bounded steps.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Invalid(f"{name} is not packed as labunc packs. Check the original archive.")
        try:
            with self._zip.open(member) as file:
                yield file
        except Exception:  # zipfile passes on whatever damage or encryption provokes
            raise Invalid(f"{name} is damaged or encrypted, and cannot be unpacked.") from None

    def within(self, folder: str) -> list[str]:
        return [name for name in self.names if name.startswith(f"{folder}/")]

    def manifest_problems(self) -> Iterator[str]:
        listed = {layout.MANIFEST, layout.SIGNATURE}
        lines = self.read(layout.MANIFEST).decode(errors="replace").removesuffix("\n").split("\n")
        for number, line in enumerate(lines[: layout.MAX_FILES], start=1):
            if not (entry := _ENTRY.fullmatch(line.removesuffix("\r"))):
                yield f"{layout.MANIFEST}, line {number}, is not a hash and a name."
                continue
            digest, name = entry.groups()
            listed.add(name)
            if name not in self.names:
                yield f"{name} is listed in {layout.MANIFEST}, but is missing."
            elif digest != self.hashes[name]:
                yield f"{name} does not match its hash in {layout.MANIFEST}: one was changed."
        for name, count in self.names.items():
            if name not in listed:
                yield f"{name} was added: {layout.MANIFEST} does not list it."
            if count > 1:
                yield f"{name} is in the archive {count} times."
