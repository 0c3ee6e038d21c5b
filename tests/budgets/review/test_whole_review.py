"""The reviewer sees all that they sign, the gravest first, and decides each thing once."""

import re

import pytest
from django.urls import reverse

from budgets.assembly.recompute import recompute
from budgets.issuing.services.reports import describe_samples
from budgets.models import BatchDecision
from budgets.review.services.approval import submit_budgets, submitted_budgets
from budgets.review.services.findings import open_findings
from budgets.runs.services.run_rows import DeterminationRow, SolutionRow
from budgets.runs.services.runs import save_run
from labunc.accounts import audit
from labunc.accounts.services.laboratory import update_laboratory
from labunc.errors import Conflict, Forbidden, Invalid
from tests import PASSWORD
from tests.budgets import METHOD, make_run, portion, result, standards
from tests.budgets.issuing import RECEIPT, issue, text
from tests.budgets.review import (
    approve,
    approve_method,
    fingerprint,
    sixty_samples,
    states,
    submitted_run,
)

FAILED_CHECK = SolutionRow("CCV", "control", {"Al": {"nominal": 50, "signals": [400]}})
USUAL = {"low-dof": "Known."}


def review_page(client, user, run, query=""):
    client.force_login(user)
    page = client.get(reverse("budgets:review_run", args=[run.pk]) + query).text
    return " ".join(re.sub("<[^>]+>", " ", page).split())


def test_every_page_shows_all_of_sixty_samples_and_the_gravest_first(client, analyst, qa):
    run = sixty_samples(analyst, qa)
    for query in ("", "?page=5"):
        page = review_page(client, qa, run, query)
        assert "Summary of all 240 results, in 60 samples" in page
        assert result(run, "H-60").statement in page
        above = re.findall(r"(H-\d+) : The sample reads", page)
        assert above == ["H-60", "H-50", "H-40", "H-30", "H-20", "H-10"]
    with pytest.raises(Invalid, match="in words"):
        approve(qa, run, reasons={"extrapolation": "."})


def test_kinds_come_by_gravity_and_analytes_by_size(analyst, qa):
    portions = [portion("A", al=1100, cu=5), portion("B", cu=1200), portion("B", al=502, cu=9000)]
    run = submitted_run(analyst, qa, determinations=portions)
    found = open_findings(submitted_budgets(run))
    assert [one.key for one in found if one.code not in ("low-dof", "nonlinear")] == [
        "duplicates-disagree@Cu",
        "extrapolation@Cu",
        "extrapolation@Al",
        "below-loq@Cu",
    ]
    assert "reads 900" in found[1].wordings[0][0]


def test_a_guarded_rule_says_only_what_it_shows(client, analyst, qa):
    def limited(name, upper, rule):
        return {"name": name, "limits": {"upper": upper, "rule": rule, "probability": 0.95}}

    # Al is 10.00 µg/g and Cu 5.99 µg/g, each within its guard band.
    analytes = [limited("Al", 9.98, "guarded_rejection"), limited("Cu", 6.01, "guarded_acceptance")]
    run = submitted_run(analyst, qa, determinations=[portion()], analytes=analytes)
    assert (result(run).conforms, result(run, analyte="Cu").conforms) == (True, False)
    page = review_page(client, qa, run)
    assert "non-conformity not shown upper limit 9.98 µg/g; guarded rejection at 95 %; acc" in page
    assert " conformity not shown upper limit 6.01 µg/g; guarded acceptance at 95 %; acc" in page
    for address in (result(run).get_absolute_url(), reverse("budgets:run_results", args=[run.pk])):
        assert "non-conformity not shown" in client.get(address).text.lower()
    assert not re.search("within its limits|rejected by", page)


@pytest.fixture
def held(analyst, qa):
    """A run whose check reads 80 % of Al, which holds back Al in A and B."""
    run = make_run(analyst)
    run = save_run(user=analyst, run=run, solutions=[*standards(), FAILED_CHECK])
    approve_method(analyst, qa, run.version)
    assert run.budgets.filter(held_back=True).count() == 2
    return run


def decide(user, run, reason="The check's solution was old."):
    finding = run.assessment.findings[0]
    decision = BatchDecision(run=run, key=finding["key"], finding=finding["message"])
    decision.user, decision.user_name, decision.reason = user, str(user), reason
    audit.save(user=user, record=decision, action="decided")
    recompute(user, run)


def test_one_reason_releases_what_a_failed_check_holds_back(held, client, analyst, qa):
    submit_budgets(user=analyst, run=held)
    page = review_page(client, qa, held)
    assert page.count("The check &quot;CCV&quot; reads") == 1
    assert "Your reason releases these 2 results" in page
    with pytest.raises(Invalid, match="releases what it holds back"):
        approve(qa, held, reasons=USUAL)
    approve(qa, held, reasons=USUAL | {"check-failed@Al": "A fresh check passed."})
    assert "Al in A, Al in B: A fresh check" in (
        audit.events_of(held).get(action="results released").reason
    )
    assert (
        "released by the reviewer" in client.get(reverse("budgets:amend_run", args=[held.pk])).text
    )


