"""Finds the day of measurement, without guessing between day and month."""

import datetime as dt
from collections.abc import Sequence

from budgets.importers.headings import find
from labunc.errors import Invalid
from labunc.tables import Ambiguous, Cell, Sheet, text_of
from labunc.tables.dates import date_order, parse_date

_LONGEST_RUN = dt.timedelta(days=7)
_HEADINGS = (
    *("acqdatetime", "acqdate", "acquisitiontime", "acquisitiondate", "acquisitiondatetime"),
    *("dateacquired", "injecttime", "injectiontime", "injectiondate", "injectiondatetime"),
    *("analysisdate", "dateanalysed", "dateanalyzed", "measurementdate", "datemeasured"),
    *("rundate", "messdatum", "starttime", "datetime", "date", "datum"),
)


def date_column(keys: Sequence[str]) -> int | None:
    return find(keys, *_HEADINGS)


def first_day(cells: Sequence[Cell], sheets: Sequence[Sheet]) -> tuple[dt.date | None, list[str]]:
    """Return the earliest day in `cells`, or a warning if its day and month could be swapped."""
    dates = [text_of(c) if isinstance(c, float) else c for c in dict.fromkeys(cells) if c != ""]
    order = date_order(dates) or (sheets[0].answers.dates if sheets else None)
    days = []
    for date in dates:
        try:
            days.append(parse_date(date, order))
        except Ambiguous:
            return None, [f'The date "{date}" does not show which is the day, and was not read.']
        except Invalid:
            continue  # a time of day alone, or a dash
    if days and max(days) - min(days) > _LONGEST_RUN:  # perhaps the days of sampling
        return None, [f"The dates run from {min(days)} to {max(days)}, so none was taken."]
    return min(days, default=None), []
