from datetime import timedelta

import pytest
from django.utils import timezone

from budgets.exports.services.archived_reports import sha256_of
from budgets.exports.services.reports import budget_report, run_report
from budgets.issuing.proposal import propose
from budgets.issuing.services import reports
from budgets.models import Budget, Customer, IssuedReport, RunAssessment, Sample
from budgets.review.services.amendments import amend_budgets, withdraw_results
from budgets.review.services.approval import submit_budgets
from budgets.runs.services.samples import create_sample, receipt_of, update_sample
from labunc.accounts.services.laboratory import update_laboratory
from labunc.accounts.verification import verify
from labunc.errors import Conflict, Forbidden, Invalid
from tests import PASSWORD
from tests.budgets import make_run, portion, result
from tests.budgets.exports import pages_of, text_of
from tests.budgets.issuing import RECEIPT, issue, ready_run, text
from tests.budgets.review import ANY_FINDING, approve, reweigh, submitted_run
from tests.instruments import DAY


def edit(user, code="A", **changes):
    return update_sample(user=user, sample=Sample.objects.get(code=code), **changes)


def file(user, report):
    return reports.issued_file(user=user, report=IssuedReport.objects.get(pk=report.pk)).content


def test_a_report_holds_what_clause_7_8_asks_for(analyst, qa):
    analytes = [{"name": "Al", "limits": {"upper": 1000}}, {"name": "Cu"}]
    run = ready_run(analyst, qa, analytes=analytes, determinations=[portion(al=1500.0)])
    report = issue(qa, remarks="Sampled by the customer.")
    today = timezone.localdate()
    assert report.number == f"TR-{today.year}-0001"
    pages = pages_of(file(qa, report))
    assert len(pages) <= 2
    for number, page in enumerate(pages, start=1):
        assert report.number in page
        assert f"Page {number} of {len(pages)}" in page
    for words in (
        *("Test report", "Trace Laboratory", "2 Hill Road", "Harbour Police", "1 Quay, Porttown"),
        *(f"Date of issue {today}", RECEIPT["description"], f"Tested on {DAY}", str(run.version)),
        *(f"Sampled on {RECEIPT['sampled_on']}", f"Received on {RECEIPT['received_on']}"),
        *(result(run).statement, result(run, analyte="Cu").statement, "coverage probability"),
        *("upper limit 1000 µg/g; simple acceptance", "conforms", "Sampled by the customer."),
        *("outside the range", "Fit for the purpose", f"Report authorised by {qa}"),
        *("relate only to the samples tested", f"End of test report {report.number}"),
    ):
        assert words in " ".join(pages)
    assert "Dilute it" not in " ".join(pages)
    assert "Annex" not in " ".join(pages)
    assert verify().problems == []


def test_many_samples_make_one_table_and_the_budgets_an_annex(analyst, qa):
    codes = ["S 10", "S 9", "S 8"]
    run = ready_run(
        analyst, qa, determinations=[portion(c, al=300.0 + 99 * n) for n, c in enumerate(codes)]
    )
    body, annex = text(qa, issue(qa, *codes, annex=True)).split("Annex: uncertainty budgets")
    assert body.index("S 8") < body.index("S 9") < body.index("S 10")
    for budget in run.budgets.all():
        assert budget.statement.removesuffix(" µg/g").strip("()") in body
        assert f"{budget}: {budget.statement}" in annex


def test_an_amendment_names_what_it_replaces_and_the_old_file_stays(analyst, qa):
    run = ready_run(analyst, qa)
    first, was = issue(qa), result(run).statement
    issued = file(qa, first)
    reweigh(analyst, run, 0.3)
    amend_budgets(user=analyst, run=run, reason="Wrong mass.")
    submit_budgets(user=analyst, run=run)
    approve(qa, run)
    edit(analyst, description="White powder")
    update_laboratory(user=qa, name="Another Laboratory", address="Elsewhere")
    with pytest.raises(Conflict, match=f"went out in {first}"):
        issue(qa)
    with pytest.raises(Invalid, match="reason"):
        issue(qa, replaces=first)
    second = issue(qa, replaces=first, reason="The mass was misread.")
    assert second.number.endswith("-0002")
    for words in (
        f"replaces report {first} of {timezone.localdate()}",
        "The mass was misread.",
        f"Al in A: was {was}, now {result(run).statement}.",
        "now “White powder”",
    ):
        assert words in text(qa, second)
    assert file(qa, first) == issued
    with pytest.raises(Conflict, match=f"replaced by {second}"):
        issue(qa, replaces=first, reason="Again.")
    assert verify().problems == []


@pytest.mark.parametrize(
    ("spoil", "why"),
    [
        (
            lambda al, **who: Budget.objects.filter(pk=al.pk).update(outdated=True),
            "records have changed",
        ),
        (lambda al, **who: amend_budgets(**who, budgets=[al.pk]), "being amended"),
        (
            lambda al, **who: withdraw_results(**who, budgets=[al.pk], password=PASSWORD),
            "withdrawn",
        ),
    ],
)
def test_a_result_that_does_not_stand_is_named_but_never_reported(analyst, qa, spoil, why):
    run = ready_run(analyst, qa)
    al = result(run)
    spoil(al, user=qa, run=run, reason="In doubt.")
    with pytest.raises(Invalid, match=why):
        issue(qa)
    report = issue(qa, incomplete=True)
    assert [one.analyte for one in report.results.all()] == ["Cu"]
    assert why in text(qa, report)
    assert al.statement not in text(qa, report)


