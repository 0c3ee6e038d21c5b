import json
from datetime import UTC, datetime

from django.test import Client

from labunc.accounts import chain
from labunc.accounts.models import AuditEvent
from tests import PASSWORD


def test_a_token_works_until_it_is_revoked(api, qa_api):
    made = qa_api.post("tokens/", {"name": "LIMS"})
    client = Client(headers={"Authorization": f"Token {made['key']}"})
    assert client.get("/api/v1/people/me/").json()["username"] == "qa"
    assert made["token"] in api.all("tokens/", user="qa")
    api.delete(f"tokens/{made['token']['id']}/", 403)
    qa_api.delete(f"tokens/{made['token']['id']}/")
    assert client.get("/api/v1/people/me/").status_code == 401


def test_an_email_address_is_checked_and_kept(qa_api):
    new = {"username": "ola", "role": "analyst", "password": PASSWORD}
    assert list(qa_api.post("people/", new | {"email": "ola"}, 400)["problems"]) == ["email"]
    route = f"people/{qa_api.post('people/', new | {'email': 'ola@example.org'})['id']}/"
    assert qa_api.patch(route, {"full_name": "Ola"})["email"] == "ola@example.org"
    assert qa_api.patch(route, {"email": ""})["email"] == ""


def test_people_and_passwords(api, qa_api, analyst):
    new = {"username": "new", "full_name": "New Analyst", "role": "analyst"}
    assert list(qa_api.post("people/", new | {"password": "short"}, 400)["problems"]) == [
        "password"
    ]
    person = qa_api.post("people/", new | {"password": PASSWORD})
    closed = qa_api.patch(f"people/{person['id']}/", {"is_active": False})
    assert api.all("people/", is_active=False) == [closed] == [person | {"is_active": False}]

    qa_api.post(f"people/{analyst.pk}/password/", {"password": " given by another "})
    assert api.get("people/me/")["must_change_password"]
    api.post("people/me/password/", {"current": " given by another ", "password": PASSWORD})
    assert not api.get(f"people/{analyst.pk}/")["must_change_password"]


def test_a_setting_leaves_the_others_alone(qa_api):
    qa_api.patch("laboratory/", {"name": "Trace laboratory"})
    qa_api.patch("laboratory/", {"allow_self_approval": True}, 400)
    qa_api.patch("laboratory/", {"allow_self_approval": True, "reason": "There is one of us."})
    assert list(qa_api.upload("laboratory/logo/", "logo.png", b"no", 400)["problems"]) == ["logo"]
    qa_api.delete("laboratory/logo/")
    settings = qa_api.get("laboratory/")
    assert (settings["name"], settings["allow_self_approval"]) == ("Trace laboratory", True)


def test_a_change_is_in_the_trail_under_the_tokens_owner(api):
    sample = api.post("samples/", {"code": "A"})
    assert (
        api.patch(f"samples/{sample['id']}/", {"matrix": "soil"})
        == api.all("samples/", code="A")[0]
    )
    record = {"record_type": "budgets.sample", "record_id": sample["id"]}
    changed, created = api.all("audit/", **record)
    assert (created["user"], json.loads(changed["after"])["matrix"]) == ("analyst", "soil")
    _, row = map(json.loads, api.get("audit/trail.jsonl", **record).splitlines())
    assert chain.link(created["hash"], [row[name] for name in chain.FIELDS]) == changed["hash"]
    assert len(api.get("audit/trail.csv", **record).splitlines()) == 3


def test_a_period_of_the_trail_is_whole_even_if_the_clock_was_set_back(api):
    days = {11: 3, 12: 5, 13: 5, 14: 5, 15: 20, 16: 4, 17: 21}
    AuditEvent.objects.bulk_create(
        AuditEvent(number=number, time=datetime(2020, 1, day, 12, tzinfo=UTC))
        for number, day in days.items()
    )
    pages = [api.get("audit/", until="2020-01-10", limit=2)]
    while pages[-1]["next"]:
        pages.append(api.client.get(pages[-1]["next"]).json())
    numbers = [[event["number"] for event in page["results"]] for page in pages]
    assert numbers == [[14, 13], [12, 16], [11]]
