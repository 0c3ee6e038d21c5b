"""While one writer holds the lock, readers are served, and other writers wait or are told."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.db import connection, connections, transaction
from django.test import Client
from django.utils import timezone

from labunc import writer_limit
from labunc.accounts.models import Laboratory

pytestmark = pytest.mark.django_db(transaction=True)
PAGE = "/accounts/laboratory/"


@pytest.fixture
def browser(qa):
    client = Client(raise_request_exception=False)
    client.force_login(qa)
    yield client
    connection.close()


@contextmanager
def another_writer():
    holding, done = threading.Event(), threading.Event()

    def hold():
        with transaction.atomic():
            holding.set()
            done.wait(60)
        connections.close_all()

    with ThreadPoolExecutor(1) as thread:
        held = thread.submit(hold)
        assert holding.wait(60)
        try:
            yield
            assert not held.done(), "the block waited for the writer"
        finally:
            done.set()


def is_told_to_send_again(response):
    return response.status_code == 503 and all(
        words in response.text for words in ("nothing was saved", "sends what you typed again")
    )


def test_a_reader_whose_login_is_due_for_renewal_does_not_wait(browser):
    Session.objects.update(expire_date=timezone.now() + timedelta(minutes=5))
    with another_writer():
        assert browser.get(PAGE).status_code == browser.get("/healthz").status_code == 200


def test_a_writer_past_the_limit_is_told_at_once_and_can_send_again(browser, monkeypatch):
    places = threading.BoundedSemaphore(1)
    monkeypatch.setattr(writer_limit, "_places", places)
    with places, another_writer():
        assert is_told_to_send_again(browser.post(PAGE, {"name": "A"}))
        assert browser.get(PAGE).status_code == 200
    assert not Laboratory.objects.exists()
    for name in ("A", "B"):  # each gives its place back
        assert browser.post(PAGE, {"name": name}).status_code == 302
    assert Laboratory.current().name == "B"


def test_a_writer_does_not_wait_for_ever(browser):
    is_sqlite = connection.vendor == "sqlite"
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA busy_timeout" if is_sqlite else "SHOW lock_timeout")
        assert cursor.fetchone()[0] in (120_000, "2min")
        cursor.execute("PRAGMA busy_timeout = 10" if is_sqlite else "SET lock_timeout = 10")
    with another_writer():
        assert is_told_to_send_again(browser.post(PAGE, {"name": "A"}))
