"""The verdict on a run's batch, deciding on it, and the run's results as one table."""

from collections.abc import Iterable

from django.http import HttpResponse
from rest_framework import serializers

from budgets.api.framework.json_schema import (
    NUMBER,
    TEXT,
    list_of,
    named,
    one_of,
    or_null,
    record,
)
from budgets.api.framework.parsing import BoundedList, Id, Payload, ReasonSerializer, Strict
from budgets.api.framework.routes import Routes
from budgets.api.runs import stored
from budgets.domain.batch.finding import Remedy
from budgets.models import Run
from budgets.results.dilutions import dilution_choices
from budgets.runs.result_summaries import ResultSummary
from budgets.runs.services import decisions
from budgets.runs.services.results_table import SHAPES, results_table
from budgets.runs.verdict.causes import duplicates_of
from budgets.runs.verdict.findings import RunFinding, Standing
from budgets.runs.verdict.run_verdict import RunVerdict, Status
from labunc.accounts.access import UserRequest
from labunc.accounts.downloads import XLSX, send
from labunc.accounts.roles import Action

routes = Routes("Runs")

MOST_KEYS = 10_000
_COUNT, _FLAG = {"type": "integer"}, {"type": "boolean"}
_BUDGETS = list_of(_COUNT) | {"description": "The ids of budgets."}
_COUNTS = ("results", "usable", "held_back", "without_figures", "below_loq", "above_range")
_FINDING = record(
    {
        "key": TEXT | {"description": "What a decision names. It changes with the readings."},
        **dict.fromkeys(("code", "title", "message", "line"), TEXT),
        "analyte": or_null(TEXT),
        "solutions": list_of(TEXT),
        "standing": one_of(Standing) | {"description": "An `open` one holds its budgets back."},
        "budgets": _BUDGETS,
        "remedies": list_of(one_of(Remedy)),
        "determination_ids": list_of(_COUNT) | {"description": "Those that disagree."},
        "decision": or_null(record(dict.fromkeys(("reason", "user", "at"), TEXT))),
    }
)
_CHECK = record(
    {
        **dict.fromkeys(("key", "title", "criterion", "what", "unchecked"), TEXT),
        **dict.fromkeys(("checked", "failed"), _COUNT),
    }
)
_DILUTION = record(
    {"sample": TEXT, "analyte": TEXT, "taken": NUMBER, "others": list_of(NUMBER), "reason": TEXT}
)
VERDICT = named(
    "Verdict",
    record(
        {
            "status": one_of(Status),
            "headline": TEXT,
            "stored": _FLAG | {"description": "False until a run of release 1.0 is next saved."},
            "counts": record(dict.fromkeys(_COUNTS, _COUNT)),
            "findings": list_of(named("BatchFinding", _FINDING)),
            "checks": list_of(named("BatchCheck", _CHECK)),
            **dict.fromkeys(
                ("held_back", "approved_in_doubt", "above_range", "without_figures"), _BUDGETS
            ),
            "dilutions": list_of(named("DilutionTaken", _DILUTION)),
            "left_out": list_of(record({"reason": TEXT, "names": list_of(TEXT)})),
        }
    ),
)


class DecisionSerializer(ReasonSerializer):
    keys = BoundedList(serializers.CharField(), MOST_KEYS, help_text="Each a finding's `key`.")


class LeaveOutSerializer(DecisionSerializer):
    determination_ids = BoundedList(
        Id(), MOST_KEYS, required=False, help_text="Where determinations disagree: the wrong ones."
    )


class DilutionChoiceSerializer(ReasonSerializer):
    sample = serializers.CharField(help_text="Its code.")
    analyte = serializers.CharField()
    factor = serializers.FloatField(allow_null=True, help_text="Null leaves the choice to labunc.")


class TableShapeSerializer(Strict):
    shape = serializers.ChoiceField(
        SHAPES, required=False, help_text="A row for each result (the default), or for each sample."
    )


