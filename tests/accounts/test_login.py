from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.sessions.models import Session
from django.db import connection, transaction
from django.db.models import F
from django.utils import timezone

from labunc.accounts.models import Laboratory, User
from labunc.accounts.services import people
from tests import PASSWORD

LOGIN = "/accounts/login/"


def log_in(client, name="analyst", password=PASSWORD, address="127.0.0.1", **more):
    return client.post(LOGIN, {"username": name, "password": password, **more}, REMOTE_ADDR=address)


def is_in(client):
    return client.get("/accounts/profile/").status_code == 200


def test_the_name_may_be_in_any_case(client, analyst):
    log_in(client, "ANALYST")
    assert is_in(client)
    client.post("/accounts/logout/")
    assert not is_in(client)


@pytest.mark.parametrize(
    ("wanted", "reached"),
    [("/jobs/?a=1", "/jobs/?a=1"), ("//example.org/", "/"), ("jobs", "/"), ("/a\nb", "/")],
)
def test_it_leads_on_to_our_own_pages_only(client, analyst, wanted, reached):
    assert log_in(client, next=wanted).url == reached


def test_five_failures_lock_that_user_at_that_address_for_a_while(client, analyst, qa):
    for name in ("analyst", "Analyst", "ANALYST", " analyst", "analysT"):
        log_in(client, name, "wrong")
    locked = log_in(client)
    assert (locked.status_code, "15 minutes" in locked.text) == (429, True)
    assert log_in(client, "qa").status_code == 302
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=16))
    assert log_in(client).status_code == 302


def test_every_spelling_that_logs_in_shares_one_lock_out(client, make_user, qa):
    person = make_user("Işık")
    for name in ("Işık", "ışık", "işik", "İŞİK", "IŞIK"):
        log_in(client, name, "wrong")
    assert log_in(client, "işık").status_code == 429
    people.reset_password(user=qa, person=person, password="given by another")
    assert log_in(client, "işık", "given by another").status_code == 302


def test_a_lock_out_spares_other_addresses_and_ends_with_a_new_password(client, analyst, qa):
    for _ in range(5):
        log_in(client, password="wrong")
    assert log_in(client, address="127.0.0.2").status_code == 302
    people.reset_password(user=qa, person=analyst, password="a pipette of 5 mL")
    assert log_in(client, password="a pipette of 5 mL").status_code == 302


def test_a_login_lasts_while_it_is_used_and_expires_when_idle(client, analyst):
    log_in(client)
    Session.objects.update(expire_date=timezone.now() + timedelta(minutes=1))
    assert is_in(client)
    assert Session.objects.get().expire_date > timezone.now() + timedelta(minutes=59)
    Session.objects.update(expire_date=timezone.now())
    assert not is_in(client)


@pytest.mark.django_db(transaction=True)
def test_a_page_does_not_wait_for_a_writer(client, analyst):
    log_in(client)
    Session.objects.update(expire_date=timezone.now() + timedelta(minutes=1))
    with ThreadPoolExecutor() as threads, transaction.atomic():
        page = threads.submit(lambda: (is_in(client), connection.close()))
        assert page.result(timeout=30)[0]


def test_a_form_sent_after_expiry_is_kept_without_its_passwords(client, qa):
    typed = {"name": "Lab <5> & µ", "password": "secret", "csrfmiddlewaretoken": "x"}
    asked = client.post("/accounts/laboratory/", typed).context
    page = log_in(client, "qa", next=asked["next"], unsent=asked["unsent"])
    assert page.context["typed"] == [("name", "Lab <5> & µ")]
    client.post(page.context["next"], dict(page.context["typed"]))
    assert Laboratory.current().name == "Lab <5> & µ"


def test_one_click_entry_exists_only_in_the_demo(client, analyst, settings):
    assert "Enter as" not in client.get(LOGIN).text
    assert client.post("/accounts/demo/", {"role": "analyst"}).status_code == 404
    settings.DEMO, settings.DEMO_PASSWORD = True, "demo-123456"
    client.post("/accounts/demo/", {"role": "analyst"})
    assert "demo-123456" in client.get("/accounts/profile/").text
    assert User.objects.get().check_password("demo-123456")
