"""A report as PDF/A-3, with every character either shown or named by its code point."""

import json
import re
import unicodedata
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from importlib.resources import files
from typing import Any

import typst

from budgets.exports.pdf.blocks import Letterhead, Report, Table
from labunc import __version__
from labunc.pdf_a import can_show, compile_pdf, free_memory

MOST_ROWS_AT_ONCE = 1000  # a longer report is typeset in parts, with no tags for screen readers
CODE_POINTS = (
    "Characters that are invisible, or that no font on the server can show, are written as their "
    "Unicode code points, in square brackets. The attached files hold the text as it was entered."
)
_CODE_POINT = re.compile(r"\[U\+[0-9A-F]{4,6}\]")
_UNUSUAL = re.compile(r"[^\n -~]")
_JOINERS = "\u200c\u200d"  # invisible, but part of the spelling in Persian and Indic scripts
_PROBE = b'#set text(font: "Source Sans Pro")\n#for c in sys.inputs.text.codepoints() [x#c\n\n]'

_showable: dict[str, bool] = {}


@dataclass(frozen=True)
class Piece:
    """Which of a report's furniture to typeset. By default, all of it."""

    start: bool = True  # the letterhead and the title
    end: bool = True
    margins: bool = True  # the header, and the footer with the page's number
    tags: bool = True
    empty_pages: int = 0


def typeset(report: Report, letterhead: Letterhead) -> bytes:
    """Typeset a report, without the logo if PDF/A refuses that, as it does some CMYK images."""
    if letterhead.logo and not can_show(letterhead.logo):
        letterhead = replace(letterhead, logo=b"")
    rows = sum(len(block.rows) for block in report.blocks if isinstance(block, Table))
    if rows <= MOST_ROWS_AT_ONCE:
        return _compile(report, letterhead, Piece())
    return _in_parts(report, letterhead)


def _in_parts(report: Report, letterhead: Letterhead) -> bytes:
    from budgets.exports.pdf import long_reports  # pypdf is slow to load, and rarely needed

    parts = [replace(report, blocks=x, attachments={}) for x in long_reports.cut(report.blocks)]
    noted = any(_CODE_POINT.search(_text(part, letterhead)) for part in parts)
    pdfs = []
    for part in parts:
        piece = Piece(start=part is parts[0], end=part is parts[-1], margins=False, tags=False)
        pdfs.append(_compile(part, letterhead, piece, noted=noted))
        free_memory()
    frame = Piece(start=False, end=False, tags=False, empty_pages=long_reports.page_count(pdfs))
    return long_reports.join(_compile(replace(report, blocks=[]), letterhead, frame), pdfs)


def _compile(report: Report, letterhead: Letterhead, piece: Piece, *, noted: bool = False) -> bytes:
    """Typeset a piece. `noted` asks for the note on code points, which a later piece may need."""
    sources = {
        "main.typ": files(__package__).joinpath("report.typ").read_bytes(),
        "blocks.typ": files(__package__).joinpath("blocks.typ").read_bytes(),
        "piece.json": json.dumps(vars(piece)).encode(),
        "logo": letterhead.logo,
        **{f"attachment{n}": content for n, content in enumerate(report.attachments.values())},
    }

    def attempt(text: str) -> bytes:
        note = CODE_POINTS if noted or _CODE_POINT.search(text) else ""
        return compile_pdf(
            sources | {"report.json": text.encode()},
            sys_inputs={"note": note},
            timestamp=int(report.time.timestamp()),
            pdf_tags=piece.tags,
        )

    text = _text(report, letterhead)
    try:
        return attempt(text)
    except typst.TypstError:
        # Each character has a font, but a letter and its accent may have none in common.
        return attempt(_spelt_out(text, lambda one: unicodedata.category(one)[0] not in "MC"))


def _text(report: Report, letterhead: Letterhead) -> str:
    """The report as the JSON that report.typ reads."""
    data = {
        **vars(report),
        "time": None,
        "attachments": list(report.attachments),
        "laboratory": {**vars(letterhead), "logo": bool(letterhead.logo)},
        "software": f"labunc {__version__}",
    }
    plain = json.dumps(data, default=_tagged, ensure_ascii=False, allow_nan=False)
    return legible(re.sub(r"\\(u00..|.)", _unescaped, plain))


def legible(text: str) -> str:
    """The text, with the code point in place of each character that a page could not show."""
    _probe([one for one in set(_UNUSUAL.findall(text)) if one not in _showable])
    return _spelt_out(text, _showable.__getitem__)


def _spelt_out(text: str, keep: Callable[[str], bool]) -> str:
    return _UNUSUAL.sub(lambda found: found[0] if keep(found[0]) else _named(found[0]), text)


def _named(character: str) -> str:
    return f"[U+{ord(character):04X}]"


def _unescaped(escape: re.Match[str]) -> str:
    """Undo JSON's escapes of control characters, so that `legible` sees them."""
    character = json.loads(f'"{escape[0]}"')
    if character in '"\\\n':
        return escape[0]
    return {"\r": "", "\t": " "}.get(character, _named(character))


def _probe(characters: Collection[str]) -> None:
    """Find which characters the fonts lack, by typesetting them and halving the list on refusal."""
    visible = []
    for one in characters:
        # Among the invisible ones are those that would reverse the digits of a figure.
        if unicodedata.category(one)[0] == "C" and one not in _JOINERS:
            _showable[one] = False
        else:
            visible.append(one)
    if not visible:
        return
    try:
        compile_pdf({"main.typ": _PROBE}, sys_inputs={"text": "".join(visible)}, timestamp=0)
    except typst.TypstError:
        if len(visible) == 1:
            _showable[visible[0]] = False
        else:
            _probe(visible[::2])
            _probe(visible[1::2])
    else:
        _showable.update(dict.fromkeys(visible, True))


def _tagged(block: object) -> dict[str, Any]:
    return {"is": type(block).__name__, **vars(block)}
