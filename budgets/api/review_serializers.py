"""What runs, budgets and method versions have in common: editions, states and signatures."""

from rest_framework import serializers

from budgets.api.framework.parsing import Strict, password

REVIEWED = (
    *("state", "reason", "submitted_by", "submitted_at", "approved_by", "approved_at"),
    "self_approved",
)


def person(name: str) -> serializers.CharField:
    return serializers.CharField(source=f"{name}.username", allow_null=True)


class ReviewedSerializer(serializers.ModelSerializer):
    submitted_by = person("submitted_by")
    approved_by = person("approved_by")


class EditionSerializer(Strict):
    edition = serializers.IntegerField(
        help_text="As you read it. If someone has saved since, the answer is 409."
    )


class SignatureSerializer(Strict):
    fingerprint = serializers.CharField(
        help_text="As you read it with what you reviewed. If that has changed, the answer is 409."
    )
    password = password(help_text="Your own: it is your signature.")