def test_home_and_the_lists_say_what_is_held_back_until_it_is_released(held, client, analyst, qa):
    def said(*pages):
        return [client.get(page).text.count(">2 held back<") for page in pages]

    client.force_login(qa)
    assert said("/", "/runs/") == [1, 1]
    submit_budgets(user=analyst, run=held)
    assert said("/", "/runs/", "/review/") == [1, 1, 1]
    approve(qa, held)
    assert said("/", "/runs/") == [0, 0]


def test_a_reviewer_returns_what_is_held_back_and_signs_the_rest(held, client, analyst, qa):
    submit_budgets(user=analyst, run=held)
    address = reverse("budgets:review_run", args=[held.pk])
    client.force_login(qa)
    link = re.search(r'href="([^"]+)">show what is held back', client.get(address).text)[1]
    sent = {"return": "", "reason": "Measure Al again.", "fingerprint": fingerprint(held)}
    assert client.post(address + link, sent).url == address
    sent = {"fingerprint": fingerprint(held), "password": PASSWORD}
    sent |= {field.name: "Known." for _, field in client.get(address).context["form"].findings}
    page = client.post(address, sent, follow=True)
    assert set(held.budgets.values_list("analyte", "state")) == {
        ("Al", "returned"),
        ("Cu", "approved"),
    }
    assert f'href="/reports/new/?run={held.code}"' in page.text


def test_what_is_held_back_is_reported_only_once_it_is_released(held, analyst, qa):
    update_laboratory(user=qa, name="Trace Laboratory", address="2 Hill Road")
    describe_samples(user=analyst, receipts={result(held).sample: RECEIPT})
    submit_budgets(user=analyst, run=held)
    approve(qa, held, budgets=[result(held, analyte="Cu").pk])
    with pytest.raises(Invalid, match="held back"):
        issue(qa)
    approve(qa, held, reasons=USUAL | {"check-failed@Al": "A fresh check passed."})
    report = text(qa, issue(qa))
    assert result(held).statement in report
    assert "A fresh check passed." in report


def test_a_decision_on_the_verdict_is_confirmed_and_is_its_authors_work(
    held, client, analyst, qa, make_user
):
    other = make_user("other", "qa")
    decide(other, held)
    submit_budgets(user=analyst, run=held)
    page = review_page(client, qa, held)
    assert page.count("solution was old") == 1
    assert "releases" not in page
    with pytest.raises(Forbidden, match="the decision on “A calibration check failed”"):
        approve(other, held, reasons=USUAL)
    approve(qa, held, reasons=USUAL)
    assert result(held).accepted[0]["reason"] == "The check's solution was old."


def test_a_decision_made_meanwhile_stops_the_approval(held, analyst, qa):
    submit_budgets(user=analyst, run=held)
    opened = fingerprint(held)
    BatchDecision.objects.create(run=held, key="other", user=analyst, reason="Unseen.")
    with pytest.raises(Conflict, match="since you opened it"):
        approve(qa, held, fingerprint=opened)


def test_a_finding_of_many_analytes_or_of_the_whole_run_takes_one_reason(analyst, qa, client):
    def solution(signal, internal=1000):
        return {one: {"signals": [signal], "internal_standard": [internal]} for one in ("Al", "Cu")}

    method = {"equation": "w = c * f * P * V / m", "formulas": "labunc"}
    method["symbols"] = [*METHOD["symbols"], {"name": "f", "source": "standards"}]
    method["entries"] = METHOD["entries"] | {"c.response": "ratio"}
    run = make_run(analyst, **method)
    rows = standards()
    for row in rows:
        for reading in row.readings.values():
            reading["internal_standard"] = [1000]
    sample = DeterminationRow("A", {"m.mass": 0.25}, solution(150, internal=300))
    save_run(user=analyst, run=run, solutions=rows, determinations=[sample])
    approve_method(analyst, qa, run.version)
    submit_budgets(user=analyst, run=run)
    found = [one for one in open_findings(submitted_budgets(run)) if one.of_batch]
    assert [(one.code, one.subject, one.result_count) for one in found] == [
        ("internal-standard", "Al, Cu", 2),
        ("source-missing", "the run", 0),
    ]
    assert "The uncertainty of the stock" in review_page(client, qa, run)
    approve(qa, run, reasons=USUAL | {one.key: f"Why {one.code} will do." for one in found})
    assert states(run) == ["approved"]
    assert "Why source-missing" in audit.events_of(run).get(action="finding accepted").reason


def test_a_sum_takes_no_reason_of_its_own_for_its_parts_failed_check(analyst, qa):
    run = make_run(analyst, sums=[{"name": "Both", "parts": {"Al": 1, "Cu": 1}}])
    save_run(user=analyst, run=run, solutions=[*standards(), FAILED_CHECK])
    submit_budgets(user=analyst, run=run)
    [failed] = [one for one in open_findings(submitted_budgets(run)) if one.code == "check-failed"]
    assert (failed.subject, failed.result_count, failed.releases) == ("Al, Both", 4, True)
