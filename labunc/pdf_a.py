"""Running Typst with the options of every report: PDF/A-3b, and our own typeface."""

import tempfile
from collections.abc import Mapping
from functools import cache, lru_cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import typst


def compile_pdf(sources: Mapping[str, bytes], **options: Any) -> bytes:
    """Typeset `main.typ` of these files."""
    return _compile(sources, pdf_standards="a-3b", **options)


def compile_png(sources: Mapping[str, bytes], dots_an_inch: int) -> bytes:
    """Typeset `main.typ`, which has one page, as a picture."""
    return _compile(sources, format="png", ppi=dots_an_inch)


def _compile(sources: Mapping[str, bytes], **options: Any) -> bytes:
    # In a folder, since Typst takes only text from memory. It can read nothing outside it.
    with tempfile.TemporaryDirectory() as folder:
        for name, content in sources.items():
            Path(folder, name).write_bytes(content)
        compiler = typst.Compiler(Path(folder, "main.typ"), font_paths=_fonts())
        file = compiler.compile(**options)
    assert isinstance(file, bytes)
    return file


def free_memory() -> None:
    """Make Typst drop the last document's layout, which it caches for ten more documents."""
    for _ in range(11):
        typst.Compiler(b"", font_paths=_fonts()).compile()


@lru_cache(maxsize=4)
def can_show(logo: bytes) -> bool:
    """Whether a report can hold this picture: not if damaged, or CMYK with no colour profile."""
    try:
        compile_pdf({"main.typ": b'#image("logo", width: 1cm)', "logo": logo}, timestamp=0)
    except typst.TypstError:
        return False
    return True


@cache
def _fonts() -> typst.Fonts:
    """Our own typeface, and the system's for other scripts."""
    return typst.Fonts(font_paths=[str(files("font_source_sans_pro").joinpath("files"))])
