import base64
import hmac
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from labunc.accounts.models import AuditEvent, SecondFactor
from labunc.accounts.services import people
from labunc.accounts.verification import verify
from labunc.cli import main
from labunc.operations import backups
from tests import PASSWORD

PAGE = "/accounts/profile/second-factor/"


def app_code(secret, seconds=0):
    """RFC 6238, written out: the product's library is not asked."""
    step = int(timezone.now().timestamp() + seconds) // 30
    digest = hmac.digest(base64.b32decode(secret), step.to_bytes(8), "sha1")
    start = digest[-1] & 15
    return f"{(int.from_bytes(digest[start : start + 4]) & 0x7FFFFFFF) % 10**6:06}"


@pytest.fixture(autouse=True)
def wait(monkeypatch):
    """The clock stands still, until `wait(seconds)`."""
    clock = [timezone.now()]
    monkeypatch.setattr(timezone, "now", lambda: clock[-1])
    return lambda seconds: clock.append(clock[-1] + timedelta(seconds=seconds))


def set_up(client, **changes):
    secret = client.get(PAGE).context["secret"].replace(" ", "")
    page = client.post(PAGE, {"password": PASSWORD, "otp": app_code(secret), **changes})
    return secret, page.context.get("codes")


@pytest.fixture
def factor(client, analyst, wait):
    client.force_login(analyst)
    secret, codes = set_up(client)
    wait(60)
    return secret, codes


def is_in(client):
    return client.get("/accounts/profile/").status_code == 200


def gets_in(code=None):
    client = Client()
    client.post("/accounts/login/", {"username": "analyst", "password": PASSWORD})
    if code:
        client.post("/accounts/login/code/", {"otp": code})
    return is_in(client)


def test_setting_up_takes_password_and_code_and_ends_other_logins(client, analyst):
    other = Client()
    for each in (client, other):
        each.force_login(analyst)
    assert set_up(client, password="a guess")[1] is set_up(client, otp="12")[1] is None
    assert len(set(set_up(client)[1])) == 10
    assert (is_in(client), is_in(other)) == (True, False)


def test_a_login_needs_a_present_code_that_was_not_used(factor):
    secret, _ = factor
    assert not any(map(gets_in, [None, app_code(secret, -60), app_code(secret, 60), "żółw"]))
    assert gets_in(app_code(secret, -30))
    assert [gets_in(app_code(secret)), gets_in(app_code(secret))] == [True, False]


def test_a_code_is_nothing_without_the_present_password(factor, analyst):
    stranger, late = Client(), Client()
    late.post("/accounts/login/", {"username": "analyst", "password": PASSWORD})
    people.reset_password(user=None, person=analyst, password="a pipette of 5 mL")
    for each in (stranger, late):
        each.post("/accounts/login/code/", {"otp": app_code(factor[0])})
        assert not is_in(each)


def test_five_wrong_codes_stop_codes_for_a_while_but_not_recovery(factor, wait):
    secret, codes = factor
    assert not any(gets_in("wrong") for _ in range(5))
    assert not gets_in(app_code(secret))
    assert [gets_in(codes[0].upper()), gets_in(codes[0])] == [True, False]
    wait(16 * 60)
    assert gets_in(app_code(secret))


def test_new_recovery_codes_replace_the_old(factor, client):
    new = client.post(PAGE, {"password": PASSWORD, "renew": ""}).context["codes"]
    misread = max(new, key=lambda code: code.count("l") + code.count("o"))
    misread = misread.replace("l", "1").replace("o", "0")
    assert [gets_in(factor[1][0]), gets_in(misread)] == [False, True]
    client.post(PAGE, {"password": "a guess", "remove": ""})
    assert not gets_in()
    client.post(PAGE, {"password": PASSWORD, "remove": ""})
    assert gets_in()


def test_an_unsent_form_rides_through_both_steps(factor):
    client, onward = Client(), {"next": "/runs/", "unsent": "code=R-1"}
    asked = client.post("/accounts/login/", {"username": "analyst", "password": PASSWORD, **onward})
    assert 'value="code=R-1"' in asked.text
    page = client.post("/accounts/login/code/", {"otp": app_code(factor[0]), **onward})
    assert page.context["typed"] == [("code", "R-1")]


@pytest.mark.parametrize("way", ["page", "command"])
def test_a_lost_one_is_reset(factor, client, analyst, qa, way):
    if way == "page":
        manager = Client()
        manager.force_login(qa)
        manager.post(f"/accounts/people/{analyst.pk}/second-factor/", {"reason": "Lost phone"})
    else:
        assert main(["second-factor", "analyst"]) == 0
    assert (is_in(client), gets_in(), verify().problems) == (False, True, [])
    assert AuditEvent.objects.first().action == "reset the second factor"


def test_a_laboratory_can_require_it(client, analyst, settings):
    settings.SECOND_FACTOR_REQUIRED = True
    client.force_login(analyst)
    assert client.get("/runs/").url == client.get("/accounts/profile/tokens/").url == PAGE
    assert client.get("/api/v1/people/me/").status_code == 403
    set_up(client)
    assert client.get("/runs/").status_code == client.get("/api/v1/people/me/").status_code == 200


def test_its_secrets_are_in_backups_and_not_in_the_trail(factor, tmp_path):
    secret, codes = factor
    assert gets_in(codes[0])
    trail = str(list(AuditEvent.objects.values_list()))
    hidden = [secret, *codes, *SecondFactor.objects.get().recovery_codes]
    assert [each for each in hidden if each in trail] == []
    backups.write(tmp_path / "backup.zip")
    assert main(["second-factor", "analyst"]) == 0
    assert main(["restore", str(tmp_path / "backup.zip"), "--overwrite"]) == 0
    tried = [None, codes[0], codes[1], app_code(secret)]
    assert list(map(gets_in, tried)) == [False, False, True, True]
    assert verify().problems == []
