"""Turns refusals and other errors into the API's one error response."""

from typing import Any

from django.http import Http404
from rest_framework import exceptions, serializers
from rest_framework.response import Response
from rest_framework.views import exception_handler

from labunc.errors import Busy, Conflict, Forbidden, Invalid, Refusal
from labunc.tables import Ambiguous

_NO_TOKEN = 'Send "Authorization: Token KEY". Make a token on your profile page.'


class ChoiceSerializer(serializers.Serializer):
    value = serializers.CharField()
    text = serializers.CharField(source="label")


class AmbiguitySerializer(serializers.Serializer):
    """A file that can be read in two ways. Send one of the values under `key`."""

    key = serializers.CharField()
    question = serializers.CharField()
    choices = ChoiceSerializer(many=True)


class ErrorSerializer(serializers.Serializer):
    message = serializers.CharField(help_text="What is wrong and what to do, for a person.")
    problems = serializers.DictField(
        child=serializers.CharField(),
        help_text="By place, such as `determinations.3.entries.m.mass`.",
    )
    ambiguity = AmbiguitySerializer(required=False)


def described(refusal: Refusal) -> dict[str, Any]:
    """Describe a refusal for ErrorSerializer."""
    problems = refusal.problems if isinstance(refusal, Invalid) else {}
    error = {
        "message": _encodable(str(refusal)),
        "problems": {_encodable(at): _encodable(text) for at, text in problems.items() if at},
    }
    return error | {"ambiguity": refusal} if isinstance(refusal, Ambiguous) else error


def answer(error: Exception, context: dict[str, Any]) -> Response | None:
    """Turn an exception into a response. None leaves a fault of ours for Django to log."""
    if isinstance(error, Refusal):
        status = {Forbidden: 403, Conflict: 409, Busy: 503}.get(type(error), 400)
        return Response(ErrorSerializer(described(error)).data, status)
    if isinstance(error, Http404):
        error = exceptions.NotFound("There is no such record. Check the id, or look in a list.")
    if isinstance(error, exceptions.NotAuthenticated):
        error.detail = exceptions.ErrorDetail(_NO_TOKEN)
    response = exception_handler(error, context)
    if response is not None:
        response.data = {"message": _encodable(response.data["detail"]), "problems": {}}
    return response


def _encodable(text: str) -> str:
    """Escape halves of surrogate pairs, which a message may quote and UTF-8 cannot hold."""
    return text.encode(errors="backslashreplace").decode()
