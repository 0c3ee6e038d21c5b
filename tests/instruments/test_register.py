from datetime import date

import pytest

from instruments import services
from instruments.register import Register
from labunc.errors import Invalid
from tests.instruments import DAY, FLASK, register_item


@pytest.fixture
def first(analyst):
    return register_item(analyst)


def add(user, first, number, start, end=None):
    return services.add_certificate(
        user=user,
        item=first.item,
        issuer="Maker",
        number=number,
        valid_from=start,
        valid_until=end,
        figures=FLASK,
    )


@pytest.mark.parametrize(
    ("day", "number"),
    [
        (date(2024, 1, 1), "C-25"),
        (date(2025, 11, 30), "C-25"),
        (date(2025, 12, 1), "overlapping"),
        (date(2026, 7, 2), "overlapping"),
        (date(2026, 12, 30), "open"),
        (date(2040, 1, 1), "open"),
    ],
)
def test_the_newest_valid_certificate_applies_and_else_the_nearest(analyst, first, day, number):
    add(analyst, first, "overlapping", date(2025, 12, 1), date(2026, 6, 30))
    add(analyst, first, "open", date(2027, 1, 1))
    assert Register(day).certified("f-1 ", "glassware").certificate.number == number


def test_a_change_can_be_tried_out_without_being_stored(first):
    correction = services.draft_correction(first, figures=FLASK | {"tolerance_mL": 0.12})
    tried = Register(DAY, replacing={first.pk: correction}).certified("F-1", "glassware")
    assert tried.figures.tolerance_mL == 0.12
    assert Register(DAY).certified("F-1", "glassware").figures.tolerance_mL == 0.06
    with pytest.raises(Invalid, match="no certificate"):
        Register(DAY, replacing={first.pk: None}).certified("F-1", "glassware")


def test_a_wrong_code_or_kind_is_explained(first):
    with pytest.raises(Invalid, match="Did you mean F-1"):
        Register(DAY).certified("F1", "glassware")
    with pytest.raises(Invalid, match='"Balance" is needed'):
        Register(DAY).certified("F-1", "balance")


def test_a_retired_item_serves_up_to_its_last_day(analyst, first):
    services.retire_item(user=analyst, item=first.item, reason="Broken", day=DAY)
    assert Register(DAY).certified("F-1", "glassware").certificate == first
    with pytest.raises(Invalid, match="retired on 2025-06-01"):
        Register(date(2025, 6, 2)).certified("F-1", "glassware")


def test_any_number_of_items_costs_two_queries(analyst, django_assert_num_queries):
    codes = [register_item(analyst, code=f"F-{n}").item.code for n in range(5)]
    register = Register(DAY)
    with django_assert_num_queries(2):
        for code in codes:
            register.certified(code, "glassware").volume()
