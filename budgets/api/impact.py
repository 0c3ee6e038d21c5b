"""What stored results would become, as the register's and the runs' routes show it."""

from rest_framework import serializers


class HeadlineSerializer(serializers.Serializer):
    value = serializers.FloatField()
    unit = serializers.CharField()
    u = serializers.FloatField()
    U = serializers.FloatField()
    statement = serializers.CharField()


class MoveSerializer(serializers.Serializer):
    budget_id = serializers.IntegerField(source="budget.pk")
    run = serializers.CharField(source="budget.run.code")
    sample = serializers.CharField(source="budget.sample.code")
    analyte = serializers.CharField(source="budget.analyte")
    state = serializers.CharField(source="budget.state")
    before = HeadlineSerializer(source="budget")
    after = HeadlineSerializer(allow_null=True)
    problem = serializers.CharField(help_text="Why there would be no result.")
    shift_percent_of_U = serializers.FloatField(allow_null=True)
    U_change_percent = serializers.FloatField(allow_null=True)
    flips = serializers.BooleanField(help_text="The verdict on conformity would change.")
    new_findings = serializers.ListField(child=serializers.CharField())


class ImpactSerializer(serializers.Serializer):
    moves = MoveSerializer(many=True, help_text="The gravest first.")
    runs_left = serializers.IntegerField(help_text="Further runs, too many to work out at once.")
