"""A drawing as an SVG or PNG file, on white."""

from collections.abc import Callable

from labunc.accounts.downloads import PNG, SVG
from labunc.pdf_a import compile_png

DOTS_AN_INCH = 300
_PAGE = b'#set page(width: auto, height: auto, margin: 0pt)\n#image("picture.svg")'


def svg_file(drawing: str) -> bytes:
    opening, _, rest = drawing.partition(">")
    paper = '<rect width="100%" height="100%" fill="#fff"/>'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{opening}>{paper}{rest}\n'.encode()


def png_file(drawing: str) -> bytes:
    return compile_png({"main.typ": _PAGE, "picture.svg": svg_file(drawing)}, DOTS_AN_INCH)


FORMATS: dict[str, tuple[str, Callable[[str], bytes]]] = {
    "svg": (SVG, svg_file),
    "png": (PNG, png_file),
}
