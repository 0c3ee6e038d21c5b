import pytest

from budgets.assembly.recompute import recompute
from budgets.domain.batch_limits import percent_outside
from budgets.models import Budget, RunAssessment, State
from budgets.runs.services.decisions import accept_findings, leave_out_causes, withdraw_decisions
from budgets.runs.services.runs import save_run
from budgets.runs.verdict.run_verdict import RunVerdict
from labunc.accounts import audit
from labunc.errors import Conflict, Forbidden, Invalid
from tests.budgets import make_run, result
from tests.budgets.batch import batch_run, sequence, solution, standards
from tests.budgets.runs import visit

CLOSING_CHECK = {"CCV 3": {"gain": 0.7}}
WHY = "The vial ran dry"


def held(run):
    return sorted(
        run.budgets.results().filter(held_back=True).values_list("sample__code", "analyte")
    )


def keys(run):
    return [one.key for one in RunVerdict(run).findings]


def tallies(run):
    return {one.key: (one.passed, one.checked) for one in RunVerdict(run).tallies}


def test_a_sound_batch_shows_what_passed_and_no_finding(client, analyst):
    run = batch_run(analyst)
    page = visit(client, "run", run.pk)
    assert "The batch is sound" in page.text
    assert "finding-group" not in page.text
    assert tallies(run) == {
        "standards": (10, 10),
        "calibration_checks": (8, 8),
        "drift": (2, 2),
        "check_blanks": (6, 6),
        "internal_standards": (9, 9),
        "scatter": (18, 18),
        **dict.fromkeys(("procedural_blanks", "duplicates", "dilutions", "spikes"), (0, 0)),
    }
    assert "Procedural blanks" in page.response.context["absent"]


def test_a_run_without_checks_is_not_called_sound(analyst):
    assert RunVerdict(make_run(analyst)).status == "unchecked"


def test_a_failed_check_is_accepted_and_the_decision_withdrawn(client, analyst):
    run = batch_run(analyst, sequence(CLOSING_CHECK))
    page = visit(client, "run", run.pk)
    assert "3 of 18 results are held back" in page.text
    assert held(run) == [("W7", "Cu"), ("W8", "Cu"), ("W9", "Cu")]
    assert tallies(run)["calibration_checks"] == (7, 8)

    page = page.save({"do": "accept:check-failed-open", "reason:check-failed-open": WHY})
    assert page.saved
    assert not held(run)
    assert "1 finding was accepted" in page.text
    assert WHY in result(run, "W7", "Cu").findings[0]["message"]
    decision = run.decisions.get()
    assert (audit.events_of(decision).get().action, decision.user) == ("accepted", analyst)

    name = f"check-failed-{decision.pk}"
    assert page.save({"do": f"withdraw:{name}", f"reason:{name}": "Wrong run"}).saved
    assert len(held(run)) == 3
    assert run.decisions.get().withdrawn


def test_a_decision_stays_once_a_result_that_it_released_is_approved(analyst):
    run = batch_run(analyst, sequence(CLOSING_CHECK))
    asked = {"user": analyst, "run": run, "keys": keys(run), "reason": WHY}
    accept_findings(**asked)
    with pytest.raises(Conflict, match="has accepted"):
        accept_findings(**asked)
    Budget.objects.filter(pk=result(run, "W8", "Cu").pk).update(state=State.APPROVED)
    with pytest.raises(Conflict, match="Cu in W8"):
        withdraw_decisions(**asked)


@pytest.mark.parametrize("service", [accept_findings, withdraw_decisions, leave_out_causes])
def test_deciding_takes_a_role_a_reason_and_a_finding(analyst, auditor, service):
    run = make_run(analyst)
    for user, named, reason, refusal in (
        (auditor, ["a"], WHY, Forbidden),
        (analyst, ["a"], "x", Invalid),
        (analyst, [], WHY, Invalid),
        (analyst, ["check-failed-0"], WHY, Conflict),
    ):
        with pytest.raises(refusal):
            service(user=user, run=run, keys=named, reason=reason)


