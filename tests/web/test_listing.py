import pytest

from labunc.accounts.models import User
from labunc.web.listing import list_page


@pytest.fixture
def page(rf, make_user):
    for name in ("ann-lee", "bo-lee", "cy", "di", "ed"):
        make_user(name)

    def page(**query):
        options = {"search": ["username"], "sorts": {"name": "username"}, "sort": "name"}
        return list_page(rf.get("/", query), User.objects.all(), size=2, **options)

    return page


def names(listing):
    return [user.username for user in listing.rows]


def test_pages_follow_each_other_with_one_query_each(page, django_assert_num_queries):
    with django_assert_num_queries(3):
        pages = [page(page=number) for number in (1, 2, 3)]
    assert [names(one) for one in pages] == [["ann-lee", "bo-lee"], ["cy", "di"], ["ed"]]
    assert [(one.previous_page, one.next_page) for one in pages] == [(None, 2), (1, 3), (2, None)]


def test_every_word_must_match(page):
    assert names(page(q="LEE", sort="-name")) == ["bo-lee", "ann-lee"]
    assert names(page(q="lee bo")) == ["bo-lee"]


def test_a_mangled_address_still_gives_a_page(page):
    assert names(page(sort="password", page="x", q="\x00")) == ["ann-lee", "bo-lee"]
    assert names(page(page="9" * 30)) == []
