import pytest

from labunc.accounts.models import Laboratory, User
from labunc.accounts.services import demo, people
from labunc.errors import Conflict
from tests import PASSWORD

FIRST = "/accounts/first/"
FORM = {"username": "head", "full_name": "Head", "password": PASSWORD, "again": PASSWORD}

pytestmark = pytest.mark.django_db


def test_the_first_visit_leads_to_a_qa_managers_account(client):
    assert client.get("/accounts/people/", follow=True).redirect_chain[-1][0] == FIRST
    client.post(FIRST, FORM | {"laboratory": "Trace metals"})
    assert (User.objects.get().role, Laboratory.current().name) == ("qa", "Trace metals")
    assert client.get("/accounts/people/new/").status_code == 200


def test_there_is_no_second_first_account(client, analyst):
    assert client.post(FIRST, FORM).url == "/accounts/login/"
    with pytest.raises(Conflict):
        people.create_first_account(username="x", full_name="", password=PASSWORD, laboratory="")
    assert User.objects.count() == 1


@pytest.mark.parametrize(("local_only", "address"), [(False, "127.0.0.1"), (True, "")])
def test_beyond_this_machine_it_takes_the_printed_code(client, settings, local_only, address):
    settings.LOCAL_ONLY = local_only
    for code in ("", "0123456789abcdef", "µ"):
        response = client.post(FIRST, FORM | {"code": code}, REMOTE_ADDR=address)
        assert "code" in response.context["form"].errors
        assert people.setup_code() not in response.text
    client.post(FIRST, FORM | {"code": people.setup_code()}, REMOTE_ADDR=address)
    assert User.objects.exists()


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"password": "short", "again": "short"}, "password"),
        ({"again": "something else"}, "again"),
        ({"username": "two words"}, "username"),
    ],
)
def test_a_mistake_is_shown_at_its_field(client, change, field):
    assert list(client.post(FIRST, FORM | change).context["form"].errors) == [field]
    assert not User.objects.exists()


def test_a_demo_that_fails_to_load_leaves_nothing(settings, monkeypatch):
    settings.DEMO, settings.DEMO_PASSWORD = True, "demo"
    monkeypatch.setattr(demo, "call_command", lambda *names, **options: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        demo.load_once()
    assert not User.objects.exists()