@pytest.mark.parametrize(
    ("changes", "places"),
    [
        (CLOSING_CHECK, [20]),
        ({"CCV 1": {"gain": 1.3}, "CCV 3": {"gain": 0.7}}, [10, 20]),
        ({"CCB 2": {"level": 3}}, [16]),
    ],
)
def test_of_solutions_with_one_name_only_the_failed_are_left_out(analyst, changes, places):
    run = batch_run(analyst, sequence(changes))
    own = [one.key for one in RunVerdict(run).findings if one.line == "Cu"]
    leave_out_causes(user=analyst, run=run, keys=own, reason=WHY)
    left_out = [
        (one.position, line)
        for one in run.solutions.all()
        for line, reading in one.readings.items()
        if reading.get("left_out") == WHY
    ]
    assert left_out == [(place, "Cu") for place in places]
    assert not [sample for sample, analyte in held(run) if analyte == "Cu"]
    assert RunVerdict(run).left_out[0].reason == WHY
    assert RunVerdict(run).status != "sound"


def test_the_analyst_says_which_duplicate_is_left_out(client, analyst):
    run = batch_run(analyst, [*sequence(), solution("W1", "sample", 20, gain=0.5)])
    group = "duplicates-disagree-open"
    page = visit(client, "run", run.pk).save({"do": f"leave_out:{group}", f"reason:{group}": WHY})
    assert "Choose which one to leave out" in page.text
    second = run.determinations.get(number=2)
    assert page.save({"do": f"leave_out:{group}", f"wrong:{keys(run)[0]}": second.pk}).saved
    assert result(run, "W1", "Cu").value == pytest.approx(20, rel=0.03)
    assert run.budgets.filter(sample__code="W1", analyte="Zn").count() == 3


def test_many_findings_of_one_code_are_decided_together_and_no_text_is_lost(client, analyst):
    faults = {f"W{n}": {"matrix": 0.1 * n} for n in (1, 2, 3)} | {"W5": {"spike": 0.3}}
    run = batch_run(analyst, sequence(faults))
    page = visit(client, "run", run.pk)
    first, second = (one.group for one in page.response.context["open_groups"])
    assert [one.solutions for one in first.findings] == [["W1"], ["W2"], ["W3"]]
    assert page.text.count("is not reliably corrected") == 1
    assert "finding-rows scroll" not in page.text

    typed = {f"reason:{first.name}": "Brine, as expected", f"reason:{second.name}": "Half typed"}
    page = page.save(typed | {"do": f"accept:{first.name}"})
    assert not page.saved
    assert typed.items() <= page.fields.items()

    ticks = [one.key for one in first.findings[1:]]
    page = page.save({"do": f"accept:{first.name}", f"finding:{first.name}": ticks})
    assert held(run) == [("W1", "Cu"), ("W1", "Zn"), ("W5", "Cu")]
    assert page.fields[f"reason:{second.name}"] == "Half typed"


def test_a_reason_outlives_a_finding_that_went_meanwhile(client, analyst):
    run = batch_run(analyst, sequence(CLOSING_CHECK))
    page = visit(client, "run", run.pk)
    leave_out_causes(user=analyst, run=run, keys=keys(run), reason=WHY)
    page = page.save({"do": "accept:check-failed-open", "reason:check-failed-open": "My words"})
    assert "no longer has this finding" in page.text
    assert "My words" in page.text


def test_a_run_of_an_earlier_release_is_judged_on_the_fly(client, analyst):
    run = batch_run(analyst, sequence(CLOSING_CHECK))
    RunAssessment.objects.all().delete()
    run.budgets.update(held_back=False, engine_version="1.0.0")
    page = visit(client, "run", run.pk)
    assert "3 of 18 results are held back" in page.text
    assert page.save({"do": "recompute"}).saved
    assert len(held(run)) == 3


def test_results_above_the_range_are_on_the_verdict(analyst):
    run = batch_run(analyst, sequence({"W2": {"gain": 10}, "W3": {"level": 0}}))
    verdict = RunVerdict(run)
    assert [(one.sample, one.analyte) for one in verdict.above_range] == [("W2", "Cu")]
    assert verdict.headline == "Nothing is held back, but 1 result lies above the range"
    assert verdict.counts["below_loq"] == 2


def test_the_chart_and_its_table_follow_the_order_of_measurement(client, analyst):
    later = [*standards(series=2), solution("W10", "sample", 20, series=2, matrix=0.4)]
    run = batch_run(analyst, sequence(CLOSING_CHECK) + later)
    rows = visit(client, "run", run.pk).response.context["chart"].rows
    assert [row[:3] for row in rows if row[0] == "Standards"] == [
        ["Standards", "2 to 6", "Calibration"],
        ["Standards", "24 to 28", "Recalibration"],
    ]
    failed = [(row[0], row[1], row[4]) for row in rows if row[4].startswith("failed")]
    assert failed == [("CCV", "21", "failed: Cu"), ("W10", "29", "failed: Cu, Zn")]
    alone = client.get(f"/runs/{run.pk}/sequence/?line=Zn", headers={"HX-Request": "true"})
    assert [row[0] for row in alone.context["chart"].rows if "failed" in row[4]] == ["W10"]


