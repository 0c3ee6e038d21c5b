import datetime

import pytest
from django.db import connection
from django.urls import reverse

from budgets.models import Budget
from budgets.results import impact
from budgets.review.services import register_changes
from budgets.review.services.amendments import amend_budgets
from instruments import services as register
from instruments.models import Item
from instruments.signals import register_changed
from labunc.accounts.verification import verify
from tests.budgets import make_run, portion, result
from tests.budgets.review import approved_run, certificate_of, reweigh
from tests.instruments import DAY, FLASK, register_item

LARGER = FLASK | {"volume_mL": 1.1 * FLASK["volume_mL"]}


@pytest.fixture
def run(analyst, qa):
    """Al in A lies 5 % below its limit; Al in B is above it."""
    limits = {"upper": 1.05 * 50e-3 * FLASK["volume_mL"] / 0.25, "rule": "simple_acceptance"}
    return approved_run(analyst, qa, analytes=[{"name": "Al", "limits": limits}, {"name": "Cu"}])


def correct_flask(user):
    return register.correct_certificate(
        user=user, certificate=certificate_of("F-1"), reason="Typo", figures=LARGER
    )


def test_a_correction_is_tried_out_before_it_is_saved(run):
    certificate = certificate_of("F-1")
    tried = impact.impact_of_change(
        certificate, register.draft_correction(certificate, figures=LARGER)
    )
    assert (tried.moved, tried.flipped, tried.lost) == (4, 1, 0)
    assert str(tried.moves[0].budget) == "Al in A"
    for move in tried.moves:
        assert move.shift == pytest.approx(0.1 * move.budget.value)
    assert not run.budgets.filter(outdated=True).exists()


def test_a_withdrawal_shows_the_results_that_lose_their_figures(client, analyst, run):
    client.force_login(analyst)
    address = reverse("instruments:withdraw_certificate", args=[certificate_of("F-1").pk])
    page = client.get(address, {"changes": "shown"})
    assert "4 can no longer be worked out" in page.text


def test_other_dates_draw_in_a_run_that_used_another_certificate(analyst, run):
    later = register.add_certificate(
        user=analyst,
        item=Item.objects.get(code="F-1"),
        issuer="Maker",
        valid_from=DAY + datetime.timedelta(1),
        figures=LARGER,
    )
    assert impact.impact_of_change(later, None).moves == []
    assert (
        impact.impact_of_change(later, register.draft_correction(later, valid_from=DAY)).moved == 4
    )


def test_runs_that_were_not_worked_out_are_counted(analyst, run, monkeypatch):
    make_run(analyst, "R-2")
    monkeypatch.setattr(impact, "MOST_RESULTS", 3)
    tried = impact.impact_of_change(certificate_of("F-1"), None)
    assert (len(tried.runs), tried.runs_left) == (1, 1)


def test_outdated_results_are_shown_and_reissued(client, analyst, run):
    correct_flask(analyst)
    client.force_login(analyst)
    address = reverse("budgets:outdated")
    opened = client.get(address, {"item": "f-1"}).text
    assert 'hx-get="?item=f-1&amp;changes=shown"' in opened
    assert "as amendments" not in opened
    assert "1 conformity decision flips" in client.get(f"{address}?item=f-1&changes=shown").text
    assert "Nothing matches" in client.get(address, {"run": "another"}).text
    assert "Give the reason" in client.post(address, {"ticked": run.pk}).text
    client.post(address, {"ticked": run.pk, "reason": "The flask's volume."})
    assert (result(run).revision, result(run).conforms) == (2, False)
    assert "agrees with its records" in client.get(address).text


def test_an_item_leads_to_every_result_that_rests_on_it(client, analyst, qa, auditor):
    run = approved_run(analyst, qa, determinations=[portion("A"), portion("A", al=505)])
    first, second = certificate_of("F-1"), correct_flask(analyst)
    amend_budgets(user=analyst, run=run, reason="Typo", budgets=[result(run).pk])
    unused = register_item(analyst, code="F-2").item
    client.force_login(auditor)

    def listed(route, record):
        rows = client.get(reverse(route, args=[record.pk])).context["listing"].rows
        return sorted((budget.analyte, budget.revision) for budget in rows)

    assert listed("budgets:certificate_results", first) == [("Al", 1), ("Cu", 1)]
    assert listed("budgets:certificate_results", second) == [("Al", 2)]
    assert len(listed("budgets:item_results", first.item)) == 3
    assert listed("budgets:item_results", unused) == []
    revisions = client.get(reverse("budgets:budget_revisions", args=[result(run).pk])).text
    assert all(one.get_absolute_url() in revisions for one in (first, second))
    assert result(run).get_absolute_url() in client.get(first.item.get_absolute_url()).text


def test_revisions_show_which_input_moved_the_result(client, analyst, run):
    old = result(run)
    reweigh(analyst, run, 0.5)
    [new] = amend_budgets(user=analyst, run=run, reason="Mass", budgets=[old.pk])
    client.force_login(analyst)
    mass, *others = client.get(reverse("budgets:budget_revisions", args=[new.pk])).context[
        "changes"
    ]
    assert (mass.name, [one.differs for one in others]) == ("m", [False] * 3)
    assert mass.value_shift == pytest.approx(-old.value / 2)
    assert mass.U_shift == pytest.approx(new.U - old.U)


def test_many_changed_items_recompute_only_the_runs_they_reach_and_once(analyst, monkeypatch):
    using = make_run(analyst, determinations=[portion(mass=None), portion("B")])
    others = [register_item(analyst, code=f"N-{index}").item for index in range(3)]
    recomputed = []
    monkeypatch.setattr(register_changes, "recompute", lambda _, run, __: recomputed.append(run))
    register_changed.send(Item, items=others, user=analyst)
    assert recomputed == []
    register_changed.send(Item, items=list(Item.objects.all()), user=analyst)
    assert recomputed == [using]


def test_marking_an_item_as_simulated_outdates_what_rests_on_it(analyst, run):
    item = Item.objects.get(code="F-1")
    register.update_item(user=analyst, item=item, simulated=True, reason="Never existed.")
    assert result(run).outdated


def test_verify_passes_after_review_and_names_a_budget_removed_by_raw_sql(analyst, run):
    correct_flask(analyst)
    amend_budgets(user=analyst, run=run, reason="Typo")
    assert verify().problems == []
    victim = run.budgets.get(sample__code="B", analyte="Cu", revision=1)
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM budgets_budget WHERE id = %s", [victim.pk])
    [problem] = verify().problems
    assert "Cu in B" in problem
    assert "removed" in problem


def test_verify_binds_approved_findings_under_a_later_engine(analyst, qa, monkeypatch):
    run = approved_run(analyst, qa, determinations=[portion(al=1500)])
    monkeypatch.setattr("budgets.exports.services.verification.__version__", "99")
    assert verify().problems == []
    Budget.objects.filter(pk=result(run).pk).update(findings=[])
    [problem] = verify().problems
    assert "Al in A" in problem
    assert "findings" in problem