@routes.get("runs/<int:id>/verdict/", gives=VERDICT)
def get_verdict(request: UserRequest, id: int) -> Payload:
    """The verdict on its batch: what failed, what passed, and what is held back"""
    return _verdict(stored(id))


@routes.post("runs/<int:id>/verdict/accept/", Action.ENTER, body=DecisionSerializer, gives=VERDICT)
def accept_findings(request: UserRequest, id: int, body: Payload) -> Payload:
    """Accept findings with a reason, which releases their results"""
    return _verdict(decisions.accept_findings(user=request.user, run=stored(id), **body))


@routes.post(
    "runs/<int:id>/verdict/withdraw/", Action.ENTER, body=DecisionSerializer, gives=VERDICT
)
def withdraw_decisions(request: UserRequest, id: int, body: Payload) -> Payload:
    """Withdraw the decisions on findings, unless a result that they released is approved"""
    return _verdict(decisions.withdraw_decisions(user=request.user, run=stored(id), **body))


@routes.post(
    "runs/<int:id>/verdict/leave-out/", Action.ENTER, body=LeaveOutSerializer, gives=VERDICT
)
def leave_out_causes(request: UserRequest, id: int, body: Payload) -> Payload:
    """Leave out the readings that caused findings"""
    return _verdict(decisions.leave_out_causes(user=request.user, run=stored(id), **body))


@routes.post("runs/<int:id>/dilution/", Action.ENTER, body=DilutionChoiceSerializer, gives=VERDICT)
def choose_dilution(request: UserRequest, id: int, body: Payload) -> Payload:
    """Take one result from another dilution"""
    return _verdict(decisions.choose_dilution(user=request.user, run=stored(id), **body))


@routes.get("runs/<int:id>/table.csv", query=TableShapeSerializer, gives="text/csv")
def export_run_table(request: UserRequest, id: int, query: Payload) -> HttpResponse:
    """All its results as one table for a LIMS, with U, k, LOQ and flags"""
    return send(results_table(user=request.user, run=stored(id), format="csv", **query))


@routes.get("runs/<int:id>/table.xlsx", query=TableShapeSerializer, gives=XLSX)
def export_run_workbook(request: UserRequest, id: int, query: Payload) -> HttpResponse:
    """The same table as a workbook"""
    return send(results_table(user=request.user, run=stored(id), format="xlsx", **query))


def _verdict(run: Run) -> Payload:
    verdict = RunVerdict(run)
    return {
        "status": verdict.status,
        "headline": verdict.headline,
        "stored": verdict.is_stored,
        "counts": verdict.counts,
        "findings": [_finding(verdict, one) for group in verdict.groups for one in group.findings],
        "checks": [vars(one) for one in verdict.tallies],
        "held_back": _ids(verdict.held_back),
        "approved_in_doubt": _ids(verdict.approved_in_doubt),
        "above_range": _ids(verdict.above_range),
        "without_figures": _ids(verdict.without_figures),
        "dilutions": [
            {
                "sample": taken.determinations[0].sample.code,
                "analyte": analyte,
                "taken": taken.factor,
                "others": [one.factor for one in others],
                "reason": taken.chosen_because,
            }
            for (_, analyte), portions in dilution_choices(verdict.data).items()
            for taken, *others in portions
        ],
        "left_out": [vars(one) for one in verdict.left_out],
    }


def _finding(verdict: RunVerdict, finding: RunFinding) -> Payload:
    plain = ("key", "code", "title", "message", "line", "analyte", "solutions", "standing")
    decision = finding.decision
    return {name: getattr(finding, name) for name in (*plain, "remedies")} | {
        "budgets": _ids(finding.results),
        "determination_ids": [one.pk for one in duplicates_of(verdict.data, finding)],
        "decision": decision
        and {"reason": decision.reason, "user": decision.user_name, "at": decision.at.isoformat()},
    }


def _ids(results: Iterable[ResultSummary]) -> list[int]:
    return [one.pk for one in results]
