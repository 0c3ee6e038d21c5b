"""Builds the manual with MkDocs on first use, so a checkout and a wheel serve it the same way."""

import logging
import threading
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from django.conf import settings

_building = threading.Lock()


def files() -> dict[str, bytes]:
    """The built manual's files, by their paths below /help/."""
    with _building:
        return _built()


@cache
def _built() -> dict[str, bytes]:
    return build()


def build(*, strict: bool = False) -> dict[str, bytes]:
    """With `strict`, a broken link or anchor, or a page that the contents omit, is an error."""
    # Imported here, since most processes never show the manual.
    from mkdocs.commands.build import build as build_site
    from mkdocs.config import load_config

    logging.getLogger("mkdocs").setLevel(logging.WARNING)
    with TemporaryDirectory(prefix="labunc-help-") as folder:
        build_site(load_config(str(settings.ASSETS / "mkdocs.yml"), site_dir=folder, strict=strict))
        return {
            path.relative_to(folder).as_posix(): path.read_bytes()
            for path in Path(folder).rglob("*")
            if path.is_file()
        }
