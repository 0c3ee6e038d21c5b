import pytest

from labunc.accounts.models import ApiToken, AuditEvent
from labunc.accounts.services import people, tokens
from labunc.errors import Forbidden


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
