"""Taking a run's results through review, and correcting approved ones."""

from collections.abc import Callable
from typing import Any

from rest_framework import serializers

from budgets.api.framework.parsing import (
    BoundedList,
    Id,
    Payload,
    ReasonSerializer,
    Strict,
    password,
)
from budgets.api.framework.routes import Routes
from budgets.api.impact import ImpactSerializer
from budgets.api.results import BudgetSerializer, listed
from budgets.api.review_serializers import SignatureSerializer
from budgets.api.runs import stored
from budgets.models import Budget, State
from budgets.results.impact import Impact, impact_on_outdated
from budgets.results.progress import progress_of
from budgets.review.services import amendments, approval, screening
from budgets.review.services.findings import OpenFinding, open_findings
from labunc.accounts.access import UserRequest
from labunc.accounts.roles import Action, may

routes = Routes("Review")


class SelectionSerializer(Strict):
    budget_ids = BoundedList(
        Id(),
        100_000,
        source="budgets",
        required=False,
        help_text="Without it, all of the run's results to which the step applies.",
    )


class ReasonedSelectionSerializer(ReasonSerializer, SelectionSerializer):
    pass


class ApprovalSerializer(SignatureSerializer, SelectionSerializer):
    reasons = serializers.DictField(
        child=serializers.CharField(allow_blank=True),
        required=False,
        help_text="Why each open finding is acceptable: by `key`, or by code for all analytes.",
    )


class WithdrawalSerializer(ReasonedSelectionSerializer):
    password = password(help_text="Your own: it is your signature.")


class ChangedSerializer(serializers.Serializer):
    budget_ids = serializers.ListField(child=serializers.IntegerField())


class CountsSerializer(serializers.Serializer):
    """The run's results, by their newest revision."""

    draft = serializers.IntegerField()
    returned = serializers.IntegerField()
    submitted = serializers.IntegerField()
    approved = serializers.IntegerField()
    withdrawn = serializers.IntegerField()
    incomplete = serializers.IntegerField(help_text="Unsubmitted, and without figures.")
    outdated = serializers.IntegerField()


class OpenFindingSerializer(serializers.Serializer):
    key = serializers.CharField()
    code = serializers.CharField()
    analyte = serializers.CharField(help_text="Empty if it is about no single analyte.")
    messages = serializers.SerializerMethodField(help_text="The gravest first.")
    result_count = serializers.IntegerField(help_text="0 if it is about the run as a whole.")
    releases = serializers.BooleanField(help_text="Its reason releases results that are held back.")
    decision = serializers.CharField(
        source="decision.sentence",
        allow_null=True,
        help_text="If it is decided already. Signing confirms that, so it needs no reason.",
    )

    def get_messages(self, finding: OpenFinding) -> list[str]:
        return [message for message, _ in finding.wordings]


class ReviewSerializer(serializers.Serializer):
    fingerprint = serializers.CharField()
    counts = CountsSerializer()
    submitted = BudgetSerializer(many=True)
    open_findings = OpenFindingSerializer(many=True, help_text="The gravest first.")


def _step(
    service: Callable[..., list[Budget]], request: UserRequest, pk: int, body: Payload
) -> Payload:
    return {"budget_ids": [one.pk for one in service(user=request.user, run=stored(pk), **body)]}


def _route(step: str, action: Action, body: type[Strict]) -> Callable[[Any], Any]:
    return routes.post(f"runs/<int:id>/{step}/", action, body=body, gives=ChangedSerializer)


@routes.get("runs/<int:id>/review/", gives=ReviewSerializer)
def get_review(request: UserRequest, id: int) -> Payload:
    """How far a run has come, what awaits review, and the fingerprint with which to sign that

    If Monte Carlo has still to run for any submitted result, this waits for it.
    """
    run = stored(id)
    if may(request.user, Action.ENTER):
        screening.screen(user=request.user, run=run)
    fingerprint = approval.run_fingerprint(run)  # first, so that it never covers more than is shown
    return {
        "fingerprint": fingerprint,
        "counts": progress_of([run])[0],
        "submitted": listed(run.budgets.results().filter(state=State.SUBMITTED)).order_by("pk"),
        "open_findings": open_findings(approval.submitted_budgets(run)),
    }


@_route("submit", Action.ENTER, SelectionSerializer)
def submit_results(request: UserRequest, id: int, body: Payload) -> Payload:
    """Submit drafts for review, and run Monte Carlo where it is called for"""
    return _step(approval.submit_budgets, request, id, body)


@_route("take-back", Action.ENTER, SelectionSerializer)
def take_back_results(request: UserRequest, id: int, body: Payload) -> Payload:
    """Take submitted results back as drafts"""
    return _step(approval.withdraw_submission, request, id, body)


@_route("return", Action.APPROVE, ReasonedSelectionSerializer)
def return_results(request: UserRequest, id: int, body: Payload) -> Payload:
    """Send submitted results back to the analyst"""
    return _step(approval.return_budgets, request, id, body)


@_route("approve", Action.APPROVE, ApprovalSerializer)
def approve_results(request: UserRequest, id: int, body: Payload) -> Payload:
    """Sign submitted results"""
    return _step(approval.approve_budgets, request, id, body)


@routes.get("runs/<int:id>/impact/", gives=ImpactSerializer)
def preview_amendments(request: UserRequest, id: int) -> Impact:
    """Its outdated results, beside what the records now give"""
    return impact_on_outdated([stored(id).pk])


@_route("amend", Action.ENTER, ReasonedSelectionSerializer)
def amend_results(request: UserRequest, id: int, body: Payload) -> Payload:
    """Start the next revisions of approved results, and give their ids

    The approved ones stay in force until these are approved in their turn.
    """
    return _step(amendments.amend_budgets, request, id, body)


@_route("abandon", Action.ENTER, ReasonedSelectionSerializer)
def abandon_amendments(request: UserRequest, id: int, body: Payload) -> Payload:
    """Drop draft amendments, and give the ids of the revisions before them"""
    return _step(amendments.abandon_amendments, request, id, body)


@_route("withdraw", Action.APPROVE, WithdrawalSerializer)
def withdraw_results(request: UserRequest, id: int, body: Payload) -> Payload:
    """Sign that approved results no longer hold, and that nothing replaces them"""
    return _step(amendments.withdraw_results, request, id, body)
