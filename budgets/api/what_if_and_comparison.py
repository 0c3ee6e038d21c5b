"""Routes for what would lower U, and for whether two samples differ."""

from rest_framework import serializers

from budgets.api.framework.json_schema import field, map_of
from budgets.api.framework.parsing import Payload, RecordId, Strict
from budgets.api.framework.routes import Routes
from budgets.api.impact import HeadlineSerializer
from budgets.api.results import with_figures
from budgets.improve.comparison import Comparison, compare_samples
from budgets.improve.what_if import Lever, Trial, WhatIf, advise
from budgets.models import Run, Sample
from labunc.accounts.access import UserRequest
from labunc.accounts.roles import Action
from labunc.errors import within

routes = Routes("What if, and comparing")

_CHANGES = map_of({"type": ["number", "string"]}, "New settings, by the key of their lever.")


def _sentences() -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField())


class LeverSerializer(serializers.Serializer):
    """Something that can be changed: an item, a portion, a count, or a standard uncertainty."""

    key = serializers.CharField()
    name = serializers.CharField(source="label")
    now = serializers.JSONField(help_text="An inventory code, or a number in `unit`.")
    unit = serializers.CharField()
    choices = serializers.SerializerMethodField(help_text="Items that could take its place.")

    def get_choices(self, lever: Lever) -> list[str]:
        return [choice.code for choice in lever.choices]


class TrialSerializer(serializers.Serializer):
    changes = field(_CHANGES)
    steps = _sentences()
    before = HeadlineSerializer()
    after = HeadlineSerializer()
    gain_percent = serializers.FloatField(help_text="How much of U goes.")
    notes = _sentences()
    warnings = _sentences()


class AdviceSerializer(serializers.Serializer):
    levers = LeverSerializer(many=True)
    unknowns = _sentences()
    suggestions = TrialSerializer(many=True, help_text="One change each, the lowest U first.")
    target = serializers.FloatField(allow_null=True, help_text="U, in the result's unit.")
    plan = TrialSerializer(allow_null=True, help_text="Reaches the target, or comes nearest.")
    reached = serializers.BooleanField()
    verdict = serializers.CharField()


class TargetSerializer(Strict):
    target = serializers.FloatField(
        min_value=1e-30, max_value=1e30, required=False, help_text="The U to reach."
    )
    relative = serializers.BooleanField(default=False, help_text="The target is in per cent.")


class ChangesSerializer(Strict):
    changes = field(_CHANGES)


class DifferenceSerializer(HeadlineSerializer):
    """a − b, with U at 95 %. Sources that the two share cancel."""

    k = serializers.FloatField()
    p_value = serializers.FloatField()
    u_independent = serializers.FloatField(help_text="What u would be if they shared nothing.")
    correlation = serializers.FloatField()


class PairSerializer(serializers.Serializer):
    analyte = serializers.CharField()
    budget_a_id = serializers.IntegerField(source="a.pk", allow_null=True)
    budget_b_id = serializers.IntegerField(source="b.pk", allow_null=True)
    difference = DifferenceSerializer(allow_null=True)
    untested = serializers.CharField(help_text="Why there is no difference.")
    p_adjusted = serializers.FloatField(allow_null=True, help_text="For the number of analytes.")
    differs = serializers.BooleanField()
    verdict = serializers.CharField()


class ComparisonSerializer(serializers.Serializer):
    pairs = PairSerializer(many=True)
    conclusion = serializers.CharField()
    cautions = _sentences()


class TwoSamplesSerializer(Strict):
    a_id = RecordId(Sample, source="a")
    b_id = RecordId(Sample, source="b")
    run_a_id = RecordId(Run, source="run_a", required=False)
    run_b_id = RecordId(Run, source="run_b", required=False)


@routes.get("budgets/<int:id>/what-if/", query=TargetSerializer, gives=AdviceSerializer)
def get_advice(request: UserRequest, id: int, query: Payload) -> Payload:
    """What can be changed, which changes gain most, and how to reach a target U"""
    what_if = WhatIf(with_figures(id))
    advice = advise(what_if, **query)
    return vars(advice) | {"levers": what_if.levers.values(), "unknowns": what_if.unknowns}


@routes.post(
    "budgets/<int:id>/what-if/", Action.READ, body=ChangesSerializer, gives=TrialSerializer
)
def try_changes(request: UserRequest, id: int, body: Payload) -> Trial:
    """The result after changes of your own, of which nothing is stored"""
    what_if = WhatIf(with_figures(id))
    with within("changes"):
        return what_if.trial(body["changes"])


@routes.get("samples/comparison/", query=TwoSamplesSerializer, gives=ComparisonSerializer)
def compare_two_samples(request: UserRequest, query: Payload) -> Comparison:
    """Whether two samples differ, analyte by analyte

    Without runs, each analyte comes from the newest run that measured both.
    """
    return compare_samples(**query)
