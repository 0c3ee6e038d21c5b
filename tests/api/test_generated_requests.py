"""Schemathesis sends each route what the schema allows and what it forbids, on real records."""

import os

import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, transaction
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from budgets.api.schema import schema
from budgets.importing.services.imports import upload_file
from budgets.models import Budget, ControlPeriod, Method, MethodVersion, Run, Sample, Study, Upload
from budgets.validation.services.control_periods import start_period
from budgets.validation.services.studies import create_study
from instruments.models import Certificate, CheckPlan, EquipmentCheck, Item
from instruments.services import plan_checks, record_check
from labunc.accounts import attachments
from labunc.accounts.models import Attachment, User
from labunc.accounts.services.tokens import create_token
from labunc.accounts.views.trail import start_verification
from labunc.jobs.models import Job
from tests.budgets import make_run
from tests.budgets.review import approved_run, submitted_run
from tests.importers.simulated import content_of
from tests.instruments import DAY

EXAMPLES = int(os.environ.get("LABUNC_API_EXAMPLES", "3"))
CHECKS = [not_a_server_error, checks.status_code_conformance, checks.response_schema_conformance]
# By the start of a route, or by the field that holds the id.
MODELS = {
    Attachment: ("attachments", "scan_id"),
    Budget: ("budgets", "budget_id"),
    Certificate: ("certificates", "certificate_id"),
    CheckPlan: ("check-plans", "plan_id"),
    EquipmentCheck: ("equipment-checks",),
    ControlPeriod: ("control-periods",),
    Item: ("items", "item_id"),
    Job: ("jobs",),
    Method: ("methods", "method_id"),
    MethodVersion: ("versions", "version_id", "before_id"),
    Run: ("runs", "run_id", "like_id", "run_a_id", "run_b_id"),
    Sample: ("samples", "a_id", "b_id"),
    Study: ("studies",),
    Upload: ("uploads",),
    User: ("people",),
}


@pytest.fixture
def ids(analyst, qa, queue):
    approved_run(analyst, qa)
    submitted_run(analyst, qa, code="R-2")
    run = make_run(analyst, "R-3")
    upload_file(user=qa, run=run, name="run.csv", content=content_of("plain-wide.csv"))
    attachments.store(user=qa, name="scan.pdf", content=b"%PDF-")
    start_verification(qa)
    own = {"user": qa, "method": run.version.method}
    rows = [{"date": "2025-01-01", "values": {"Al": {"result": 1}}}]
    create_study(**own, kind="control", name="QC", rows=rows)
    start_period(**own, control="QC", starts=DAY, reason="A new lot.")
    balance = Item.objects.get(code="B-1")
    plan = plan_checks(user=qa, item=balance, nominal=1, systematic_limit=1, interval_days=1)
    record_check(user=qa, plan=plan, readings=[1.0])
    stored = {model: sorted(model.objects.values_list("pk", flat=True)) for model in MODELS}
    return {name: stored[model] for model, names in MODELS.items() for name in names}


@pytest.fixture
def application():
    """It keeps the test's own connection open, as Django's test client does."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield WSGIHandler()
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def test_no_request_causes_a_server_error_or_an_undescribed_answer(application, ids, qa, subtests):
    headers = {"Authorization": f"Token {create_token(user=qa, name='generated')}"}
    # Told of the token, it would spend many requests on leaving it out.
    described = schemathesis.openapi.from_dict(schema() | {"security": []})
    described.app = application
    for operation in (found.ok() for found in described.get_all_operations()):
        with subtests.test(operation.label):
            try_out(operation, ids, headers)


def try_out(operation, ids, headers):
    modes = [operation.as_strategy(generation_mode=mode) for mode in schemathesis.GenerationMode]

    @settings(
        max_examples=EXAMPLES,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(st.one_of(modes), st.data())
    def send(case, data):
        # A made-up id or edition would end nearly every request at its first check.
        if case.path_parameters and (known := ids.get(operation.path.split("/")[3])):
            case.path_parameters["id"] = data.draw(st.sampled_from(known))
        for part in (case.query, case.body):
            for name in part if isinstance(part, dict) else ():
                if name in ids or name == "edition":
                    part[name] = data.draw(st.sampled_from([*ids.get(name, [0, 1]), part[name]]))
        with transaction.atomic():
            case.call_and_validate(headers=headers, checks=CHECKS)
            transaction.set_rollback(True)

    send()
