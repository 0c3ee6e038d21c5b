import contextlib
from datetime import date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from labunc.errors import Invalid
from labunc.tables import Ambiguous, Answers, read_sheets
from labunc.tables.dates import DAY_FIRST, MONTH_FIRST, parse_date


@pytest.mark.parametrize(
    "text",
    [
        *("2025-03-04", "2025/3/4 10:15", "20250304", "2025-03-04T10:15:00+01:00", "2025年3月4日"),
        *("04.03.2025", "4.3.25", "4 March 2025", "4th Mar. 2025", "04-MAR-25", "4. März 2025"),
        *("Tuesday, March 4, 2025 1:16:52 PM", "45720", datetime(2025, 3, 4, 10)),
    ],
)
def test_spellings(text):
    assert parse_date(text) == date(2025, 3, 4)


def test_day_and_month_that_could_swap_ask():
    with pytest.raises(Ambiguous) as asked:
        parse_date("03/04/25")
    answers = [parse_date("03/04/25", choice.value) for choice in asked.value.choices]
    assert answers == [date(2025, 4, 3), date(2025, 3, 4)]


@pytest.mark.parametrize(
    "text", ["", "2025-02-30", "13/13/2025", "March 2025", "1.5", "0025-03-04"]
)
def test_what_is_no_date(text):
    with pytest.raises(Invalid, match="not a date"):
        parse_date(text)


def test_a_column_settles_its_order_or_names_the_cell():
    content = b"03/04/25,03/04/25\n04/30/25,05/04/25\n"
    (sheet,) = read_sheets(content)
    assert sheet.date(0, 0) == date(2025, 3, 4)
    with pytest.raises(Ambiguous, match="Row 1, column B"):
        sheet.date(0, 1)
    assert read_sheets(content, answers=Answers(dates=DAY_FIRST))[0].date(0, 1) == date(2025, 4, 3)


@settings(derandomize=True)
@given(st.dates(date(1970, 1, 1), date(2060, 1, 1)))
def test_any_day_comes_back(day):
    assert parse_date(f"{day:%d/%m/%y}", DAY_FIRST) == day
    assert parse_date(f"{day:%m/%d/%Y}", MONTH_FIRST) == day


@settings(derandomize=True, max_examples=300)
@given(st.text("0123456789/.-: Tmar", max_size=14) | st.text(max_size=12))
def test_any_text_is_a_day_or_refused(text):
    with contextlib.suppress(Invalid):
        assert isinstance(parse_date(text), date)
