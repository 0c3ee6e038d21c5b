import copy

from budgets.models import MethodVersion, Run
from budgets.runs.services.samples import create_sample
from labunc.accounts import audit
from tests.budgets import EQUIPMENT, LEVELS, make_run, portion, result, rows_of
from tests.budgets.runs import visit


def listed(client, **query):
    rows = visit(client, "run_list", **query).response.context["rows"]
    return [progress.run.code for progress, _ in rows]


def test_with_no_method_the_pages_say_so(client):
    for name in ("run_list", "run_new", "enter_sample"):
        assert "First, a method" in visit(client, name).text


def test_a_new_run_starts_from_the_last_but_without_its_readings(client, run):
    for _ in range(2):
        assert visit(client, "run_new").save().saved
    first, second = Run.objects.exclude(pk=run.pk).order_by("pk")
    assert (first.code[-2:], second.code[-2:]) == ("01", "02")
    assert first.entries == EQUIPMENT
    assert [one.readings["Al"] for one in first.solutions.all()] == [{"nominal": x} for x in LEVELS]
    assert not first.determinations.exists()


def test_a_bad_date_or_a_taken_code_keeps_the_form(client, run):
    for field, typed in (("date", "03/04/25"), ("code", "R-1")):
        page = visit(client, "run_new").save({field: typed})
        assert list(page.response.context["form"].errors) == [field]
        assert page.fields[field] == typed


def test_a_sample_is_led_to_a_run(client, analyst, run):
    sample = create_sample(user=analyst, code="N 1")
    assert "/runs/enter-sample/?sample=N+1" in visit(client, "sample", sample.pk).text
    page = visit(client, "enter_sample", sample="N 1")
    assert f"/runs/{run.pk}/samples/?add=N%201" in page.text
    visit(client, "run_samples", run.pk, add="N 1").save()
    assert [row.sample for row in rows_of(run)] == ["A", "B", "N 1"]
    visit(client, "run_new", sample="N 2").save()
    assert [row.sample for row in rows_of(Run.objects.latest("pk"))] == ["N 2"]


def test_the_list_searches_filters_and_sorts(client, analyst, run):
    other = make_run(analyst, "R-2", determinations=[portion(mass=None)])
    assert listed(client, sort="code") == ["R-1", "R-2"]
    assert listed(client, q="r-1") == ["R-1"]
    assert listed(client, state="missing") == ["R-2"]
    assert listed(client, method=other.version.method_id) == ["R-2"]
    assert listed(client, state="approved") == listed(client, since="2100-01-01") == []
    progress, samples = visit(client, "run_list", q="R-2").response.context["rows"][0]
    assert (samples, progress.draft, progress.incomplete) == (1, 2, 2)


def test_a_run_is_retired_with_a_reason_and_taken_back(client, run):
    page = visit(client, "run_retire", run.pk)
    assert not page.save().saved
    for _ in range(2):
        page.save({"reason": "Wrong method"})
    assert (listed(client), listed(client, state="retired")) == ([], ["R-1"])
    assert visit(client, "run_samples", run.pk).layouts["determinations"]["disabled"]
    visit(client, "run_retire", run.pk).save({"reason": "It was right", "reinstate": ""})
    assert run.budgets.count() == 4


def test_a_run_moves_to_a_version_that_asks_for_less_and_keeps_its_data(client, analyst, run):
    content = copy.deepcopy(run.version.content)
    content |= {"equation": "w = c * P * V", "unit": "µg", "analytes": [{"name": "Al"}]}
    content["symbols"].pop()
    newer = MethodVersion(method=run.version.method, number=2, content=content)
    audit.save(user=analyst, record=newer, action="created")
    assert visit(client, "run_version", run.pk).save({"reason": "Report masses"}).saved
    assert result(run).unit == "µg"

    page = visit(client, "run_samples", run.pk)
    assert page.type("determinations", 0, {"readings.Al.signals": "510"}).save().saved
    first = rows_of(run)[0]
    assert first.readings == {"Al": {"signals": [510]}, "Cu": {"signals": [300]}}
    assert first.entries == {"m.mass": 0.25}
