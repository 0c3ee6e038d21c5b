import datetime as dt
import hashlib
import json
from dataclasses import replace

import pytest
from django.utils import timezone

from budgets.claims.downloads import claim_files
from budgets.claims.performance import performance_note
from budgets.claims.services import withdraw_claim
from budgets.claims.standing import alerts_of, signed_statement
from budgets.claims.statement import read_statement
from budgets.methods.services import new_version
from budgets.models import Claim, State
from labunc.accounts import audit
from labunc.accounts.verification import verify
from labunc.errors import Conflict, Forbidden, Invalid
from labunc.mail.digest import text_for
from tests import PASSWORD
from tests.budgets.claims import (
    draft_of,
    in_days,
    measure,
    proficiency,
    scattered,
    sign,
    stated_method,
)
from tests.budgets.exports import sheet_of, text_of
from tests.budgets.review import approve_method
from tests.budgets.validation import day


def codes(claim):
    return [alert.code for alert in alerts_of(Claim.objects.get(pk=claim.pk))]


def test_a_claim_is_what_was_shown_and_no_later_record_changes_it(analyst, qa, version):
    proficiency(analyst, version, scattered(5))
    shown, claim = draft_of(version).statement, sign(qa, version)
    pdf = claim_files(user=qa, claim=claim).pdf().content
    measure(analyst, version, 1, [7])
    claim = Claim.objects.get()
    assert replace(signed_statement(claim), approval=None) == shown
    assert claim.digest == hashlib.sha256(claim.content.encode()).hexdigest()
    assert claim_files(user=qa, claim=claim).pdf().content == pdf
    for words in ("U is about right", claim.digest, f"Review by {in_days(365)}", "Al 100 10 10"):
        assert words in text_of(pdf)
    assert [event.action for event in audit.events_of(claim)] == ["approved"]
    assert verify().problems == []


def test_the_workbook_holds_numbers(analyst, qa, version):
    proficiency(analyst, version, [112])
    claim = sign(qa, version, targets={"Al": 8}, reason="=1+1 is text")
    book = claim_files(user=qa, claim=claim).workbook().content
    assert sheet_of(book, "Uncertainty")[3][:5] == ["Al", *map(pytest.approx, (100, 10, 10, 8))]
    assert pytest.approx(12 / 26**0.5) in sheet_of(book, "Proficiency tests")[3]
    assert ["Remark", "=1+1 is text"] in sheet_of(book, "Statement")


def test_an_altered_claim_is_refused_and_can_be_replaced(qa, version):
    claim = sign(qa, version)
    content = claim.content.replace('"U":10', '"U":5')
    Claim.objects.update(content=content, digest=hashlib.sha256(content.encode()).hexdigest())
    with pytest.raises(Conflict, match="not what was signed"):
        claim_files(user=qa, claim=Claim.objects.get())
    assert codes(claim) == ["altered"]
    assert verify().problems
    assert codes(sign(qa, version)) == []


@pytest.mark.parametrize(
    ("given", "place"),
    [
        ({"password": "wrong"}, "password"),
        ({"review_by": dt.date(2000, 1, 1)}, "review_by"),
        ({"review_by": dt.date.max}, "review_by"),
        ({"targets": {"Zn": 5}}, "targets.Zn"),
        ({"targets": {"Al": float("nan")}}, "targets.Al"),
    ],
)
def test_bad_input_is_refused(qa, version, given, place):
    with pytest.raises(Invalid) as refused:
        sign(qa, version, **given)
    assert (refused.value.place, Claim.objects.count()) == (place, 0)


def test_only_a_qa_manager_signs_and_only_what_was_seen(analyst, qa, version):
    with pytest.raises(Forbidden):
        sign(analyst, version)
    seen = draft_of(version).fingerprint
    proficiency(analyst, version, scattered(10))
    with pytest.raises(Conflict, match="changed since"):
        sign(qa, version, fingerprint=seen)
    with pytest.raises(Invalid, match="too small"):
        sign(qa, version)
    assert sign(qa, version, reason="Until the new balance comes").number == 1


def test_a_claim_needs_results_and_an_approved_method(analyst, qa):
    version = stated_method(analyst)
    with pytest.raises(Conflict, match="needs results"):
        sign(qa, version)
    measure(analyst, version)
    with pytest.raises(Conflict, match="must be approved"):
        sign(qa, version)


def test_one_claim_is_in_force_until_it_is_replaced_or_withdrawn(qa, version):
    first, second = sign(qa, version), sign(qa, version)
    with pytest.raises(Conflict, match="superseded"):
        withdraw_claim(user=qa, claim=first, reason="Wrong", password=PASSWORD)
    second = withdraw_claim(user=qa, claim=second, reason="Wrong", password=PASSWORD)
    assert [one.state for one in Claim.objects.all()] == [State.SUPERSEDED, State.WITHDRAWN]
    assert "WITHDRAWN" in text_of(claim_files(user=qa, claim=second).pdf().content)


def test_results_outgrow_a_claim_at_once_if_by_much_and_else_if_they_keep_at_it(
    analyst, qa, version
):
    def worse(number, percent):
        measure(analyst, version, number, entries={"c.stated_percent": percent})

    claim = sign(qa, version)
    worse(1, 7.2)
    assert codes(claim) == []
    worse(2, 7.2)
    worse(3, 7.2)
    assert "Al (1.4 times)" in alerts_of(claim)[0].message
    claim = sign(qa, version, since=day(1))
    assert codes(claim) == []
    worse(4, 15)
    assert codes(claim) == ["outgrown"]


def test_other_levels_and_a_new_version_call_for_a_review(analyst, qa, version):
    claim = sign(qa, version)
    measure(analyst, version, 1, [100, 900])
    approve_method(analyst, qa, new_version(user=analyst, method=version.method, reason="New"))
    assert codes(claim) == ["outside-range", "new-version"]


def test_home_and_the_method_tell_of_the_review(client, qa, version, monkeypatch):
    claim, later = sign(qa, version, review_by=in_days(30)), in_days(31)
    assert codes(claim) == ["review-due"]
    monkeypatch.setattr(timezone, "localdate", lambda: later)
    client.force_login(qa)
    for address in ("/", version.method.get_absolute_url()):
        assert f"Its review was due on {claim.review_by}." in client.get(address).text
    assert f"{claim.code}: Its review was due" in text_for(qa, "")


def test_a_statement_that_names_no_rule_for_its_limits_keeps_its_note(qa, version):
    stored = json.loads(sign(qa, version).content)
    del stored["limits_of_runs"]
    note = performance_note(read_statement(json.dumps(stored)))
    assert note.endswith("LOD and LOQ are 3 and 10 times the standard deviation of the blanks.")
