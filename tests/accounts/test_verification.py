import pytest
from django.db import connection

from labunc.accounts import audit, verification
from labunc.accounts.attachments import store
from labunc.accounts.models import AuditEvent
from labunc.accounts.services import people, tokens
from labunc.accounts.verification import Checked, verify


def sql(statement, *values):
    with connection.cursor() as cursor:
        cursor.execute(statement, values or None)


@pytest.fixture(autouse=True)
def five_events(qa, analyst):
    store(user=analyst, name="scan.pdf", content=b"50.00 mL")
    tokens.create_token(user=analyst, name="LIMS")
    audit.log(user=qa, action="noted", record=analyst, reason="A note")


def test_untouched_records_pass():
    verdict = verify()
    assert verdict.problems == []
    assert [check.count for check in verdict.checks[:2]] == [5, 4]


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("UPDATE accounts_auditevent SET reason = 'x' WHERE number = 2", "event 2 was changed"),
        ("UPDATE accounts_auditevent SET user_id = NULL WHERE number = 3", "event 3 was changed"),
        ("UPDATE accounts_auditevent SET after = '{' WHERE number = 4", "event 4 was changed"),
        ("UPDATE accounts_auditevent SET time = '2020-01-01 00:00:00'", "event 1 was changed"),
        ("DELETE FROM accounts_auditevent WHERE number = 1", "event 1 was removed"),
        ("DELETE FROM accounts_auditevent WHERE number IN (2, 3)", "events 2 to 3 were removed"),
        ("DELETE FROM accounts_auditevent WHERE number = 5", "event 5 was removed"),
        ("DELETE FROM accounts_auditevent", "events 1 to 5 were removed"),
        ("DELETE FROM accounts_audithead", "not the end that was recorded"),
        ("UPDATE accounts_user SET role = 'qa'", 'person "analyst"'),
        ("UPDATE accounts_user SET password = 'x'", "changed outside labunc: password"),
        ("DELETE FROM accounts_apitoken", 'API token "LIMS"'),
        ("INSERT INTO accounts_laboratory (id, name, address, allow_self_approval) "
         "VALUES (1, '', '', true)", "laboratory with id 1 was added"),
    ],
)  # fmt: skip
def test_raw_sql_is_named(statement, words):
    sql(statement)
    assert words in " ".join(verify().problems)


def test_a_changed_file_is_named():
    sql("UPDATE accounts_attachment SET content = %s", b"50.01 mL")
    [problem] = verify().problems
    assert "scan.pdf" in problem
    assert problem.endswith("content.")


def test_a_later_honest_edit_does_not_hide_a_change(qa, analyst):
    sql("UPDATE accounts_user SET full_name = 'Other' WHERE username = 'analyst'")
    people.update_person(user=qa, person=analyst, full_name="Other", role="qa", is_active=True)
    assert verify().problems[0].endswith("full_name.")


@pytest.mark.skipif(connection.vendor != "sqlite", reason="only SQLite stores text as a date")
@pytest.mark.parametrize("nonsense", ["2020-13-45 00:00:00", "soon"])
def test_nonsense_in_a_column_is_a_finding_not_a_crash(nonsense):
    sql("UPDATE accounts_apitoken SET created = %s", nonsense)
    sql("UPDATE accounts_auditevent SET time = %s WHERE number = 4", nonsense)
    assert [len(check.problems) for check in verify().checks[:2]] == [1, 1]


def test_only_an_anchor_shows_a_tail_that_was_cut_off_with_care(qa):
    anchor = verify().anchor
    audit.log(user=qa, action="noted", record=qa)
    assert verify(anchor).problems == []
    sql("DELETE FROM accounts_auditevent WHERE number > 4")
    sql("UPDATE accounts_audithead SET number = 4, hash = %s", AuditEvent.objects.first().hash)
    assert verify().problems == []
    assert "rewritten or cut short" in verify(anchor).problems[0]


def test_an_app_adds_its_own_check_and_the_page_shows_it(client, auditor, monkeypatch):
    monkeypatch.setattr(verification, "_added_checks", [])
    verification.add_check(lambda report: Checked("flasks", 3, ["Flask 2 leaks."]))
    client.force_login(auditor)
    page = client.post("/accounts/audit/verify/", follow=True).text
    assert "Checked 3 flasks: 1 FAILED." in page
    assert "Flask 2 leaks." in page
