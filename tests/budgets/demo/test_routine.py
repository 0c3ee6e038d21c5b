"""The simulated routine method: its fault is found, and its sound batches are left in peace."""

from budgets.claims.performance import performance_note
from budgets.claims.services import claim_in_force
from budgets.claims.standing import alerts_of, signed_statement
from budgets.demo import routine
from budgets.issuing.proposal import propose
from budgets.models import Budget, RunImport
from labunc.metrology.uncertainty_verdict import Verdict
from tests import PASSWORD


def test_the_newest_batch_holds_back_arsenic_since_the_last_good_check(analyst, qa, settings):
    settings.DEMO_PASSWORD = PASSWORD
    newest = routine.enter(analyst, qa)
    assert [one.confirmed for one in RunImport.objects.all()] == [[]] * 5
    assert not Budget.objects.filter(simulated=False).exists()

    earlier = Budget.objects.exclude(run=newest)
    assert {(one.state, *one.finding_codes) for one in earlier} == {("approved",)}
    assert propose({one.sample_id for one in earlier}).missing_details == []
    held = {(one.sample.code, one.analyte) for one in newest.budgets.all() if one.findings}
    assert held == {(f"DW-{number:03}", "75 As") for number in range(31, 37)}
    assert newest.budgets.filter(held_back=True).count() == 6

    claim = claim_in_force(newest.version.method)
    evidence = signed_statement(claim).evidence
    assert evidence.verdict in (Verdict.ABOUT_RIGHT, Verdict.LARGE_ENOUGH)
    assert sum(one.counted for one in evidence.scores) == 4 * routine.ROUNDS
    assert "the u of a result of zero" in performance_note(signed_statement(claim))
    assert alerts_of(claim) == []
