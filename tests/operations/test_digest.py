"""The digest, as a real mail server on loopback receives it."""

import email
import email.policy
import socket
from datetime import timedelta

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from django.db.models import F

from budgets.review.services.approval import return_budgets
from labunc import environment
from labunc.accounts.models import Laboratory, User
from labunc.accounts.roles import Action
from labunc.jobs.models import Routine
from labunc.mail import digest
from labunc.operations import schedule, status
from tests.budgets import portion
from tests.budgets.review import submitted_run


class Inbox:
    def __init__(self):
        self.mails, self.unknown = [], set()

    async def handle_DATA(self, server, session, envelope):
        [address] = envelope.rcpt_tos
        if address in self.unknown:
            return "550 No such mailbox"
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        self.mails.append((address.partition("@")[0], mail))
        return "250 OK"

    @property
    def texts(self):
        return {name: mail.get_content().replace("\r", "") for name, mail in self.mails}


def knows(server, session, envelope, mechanism, given):
    return AuthResult(success=(given.login, given.password) == (b"lab", b"p@ss"), handled=False)


@pytest.fixture
def inbox(settings, monkeypatch, analyst, qa, auditor):
    for person in (analyst, qa, auditor):
        User.objects.filter(pk=person.pk).update(email=f"{person.username}@example.org")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    inbox = Inbox()
    server = Controller(inbox, "127.0.0.1", port, authenticator=knows, auth_require_tls=False)
    server.start()
    monkeypatch.setenv("LABUNC_MAIL_URL", f"smtp://lab:p%40ss@127.0.0.1:{port}")
    monkeypatch.setenv("LABUNC_MAIL_FROM", "labunc@example.org")
    monkeypatch.setenv("LABUNC_URL", "https://lab.example.org")
    settings.MAIL = environment.mail()
    yield inbox
    server.stop()


@pytest.fixture
def a_line_for_all(monkeypatch):
    monkeypatch.setattr(digest, "_sections", [])
    digest.add_section("Checks", Action.READ, lambda person: [digest.Line("Balance\n2", "/b/")])


def test_each_role_gets_one_mail_of_its_own_work_without_results(inbox, analyst, qa, settings):
    waiting = submitted_run(analyst, qa, determinations=[portion("Case 17")])
    back = submitted_run(analyst, qa, code="Case 17 again", version=waiting.version)
    return_budgets(user=qa, run=back, reason="Case 17 was weighed wet.")
    settings.BACKUP_FOLDER = settings.DATA_FOLDER / "not mounted"
    schedule.run_what_is_due()
    schedule.run_what_is_due()

    assert sorted(name for name, _ in inbox.mails) == ["analyst", "qa"]
    shown = {
        "Work to review": ["qa"],
        f"https://lab.example.org/review/runs/{waiting.pk}/": ["qa"],
        "Work returned": ["analyst"],
        "The last backup failed": ["qa"],
        "Item F-1: expired 2025-12-31": ["analyst", "qa"],
        "Case 17": [],
        "±": [],
    }
    found = {words: [who for who, text in inbox.texts.items() if words in text] for words in shown}
    assert found == shown


def test_with_nothing_to_say_there_is_no_mail_but_a_test(inbox, client, qa):
    schedule.run_what_is_due()
    assert inbox.mails == []
    client.force_login(qa)
    assert "has taken a mail" in client.post("/server/mail/", follow=True).text
    assert "Nothing waits" in inbox.texts["qa"]


def test_users_text_stays_out_of_headers(inbox, a_line_for_all):
    odd = "Łódź\r\nBcc: other@example.org"
    Laboratory.objects.create(name=odd)
    User.objects.update(full_name=odd)
    User.objects.filter(username="auditor").update(is_active=False)
    schedule.run_what_is_due()
    assert list(inbox.texts) == ["analyst", "qa"]
    assert "other@" not in str([mail.items() for _, mail in inbox.mails])
    assert inbox.texts["qa"].startswith("For Łódź Bcc: other@example.org, from Łódź")
    assert "- Balance 2\n  https://lab.example.org/b/" in inbox.texts["qa"]


def test_one_bad_address_stops_nobody_else_and_is_tried_again_alone(inbox, a_line_for_all):
    inbox.unknown = {"analyst@example.org"}
    schedule.run_what_is_due()
    assert status.alarms() == ["The last digest did not reach everybody."]
    inbox.unknown = set()
    Routine.objects.update(started=F("started") - timedelta(hours=1))
    schedule.run_what_is_due()
    assert [name for name, _ in inbox.mails] == ["auditor", "qa", "analyst"]
    assert status.alarms() == []


def test_nothing_is_sent_in_the_clear_when_tls_was_asked_for(inbox, client, qa, settings):
    settings.MAIL.server["use_tls"] = True
    client.force_login(qa)
    assert "STARTTLS" in client.post("/server/mail/", follow=True).text
    assert inbox.mails == []
