"""Walks every page and API route as a stranger and as each role. New routes join by themselves."""

import pytest
from django.db import transaction
from django.http import HttpResponse
from django.test import Client
from django.urls import path
from rest_framework.response import Response
from rest_framework.views import APIView

from labunc import urls
from labunc.accounts.access import allow, rule_of
from labunc.accounts.api import RulePermission
from labunc.accounts.models import AuditEvent, AuditHead, Role, User
from labunc.accounts.roles import Action
from labunc.accounts.services import tokens
from labunc.accounts.verification import verify
from tests.routes import load_demo_from_id_one, routes

# Written out again here, so that a slip in the product's own table fails the test.
MAY = {
    Role.ANALYST: {None, Action.READ, Action.ENTER},
    Role.QA: {None, Action.READ, Action.ENTER, Action.APPROVE, Action.ADMINISTER},
    Role.AUDITOR: {None, Action.READ},
}


def unguarded(all_routes):
    found = []
    for route in all_routes:
        for method in route.methods:
            rule = rule_of(route.view, method)
            bypassed = route.is_api and RulePermission not in route.view.initkwargs.get(
                "permission_classes", route.view.cls.permission_classes
            )
            if rule is None or (bypassed and rule.action(method)):
                found.append(f"{method} {route.address}")
    return found


def calls():
    for route in routes():
        for method in route.methods:
            yield route, method, rule_of(route.view, method).action(method)


def test_every_route_has_a_rule():
    assert unguarded(routes()) == []


def test_a_stranger_is_sent_to_log_in(client, qa):
    for route, method, action in calls():
        response = client.generic(method, route.address)
        call = f"{method} {route.address}"
        if action is None:
            assert response.status_code < 500, call
        elif route.is_api:
            assert response.status_code == 401, call
        else:
            assert response.get("Location", "").startswith("/accounts/login/"), call


def test_each_role_gets_what_it_may_and_no_more(db, settings, queue):
    load_demo_from_id_one(settings, "demo")
    assert verify().problems == []

    wrong = []
    for user in User.objects.filter(username__in=Role.values):
        token = {"Authorization": f"Token {tokens.create_token(user=user, name='test')}"}
        # The first download of a signed report keeps it, and enters its hash in the trail.
        later = AuditEvent.objects.filter(number__gt=AuditHead.objects.get().number)
        changes = later.exclude(record_type="budgets.keptreport")
        for route, method, action in calls():
            with transaction.atomic():
                client = Client(
                    raise_request_exception=False, headers=token if route.is_api else {}
                )
                if not route.is_api:
                    client.force_login(user)
                status = client.generic(method, route.address).status_code
                changed = changes.exists()
                transaction.set_rollback(True)
            call = f"{method} {route.address} as {user.role}"
            if status >= 500 or status == 401 or (action not in MAY[user.role] and status != 403):
                wrong.append(f"{call}: {status}")
            if status == 403 and method == "GET" and action in MAY[user.role]:
                wrong.append(f"{call}: refused")
            if changed and (method == "GET" or user.role == Role.AUDITOR):
                wrong.append(f"{call}: changed a record")
    assert wrong == []


def forgotten_page(request):
    return HttpResponse("secret")


class HalfRuled(APIView):
    @allow(Action.READ)
    def get(self, request):
        return Response("open")

    def post(self, request):
        return Response("secret")


urlpatterns = [
    path("forgotten/<int:pk>/", forgotten_page),
    path("api/half/", HalfRuled.as_view()),
    *urls.urlpatterns,  # the refusal's page links to them
]


@pytest.mark.urls(__name__)
def test_a_route_with_no_rule_is_noticed_and_refused(client, qa):
    assert unguarded(routes()) == ["GET /forgotten/1/", "POST /forgotten/1/", "POST /api/half/"]
    client.force_login(qa)
    assert client.get("/forgotten/1/").status_code == 403
    assert client.post("/api/half/").status_code == 403
    assert client.get("/api/half/").status_code == 200
    assert client.delete("/api/half/").status_code == 405
