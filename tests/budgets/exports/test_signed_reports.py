"""What was signed stays signed, whatever happens to the records afterwards."""

import json
from dataclasses import replace
from datetime import timedelta

import pytest

from budgets.exports.finding_meanings import MEANINGS
from budgets.exports.services import reports
from budgets.exports.services.archived_reports import sha256_of
from budgets.models import Budget, KeptReport
from budgets.review.services.amendments import amend_budgets
from budgets.review.services.approval import submit_budgets
from budgets.runs.services.runs import save_run
from budgets.runs.services.samples import update_sample
from labunc.accounts import attachments, audit
from labunc.accounts.models import AuditEvent, Laboratory
from labunc.accounts.services.laboratory import update_laboratory
from labunc.accounts.verification import verify
from labunc.errors import Conflict
from labunc.metrology import FINDING_TITLES
from tests.budgets import make_run, portion, result, rows_of
from tests.budgets.exports import sheet_of, text_of
from tests.budgets.review import approve, approved_run, submitted_run
from tests.instruments import DAY

LATER = DAY + timedelta(days=17)


def files(user, run):
    budget = result(run)
    return [
        reports.budget_report(user=user, budget=budget).content,
        reports.sample_report(user=user, sample=budget.sample).content,
        reports.run_report(user=user, run=run).content,
        reports.method_report(user=user, version=run.version).content,
        reports.budget_workbook(user=user, budget=budget).content,
    ]


def rename(person, name):
    person.full_name = name
    audit.save(user=None, record=person, action="changed")


def signed_run(analyst, qa):
    update_laboratory(user=qa, name="First Laboratory")
    rename(qa, "First Name")
    spilt = replace(portion("C"), left_out="First spill")
    run = submitted_run(analyst, qa, determinations=[portion(al=1500.0), portion("B"), spilt])
    update_sample(
        user=analyst, sample=result(run).sample, matrix="First matrix", reference="First case"
    )
    approve(qa, run)
    return run


def edit_everything(analyst, qa, run):
    update_sample(
        user=analyst, sample=result(run).sample, matrix="Later matrix", reference="Later case"
    )
    file = attachments.store(user=analyst, name="Later.txt", content=b"1")
    details = {"date": LATER, "note": "Later note", "code": "Later run"}
    save_run(user=analyst, run=run, details=details, determinations=rows_of(run)[:2], file=file)
    rename(qa, "Later Name")
    update_laboratory(user=qa, name="Later Laboratory")


@pytest.mark.parametrize("stored", [True, False], ids=["stored", "recovered from the trail"])
def test_edits_before_the_first_download_stay_out_of_the_reports(analyst, qa, stored, monkeypatch):
    if not stored:  # as 1.0.0 signed
        monkeypatch.setattr("budgets.review.services.approval.fix_results", lambda *_: None)
        monkeypatch.setattr("budgets.review.services.method_review.fix_version", lambda *_: None)
    run = signed_run(analyst, qa)
    edit_everything(analyst, qa, run)
    *pdfs, workbook = files(qa, run)
    texts = [text_of(pdf) for pdf in pdfs]
    for text in (*texts, str(sheet_of(workbook, "Results"))):
        assert "Later" not in text
        assert str(LATER) not in text
    for text in texts:
        assert "First Name" in text
        assert "First Laboratory" in text
    for text in texts[:3]:
        for words in ("First matrix", "First case", str(DAY)):
            assert words in text
    assert "C, determination 1: First spill" in texts[2]
    assert (f"SHA-256 {run.signatures.get().sha256}" if stored else "audit trail holds") in texts[0]


def test_an_edit_shows_on_the_pages_and_an_amendment_brings_it_in(analyst, qa, client):
    run = signed_run(analyst, qa)
    first = result(run)
    client.force_login(analyst)
    pages = [first.get_absolute_url(), first.sample.get_absolute_url(), f"/runs/{run.pk}/results/"]
    assert not any("now differ" in client.get(page).text for page in pages)
    edit_everything(analyst, qa, run)
    for page in pages:
        assert "A, reference: signed as “First case”, now “Later case”" in client.get(page).text

    amend_budgets(user=analyst, run=run, reason="Wrong case.", budgets=[first.pk])
    submit_budgets(user=analyst, run=run)
    approve(qa, run)
    assert "now differ" not in client.get(result(run).get_absolute_url()).text
    budget, sample = map(text_of, files(qa, run)[:2])
    assert "Later case" in budget
    assert "First case" not in budget
    assert "Later case (as signed" in sample  # Cu still stands as it was signed
    assert "First case (as signed" in sample
    assert verify().problems == []


def test_a_signature_stores_once_what_its_results_share(analyst, qa):
    run = signed_run(analyst, qa)
    signature = run.signatures.get()
    assert signature.content.count("First case") == 1
    assert json.loads(signature.content)["records"].keys() == {str(b.pk) for b in run.budgets.all()}
    assert sha256_of(signature.content.encode()) in audit.events_of(signature).get().after


