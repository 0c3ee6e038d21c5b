"""What budgets and method versions both say about their review."""

from rest_framework import serializers

REVIEWED = (
    *("state", "reason", "submitted_by", "submitted_at", "approved_by", "approved_at"),
    "self_approved",
)


def person(name: str) -> serializers.CharField:
    return serializers.CharField(source=f"{name}.username", allow_null=True)


class ReviewedSerializer(serializers.ModelSerializer):
    submitted_by = person("submitted_by")
    approved_by = person("approved_by")