def test_a_result_that_the_reviewer_has_signed_is_released(client, analyst):
    run = batch_run(analyst, sequence(CLOSING_CHECK))
    run.budgets.filter(sample__code="W7").update(state=State.APPROVED)
    assert RunVerdict(run).headline == "2 of 18 results are held back"
    run.budgets.update(state=State.APPROVED)
    assert "released by the reviewer" in visit(client, "run", run.pk).text
    assert RunVerdict(run).counts["usable"] == 18
    assert "Held back</p>" not in visit(client, "budget", result(run, "W7", "Cu").pk).text


def test_a_finding_that_arises_after_approval_puts_those_results_in_doubt(analyst):
    run = batch_run(analyst)
    run.budgets.update(state=State.APPROVED)
    check = run.solutions.get(position=20)
    check.readings["Cu"]["nominal"] = 70
    check.save()
    recompute(analyst, run)
    assert RunVerdict(run).headline == "3 approved results are in doubt"


def test_a_batch_without_figures_is_not_said_to_hold_nothing_back(client, analyst):
    run = batch_run(analyst, sequence(CLOSING_CHECK))
    save_run(user=analyst, run=run, entries={"d.stated_percent": 1})  # it lacks its reference
    page = visit(client, "run", run.pk)
    assert "No result has figures yet" in page.text
    assert "will hold results back" in page.text
    assert "holds nothing back" not in page.text


def test_a_failed_check_that_is_repeated_at_once_says_why_it_holds_nothing(analyst):
    rows = sequence()
    rows.insert(len(standards()), solution("ICV", "control", 25, gain=0.1))
    run = batch_run(analyst, rows)
    (failed,) = (one for one in RunVerdict(run).findings if one.code == "check-failed")
    assert not held(run)
    assert "No sample depends on it" in failed.message


@pytest.mark.parametrize(
    ("share", "text"), [(84.2, "84 %"), (89.7, "89.7 %"), (110.04, "110.04 %"), (110.6, "111 %")]
)
def test_a_failed_figure_is_not_rounded_into_its_limits(share, text):
    assert percent_outside(share, 90, 110) == text


def test_the_verdict_says_how_far_above_the_range_a_result_lies(client, analyst):
    run = batch_run(analyst, sequence({"W2": {"gain": 10}, "W4": {"gain": 100}}))
    farthest, multiple = RunVerdict(run).farthest_above_range
    assert (farthest.sample, multiple) == ("W4", pytest.approx(20 * 100 / 100, rel=0.03))
    assert "Cu in W4, reads" in visit(client, "run", run.pk).text


def test_a_line_that_is_given_up_is_marked_and_asks_for_no_standards(client, analyst):
    falling = {f"Std {x}": {"gain": (101 - x) / x} for x in (1, 5, 10, 50, 100)}
    run = batch_run(analyst, sequence(falling | {"Blank": {"kind": "check_blank"}}))
    group = "no-response-open"
    page = visit(client, "run", run.pk)
    assert "it then gives no results" in page.text
    page = page.save({"do": f"leave_out:{group}", f"reason:{group}": WHY})
    assert "All standards of Cu are left out" in page.text
    assert ("Cu", True) in visit(client, "run_calibration", run.pk).response.context["tabs"]


def test_submitting_says_that_it_takes_held_back_results_along(client, analyst):
    run = batch_run(analyst, sequence(CLOSING_CHECK))
    assert "include 3 that are held back" in visit(client, "run_results", run.pk).text
    run.budgets.filter(held_back=True).update(state=State.SUBMITTED)
    assert "results to submit include" not in visit(client, "run_results", run.pk).text


def test_a_flag_without_a_figure_is_not_first_taken_for_zero(analyst):
    run = batch_run(analyst)
    run.determinations.filter(sample__code="W1").update(readings={"Cu": {"flag": "S"}})
    recompute(analyst, run)
    problem = result(run, "W1", "Cu").problem
    assert problem.index("saturated") < problem.index("signal 0 only if")
