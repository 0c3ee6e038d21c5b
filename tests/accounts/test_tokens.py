import pytest
from django.test import Client

from labunc.accounts import audit
from labunc.accounts.models import ApiToken, AuditEvent
from labunc.accounts.services import people, tokens
from labunc.accounts.verification import verify
from labunc.errors import Forbidden
from tests import PASSWORD


def test_the_key_is_shown_once_and_never_stored(client, auditor):
    client.force_login(auditor)
    key = client.post("/accounts/profile/tokens/", {"name": "LIMS"}).context["key"]
    assert tokens.find_token(key).user == auditor
    assert key not in client.get("/accounts/profile/").text
    assert key not in str([*ApiToken.objects.values(), *AuditEvent.objects.values()])
    assert tokens.find_token(ApiToken.objects.get().sha256) is None


def test_its_owner_or_a_qa_manager_revokes_it(analyst, auditor, qa):
    for user in (analyst, qa):
        key = tokens.create_token(user=analyst, name="LIMS")
        with pytest.raises(Forbidden):
            tokens.revoke_token(user=auditor, token=tokens.find_token(key))
        tokens.revoke_token(user=user, token=tokens.find_token(key))
        assert tokens.find_token(key) is None


def test_it_stops_when_its_owner_leaves(analyst, qa):
    key = tokens.create_token(user=analyst, name="LIMS")
    people.update_person(user=qa, person=analyst, full_name="", role="analyst", is_active=False)
    assert tokens.find_token(key) is None


def set_active(qa, person, active):
    people.update_person(user=qa, person=person, full_name="", role=person.role, is_active=active)


@pytest.mark.parametrize("by_1_0_0", [False, True])
def test_tokens_and_logins_do_not_come_back_with_the_account(analyst, qa, client, by_1_0_0):
    key, others_key = (tokens.create_token(user=one, name="LIMS") for one in (analyst, qa))
    other = Client()
    client.force_login(analyst)
    other.force_login(qa)
    if by_1_0_0:
        analyst.is_active = False
        audit.save(user=qa, record=analyst, action="changed")
    else:
        set_active(qa, analyst, False)
        assert analyst.tokens.get().revoked
    set_active(qa, analyst, True)
    assert tokens.find_token(key) is None
    assert client.get("/accounts/profile/").status_code == 302
    assert tokens.find_token(others_key)
    assert other.get("/accounts/profile/").status_code == 200
    assert client.post("/accounts/login/", {"username": "analyst", "password": PASSWORD}).url == "/"
    assert verify().problems == []
