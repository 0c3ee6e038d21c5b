"""Remarks on runs, budgets and method versions."""

import django_filters
from django.db.models import QuerySet
from rest_framework import serializers

from budgets.api.framework.lists import Filters, IdFilter
from budgets.api.framework.parsing import Payload, RecordId, Strict, optional_text
from budgets.api.framework.routes import Routes
from budgets.models import Budget, Comment, MethodVersion, Run
from budgets.review.services.comments import add_comment
from labunc.accounts.access import UserRequest
from labunc.accounts.roles import Action
from labunc.errors import Invalid

routes = Routes("Review")

SUBJECTS = ("run_id", "budget_id", "version_id")


class CommentSerializer(serializers.ModelSerializer):
    run_id = serializers.IntegerField(allow_null=True)
    budget_id = serializers.IntegerField(allow_null=True)
    version_id = serializers.IntegerField(allow_null=True)
    author = serializers.CharField(source="author.username")

    class Meta:
        model = Comment
        fields = ("id", *SUBJECTS, "symbol", "text", "returned", "author", "written_at")


class NewCommentSerializer(Strict):
    """On exactly one of a run, a budget and a method version."""

    run_id = RecordId(Run, required=False)
    budget_id = RecordId(Budget, required=False)
    version_id = RecordId(MethodVersion, required=False)
    symbol = optional_text(help_text="Narrows it to one source.")
    text = serializers.CharField()


class CommentFilter(django_filters.FilterSet):
    run_id = IdFilter(help_text="Those on its budgets too.")
    budget_id = IdFilter()
    version_id = IdFilter()


@routes.get("comments/", filters=Filters(CommentFilter), gives=CommentSerializer)
def list_comments(request: UserRequest) -> QuerySet[Comment]:
    """Comments, and the reasons for which work was returned"""
    return Comment.objects.select_related("author")


@routes.post("comments/", Action.ENTER, 201, body=NewCommentSerializer, gives=CommentSerializer)
def create_comment(request: UserRequest, body: Payload) -> Comment:
    """Write a comment, which can never be edited or removed"""
    subjects = [body.pop(name) for name in SUBJECTS if name in body]
    if len(subjects) != 1:
        raise Invalid(f"Say what the comment is on, by exactly one of {', '.join(SUBJECTS)}.")
    return add_comment(user=request.user, on=subjects[0], **body)
