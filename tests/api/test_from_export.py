import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from budgets.models import Method, Run, Upload
from tests.budgets.importing import budget, empty_run
from tests.budgets.importing.exports import calibration, export, solution
from tests.budgets.importing.test_new_runs import ORDER, RECALIBRATED, TABLE, order_of

WATER = solution("Water 1", Cu=20)


@pytest.fixture
def send(client, analyst):
    def send(content, status=201, **fields):
        fields["file"] = SimpleUploadedFile("run.csv", content)
        response = client.post("/api/v1/runs/from-export/", fields)
        assert response.status_code == status, response.text
        return response.json()

    client.force_login(analyst)
    return send


def test_an_export_becomes_a_run(send):
    table = SimpleUploadedFile("std.csv", TABLE)
    run = send(export(calibration(stated=False), WATER), standards=table, stock_u=0.05)
    result = budget(Run.objects.get(pk=run["id"]))
    assert (result.value, result.u) == pytest.approx((20, 1), rel=0.02)


def test_it_takes_the_method_that_is_named(send, analyst):
    method = empty_run(analyst).version.method
    assert send(export(calibration(), WATER), method_id=method.pk)["method_id"] == method.pk


@pytest.mark.parametrize(
    ("standards", "fields", "place"),
    [
        (calibration(stated=False), {}, "standards"),
        (calibration([50]), {}, "calibration_u"),
        (calibration(), {"stock_u": 5}, "stock_u"),
        (calibration(), {"method_id": 99}, "method_id"),
    ],
)
def test_a_question_is_refused_at_its_field_and_nothing_stays(send, standards, fields, place):
    assert list(send(export(standards, WATER), 400, **fields)["problems"]) == [place]
    assert not any(model.objects.exists() for model in (Run, Method, Upload))


@pytest.mark.parametrize("unknown", [(), ("sequence", "series", "spike_of")])
def test_rows_come_back_whole_from_old_and_new_clients(send, api, unknown):
    run = send(RECALIBRATED)
    rows = {
        part: [{key: row[key] for key in row.keys() - set(unknown)} for row in run[part]]
        for part in ("solutions", "determinations")
    }
    api.patch(f"runs/{run['id']}/", {"edition": run["edition"], **rows})
    assert order_of(Run.objects.get()) == ORDER