def test_an_older_result_does_not_stand_in_for_a_newer_draft(analyst, qa):
    run = ready_run(analyst, qa)
    make_run(analyst, code="Repeat", version=run.version)
    with pytest.raises(Conflict, match="no approved result"):
        issue(qa, incomplete=True)


def test_a_report_whose_results_were_all_withdrawn_is_taken_back_by_amending_it(analyst, qa):
    run = ready_run(analyst, qa)
    first = issue(qa)
    withdraw_results(user=qa, run=run, reason="Mixed up.", password=PASSWORD)
    second = issue(qa, replaces=first, reason="The samples were mixed up.", incomplete=True)
    assert "No result is reported." in text(qa, second)
    assert "is no longer reported" in text(qa, second)


@pytest.mark.parametrize(
    ("changes", "refusal"),
    [
        ({"customer": ""}, "No customer is given for A"),
        ({"customer": "Customs", "customer_address": "Dock"}, "one customer"),
        ({"description": ""}, "No description"),
        (
            {"received_on": DAY + timedelta(days=1)},
            rf"A \(tested on {DAY}\) came .* after the test",
        ),
        ({"reference": "Case 7"}, "Changed since the results were signed: A, reference"),
    ],
)
def test_what_stands_in_the_way_is_named(analyst, qa, changes, refusal):
    ready_run(analyst, qa)
    edit(analyst, **changes)
    with pytest.raises(Conflict, match=refusal):
        issue(qa, "A", "B")
    assert not IssuedReport.objects.exists()


def test_it_takes_a_qa_manager_who_signs_what_they_saw(analyst, qa):
    ready_run(analyst, qa)
    with pytest.raises(Forbidden):
        issue(analyst)
    with pytest.raises(Invalid, match="not your password"):
        issue(qa, password="wrong")
    seen = propose([Sample.objects.get(code="A").pk]).fingerprint
    edit(analyst, description="Something else")
    with pytest.raises(Conflict, match="have changed"):
        issue(qa, fingerprint=seen)


def test_what_happens_during_the_typesetting_is_noticed(analyst, qa, monkeypatch):
    ready_run(analyst, qa)
    meanwhile, typeset = [lambda: issue(qa, "B")], reports.typeset

    def slowly(*given):
        if meanwhile:
            meanwhile.pop()()
        return typeset(*given)

    monkeypatch.setattr(reports, "typeset", slowly)
    report = issue(qa)
    assert report.number.endswith("-0002")
    assert report.number in text(qa, report)
    meanwhile.append(lambda: edit(analyst, description="Something else"))
    with pytest.raises(Conflict, match="have changed"):
        issue(qa)


def test_verify_covers_issued_reports(analyst, qa):
    ready_run(analyst, qa)
    report = issue(qa)
    stored = IssuedReport.objects.all()
    for forged in ({"content": b"%PDF"}, {"sha256": sha256_of(b"%PDF")}):
        stored.update(**forged)
        [problem] = verify().problems
        assert report.number in problem
        with pytest.raises(Conflict, match="not the file"):
            file(qa, report)
    report.results.clear()
    assert any("links to its results" in problem for problem in verify().problems)
    stored.delete()
    assert "removed outside labunc" in verify().problems[0]


def test_a_customer_is_typed_once(analyst):
    create_sample(user=analyst, code="A", **RECEIPT)
    create_sample(user=analyst, code="B", customer="Customs", customer_address="Dock")
    # A form that changes the customer still holds the address of the one before.
    moved = edit(analyst, "B", customer="harbour police", customer_address="Dock")
    assert receipt_of(moved)["customer_address"] == RECEIPT["customer_address"]
    edit(analyst, "B", customer_address="3 Pier")
    assert list(Customer.objects.values_list("address", flat=True)) == ["Dock", "3 Pier"]
    for place, value in (("received_on", DAY - timedelta(days=9)), ("customer", "x" * 201)):
        with pytest.raises(Invalid) as refusal:
            edit(analyst, **{place: value})
        assert list(refusal.value.problems) == [place]


def test_a_finding_of_the_whole_run_is_printed_with_its_reason(analyst, qa):
    update_laboratory(user=qa, name="Trace Laboratory", address="2 Hill Road")
    run = submitted_run(analyst, qa)
    finding = {"code": "source-missing", "message": "Enter the stock.", "key": "stock", "size": 0}
    finding |= {"analyte": None, "results": [], "holds": False}
    RunAssessment.objects.update_or_create(run=run, defaults={"findings": [finding]})
    approve(qa, run, reasons=ANY_FINDING | {"source-missing": "The stock adds little."})
    edit(analyst, **RECEIPT)
    working = [budget_report(user=qa, budget=result(run)), run_report(user=qa, run=run)]
    for printed in (text(qa, issue(qa)), *(text_of(one.content) for one in working)):
        assert "is not counted in U" in printed
        assert "stock adds little." in printed
        assert "Enter the stock" not in printed
