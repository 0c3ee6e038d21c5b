import csv
import hashlib
import json

import pytest
from django.utils import timezone

from labunc.accounts import audit, audit_search, history
from labunc.accounts.models import AuditEvent
from labunc.accounts.services import people, tokens


@pytest.fixture(autouse=True)
def change(client, qa, analyst):
    people.update_person(
        user=qa, person=analyst, full_name="<b>µ", role="auditor", is_active=True, reason="=1+1"
    )
    client.force_login(qa)


def numbers(client, **query):
    return [row.number for row in client.get("/accounts/audit/", query).context["listing"].rows]


def test_filters(client, qa, analyst):
    today = timezone.localdate()
    assert numbers(client, since=today, until=today) == [3, 2, 1]
    assert numbers(client, until="2020-01-01") == numbers(client, since="nonsense") == []
    assert numbers(client, user=qa.pk) == numbers(client, q="1+1") == [3]
    assert numbers(client, record_type="accounts.user", record_id=analyst.pk) == [3, 2]


@pytest.mark.parametrize("recent", [2, 1000])
def test_a_search_finds_old_events_as_well_as_recent_ones(client, qa, monkeypatch, recent):
    monkeypatch.setattr(audit_search, "RECENT", recent)
    monkeypatch.setattr(audit_search, "PAGE_SIZE", 1)
    for reason in ("Zn first", "then zn", "Cu/66Zn", "ozne", "later", "latest"):
        audit.log(user=qa, action="noted", record=qa, reason=reason)
    assert numbers(client, q="zn") == [7, 6, 5, 4]
    assert numbers(client, q="zne") == [7]
    assert numbers(client, q="hen zn") == [5]
    assert numbers(client, q="zn later") == []


def test_a_record_shows_its_history_in_words(client, analyst):
    page = client.get(analyst.get_absolute_url()).text
    assert "<del>Analyst</del> → <ins>Auditor</ins>" in page
    assert "<b>µ" not in page


def test_a_link_to_another_record_is_shown_by_its_name(qa):
    tokens.create_token(user=qa, name="LIMS")
    [entry] = history.entries([AuditEvent.objects.first()])
    assert entry.lines[0] == history.FieldChange("User", "", f"qa (id {qa.pk})")


def test_one_changed_figure_in_nested_data_is_one_line(qa):
    before = {"figures": {"loads": [{"mass": 1, "error": 0.1}, {"mass": 2, "error": 0.2}]}}
    after = {"figures": {"loads": [{"mass": 1, "error": 0.1}, {"mass": 2, "error": 0.3}]}}
    audit.log(user=qa, action="changed", record=qa, before=before, after=after)
    [entry] = history.entries([AuditEvent.objects.first()])
    assert entry.lines == [history.FieldChange("Figures › loads › 2 › error", "0.2", "0.3")]


def test_the_csv_follows_the_filter_and_holds_no_formula(client, qa):
    text = client.get("/accounts/audit/trail.csv", {"user": qa.pk}).getvalue().decode("utf-8-sig")
    [row] = csv.DictReader(text.splitlines())
    assert (row["record_name"], row["reason"]) == ("<b>µ", "'=1+1")


def test_an_export_can_be_checked_as_the_manual_says(client):
    previous = ""
    lines = client.get("/accounts/audit/trail.jsonl").getvalue().splitlines()
    for line in lines:
        *values, previous_hash, own_hash = json.loads(line).values()
        assert previous_hash == previous
        previous = hashlib.sha256(json.dumps([previous_hash, *values]).encode()).hexdigest()
        assert own_hash == previous
    assert len(lines) == 3
