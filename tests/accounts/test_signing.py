from datetime import timedelta

import pytest
from django.db import transaction
from django.http import HttpResponse
from django.urls import path
from django.utils import timezone
from rest_framework.response import Response
from rest_framework.views import APIView

from labunc.accounts import audit
from labunc.accounts.access import allow
from labunc.accounts.roles import Action, sign
from labunc.accounts.services import tokens
from labunc.errors import Forbidden, Invalid
from tests import PASSWORD


def attempt(request):
    try:
        with transaction.atomic():
            sign(request.user, request.POST["password"])
    except Invalid as refusal:
        return str(refusal)
    return "signed"


@allow(Action.APPROVE)
class Approve(APIView):
    def post(self, request):
        return Response(attempt(request))


urlpatterns = [
    path("page/", allow(Action.APPROVE)(lambda request: HttpResponse(attempt(request)))),
    path("api/", Approve.as_view()),
]


def test_an_analyst_cannot_sign(analyst):
    with pytest.raises(Forbidden):
        sign(analyst, PASSWORD)


@pytest.mark.urls(__name__)
@pytest.mark.parametrize("address", ["/page/", "/api/"])
def test_wrong_passwords_are_counted_although_rolled_back(client, qa, address, monkeypatch):
    headers = {"Authorization": f"Token {tokens.create_token(user=qa, name='test')}"}
    if address == "/page/":
        client.force_login(qa)

    def send(password):
        return client.post(address, {"password": password}, headers=headers).text

    assert "signed" in send(PASSWORD)
    for _ in range(5):
        assert "not your password" in send("wrong")
    assert "Too many" in send(PASSWORD)
    assert audit.events_of(qa).filter(action="gave a wrong password").count() == 5
    later = timezone.now() + timedelta(minutes=16)
    monkeypatch.setattr(timezone, "now", lambda: later)
    assert "signed" in send(PASSWORD)
