"""Making a command's output readable, whatever encoding the system gives it."""

import codecs
import io
import os
import sys
import unicodedata

LOOK_ALIKES = {
    **dict.fromkeys("─−‑–", "-"),
    **{"█": "#", "±": "+/-", "×": "x", "·": "*", "⋅": "*", "°": "deg", "µ": "u", "μ": "u"},
    **{"∞": "inf", "√": "sqrt", "≤": "<=", "≥": ">=", "≈": "~", "…": "...", "’": "'"},
    **{"ν": "nu", "σ": "sigma", "ρ": "rho", "χ": "chi", "α": "alpha", "Δ": "Delta"},
}


def set_up_streams() -> None:
    """Write UTF-8 to files and pipes, where Windows would use a code page, unless told not to."""
    codecs.register_error("look-alike", _look_alike)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_given = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            encoding = stream.encoding if is_given else "utf-8"
            stream.reconfigure(encoding=encoding, errors="look-alike", line_buffering=True)


def _look_alike(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text, start = error.object, error.start
    if text[start] in LOOK_ALIKES:
        return LOOK_ALIKES[text[start]], start + 1
    plain = unicodedata.normalize("NFKC", text[start]).replace("−", "-")
    if not plain.isascii():
        return text[start].encode("ascii", "backslashreplace").decode(), start + 1
    # 10⁴ must not become 104.
    starts_power = _is_raised(text[start]) and not (start and _is_raised(text[start - 1]))
    return "^" * starts_power + plain, start + 1


def _is_raised(character: str) -> bool:
    return unicodedata.decomposition(character).startswith("<super>")
