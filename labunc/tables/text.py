"""Decoding bytes to text, in a fixed order: charset guessers misread µ in short files."""

import codecs
import re
import unicodedata

from labunc.errors import Invalid

CODE_PAGES = {
    "cp1252": "Western European (Windows)",
    "cp1250": "Central European (Windows)",
    "cp1251": "Cyrillic (Windows)",
    "cp1253": "Greek (Windows)",
    "cp1254": "Turkish (Windows)",
    "cp1257": "Baltic (Windows)",
    "cp932": "Japanese (Shift JIS)",
    "gb18030": "Simplified Chinese (GB)",
    "cp950": "Traditional Chinese (Big5)",
    "cp949": "Korean",
    "cp850": "Western European (DOS)",
    "mac_roman": "Western European (Macintosh)",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def unicode_encoding(content: bytes) -> str | None:
    """The Unicode encoding that the bytes show, or None if they are in some code page."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def decode(content: bytes, encoding: str | None = None) -> str:
    """The text of a file: Unicode if it is, else in `encoding`, else in Windows-1252."""
    chosen = unicode_encoding(content) or encoding or "cp1252"
    try:
        text = content.decode(chosen)
    except LookupError:
        raise Invalid(f'"{chosen}" is not an encoding. Use {", ".join(CODE_PAGES)}.') from None
    except UnicodeError:
        if chosen != "cp1252":
            raise Invalid(
                f"The file is not valid {chosen} text. Save it again as CSV UTF-8."
            ) from None
        text = content.decode(chosen, errors="replace")
    text = text.replace("\ufeff", "").rstrip("\0\x1a")  # padding, and the DOS end-of-file mark
    if re.search(r"[\x00-\x08]", text):
        raise Invalid("The file is neither text nor a workbook. Save it as CSV, XLSX, XLS or ODS.")
    return unicodedata.normalize("NFC", text)
