"""The one date parser."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable

from labunc.errors import Invalid
from labunc.tables.questions import Ambiguous, Choice
from labunc.wording import quoted

DAY_FIRST, MONTH_FIRST = "day-first", "month-first"

# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_TIME = re.compile(
    r"(?:t|\b)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.? ?m\.?)? ?(?:z|utc|gmt)?"
    r"(?:[+-]\d\d:?\d\d)?"
)
_FILLER = re.compile(
    r"\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?|of|de|at)\b"
    r"|(?<=\d)(?:st|nd|rd|th|er)\b|[年月日]"
)
_SPREADSHEET_EPOCH = dt.date(1899, 12, 30)


def parse_date(text: str | dt.date, order: str | None = None, place: str = "") -> dt.date:
    """The day in `text`; a time of day is dropped. `order` settles only the likes of `03/04/25`."""
    if isinstance(text, dt.date):
        return text.date() if isinstance(text, dt.datetime) else text
    readings = _readings(text)
    if not readings:
        raise Invalid(f"{quoted(text.strip())} is not a date. Write it like 2025-04-03.", place)
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    if order in readings:
        return readings[order]
    first, second = (f"{day.day} {day:%B %Y}" for day in readings.values())
    raise Ambiguous(
        f"{quoted(text.strip())} could be {first} or {second}. "
        f"Write {readings[DAY_FIRST]} or {readings[MONTH_FIRST]}.",
        place,
        key="dates",
        question=f"Is {quoted(text.strip())} {first} or {second}?",
        choices=(
            Choice(DAY_FIRST, f"{first}: the day comes first"),
            Choice(MONTH_FIRST, f"{second}: the month comes first"),
        ),
    )


def date_order(cells: Iterable[object]) -> str | None:
    """The order that a column's dates show, or None if they show none or disagree."""
    readings = (_readings(cell) for cell in set(cells) if isinstance(cell, str))
    shown = {order for found in readings if len(found) == 1 for order in found} - {""}
    return shown.pop() if len(shown) == 1 else None


def _readings(text: str) -> dict[str, dt.date]:
    """Each day that the text may mean, by the order that it takes ("" where none is needed)."""
    if len(text) > 100:
        return {}
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    text = _FILLER.sub(" ", _TIME.sub(" ", text.lower())).strip(" ,")
    if re.fullmatch(r"[345][0-9]{4}(?:[.,][0-9]+)?", text):  # a date cell that lost its format
        return {"": _SPREADSHEET_EPOCH + dt.timedelta(days=int(text[:5]))}
    if re.fullmatch(r"[0-9]{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    words = re.findall(r"[0-9]+|[a-z]+", text)
    if len(words) != 3 or re.search(r"[^0-9a-z\s./,'–-]", text):
        return {}
    a, b, c = words
    if len(a) == 4 and a.isdigit():
        orders = {"": (a, b, c)}
    elif a.isalpha():
        orders = {"": (c, a, b)}
    elif b.isalpha():
        orders = {"": (c, b, a)}
    elif "." in text and _day(c, b, a):  # where dates are written with points, the day leads
        orders = {DAY_FIRST: (c, b, a)}
    else:
        orders = {DAY_FIRST: (c, b, a), MONTH_FIRST: (c, a, b)}
    return {order: day for order, parts in orders.items() if (day := _day(*parts))}


def _day(year: str, month: str, day: str) -> dt.date | None:
    if month.isalpha():
        named = [
            number
            for number, names in enumerate(_MONTHS, 1)
            if len(month) >= 3 and any(name.startswith(month) for name in names.split())
        ]
        month = str(named[0]) if len(named) == 1 else ""
    try:
        pattern = "%y %m %d" if len(year) == 2 else "%Y %m %d"
        found = dt.datetime.strptime(f"{year} {month} {day}", pattern).date()
    except ValueError:
        return None
    return found if 1900 <= found.year <= 2200 else None