def test_a_changed_signature_or_reason_is_noticed_and_not_printed(analyst, qa):
    run = signed_run(analyst, qa)
    budget, signature = result(run), run.signatures.get()
    Budget.objects.filter(pk=budget.pk).update(
        accepted=[one | {"reason": "Other."} for one in budget.accepted]
    )
    assert f"Budget {budget.pk} (Al in A) is not what was signed." in verify().problems
    with pytest.raises(Conflict, match="not what was signed"):
        reports.budget_report(user=qa, budget=budget)
    forged = signature.content.replace("First case", "Other case")
    run.signatures.update(content=forged, sha256=sha256_of(forged.encode()))
    assert any(str(signature) in problem for problem in verify().problems)
    with pytest.raises(Conflict, match="not what the audit trail records"):
        reports.budget_report(user=qa, budget=result(run, "B"))


@pytest.mark.parametrize(
    "tamper",
    [
        lambda kept: kept.update(content=b"%PDF", sha256=sha256_of(b"%PDF")),
        lambda kept: kept.delete(),
        lambda kept: kept.update(key="0" * 64),
    ],
    ids=["replaced with its hash", "deleted", "hidden"],
)
def test_a_kept_report_is_never_swapped_or_remade_in_silence(analyst, qa, tamper):
    run = approved_run(analyst, qa)
    pdf = reports.run_report(user=qa, run=run).content
    assert AuditEvent.objects.filter(action="kept", after__contains=sha256_of(pdf)).count() == 1
    assert verify().problems == []
    tamper(KeptReport.objects.all())
    [problem] = verify().problems
    assert "kept report" in problem
    with pytest.raises(Conflict, match="labunc verify"):
        reports.run_report(user=qa, run=run)


def test_a_signed_report_gives_the_finding_and_its_reason_but_no_advice(analyst, qa):
    run = submitted_run(analyst, qa, determinations=[portion(al=1500.0)])
    advice = "Dilute it"
    assert advice in text_of(reports.budget_report(user=qa, budget=result(run)).content)
    approve(qa, run)
    budget, sample, whole, _, workbook = files(qa, run)
    for text in (*map(text_of, (budget, sample, whole)), str(sheet_of(workbook, "Results"))):
        assert advice not in text
        assert "Outside the calibrated range" in text
        assert "Fit for the purpose" in text


def test_a_signed_report_brings_no_finding_that_the_signer_did_not_see(analyst, qa, monkeypatch):
    budget = result(approved_run(analyst, qa))
    assert "nonlinear" not in budget.finding_codes
    monkeypatch.setattr("labunc.metrology.evaluation.contradicts", lambda *_: True)
    text = text_of(reports.budget_report(user=qa, budget=budget).content)
    assert "no part of what was signed" in text
    for words in (
        FINDING_TITLES["nonlinear"],
        "contradicts",
        "raise a finding",
        "Report the Monte",
    ):
        assert words not in text


def test_every_finding_has_words_for_a_signed_report():
    assert FINDING_TITLES.keys() - MEANINGS.keys() == set()


def test_reports_say_what_a_decision_rule_has_shown(analyst, qa):
    plain = make_run(analyst, code="Without limits", determinations=[portion()])
    al, cu = result(plain), result(plain, analyte="Cu")
    above, below = round(al.value - al.u, 2), round(cu.value + cu.u, 2)
    analytes = [
        {
            "name": "Al",
            "limits": {"upper": above, "rule": "guarded_rejection", "probability": 0.95},
        },
        {
            "name": "Cu",
            "limits": {"upper": below, "rule": "guarded_acceptance", "probability": 0.95},
        },
    ]
    run = approved_run(analyst, qa, determinations=[portion("L")], analytes=analytes)
    budget = result(run, "L")
    single = text_of(reports.budget_report(user=qa, budget=budget).content)
    sample = text_of(reports.sample_report(user=qa, sample=budget.sample).content)
    for text in (single, sample):
        assert f"upper limit {above:g} µg/g; guarded rejection at 95 %" in text
        assert "non-conformity not shown" in text
    assert f"acceptance limit {above + 1.645 * al.u:.2f} µg/g" in single
    assert f"above the limit {above + 1.645 * al.u:.2f} µg/g non-conformity not shown" in sample
    assert f"within the limit {below - 1.645 * cu.u:.2f} µg/g conformity not shown" in sample


def test_a_report_says_why_nothing_is_decided(analyst, qa):
    analytes = [{"name": "Al", "limits": {"upper": 0.01}}, {"name": "Cu"}]
    run = approved_run(analyst, qa, determinations=[portion(al=5.0)], analytes=analytes)
    assert result(run).conforms is None
    for pdf in files(qa, run)[:2]:
        assert "not decided: the limit lies below" in text_of(pdf)
        assert result(run).reported in text_of(pdf)


def test_a_stored_logo_that_cannot_be_typeset_is_left_out(analyst, qa):
    logo = attachments.store(user=qa, name="logo.jpg", content=b"\xff\xd8\xff not an image")
    audit.save(
        user=qa, record=Laboratory(pk=1, name="Trace Laboratory", logo=logo), action="changed"
    )
    pdf = reports.run_report(user=qa, run=approved_run(analyst, qa)).content
    assert "Trace Laboratory" in text_of(pdf)
