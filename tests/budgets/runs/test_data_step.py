import pytest

from budgets.domain.method_templates import templates
from budgets.methods.services import create_method
from budgets.models import Run
from budgets.runs.services.runs import create_run, save_run
from labunc.accounts import audit
from tests.budgets import make_run, result
from tests.budgets.runs import visit
from tests.instruments import DAY


def entries(run):
    return Run.objects.get(pk=run.pk).entries


def test_a_change_recomputes_and_its_reason_is_logged(client, run):
    before = result(run).U
    page = visit(client, "run_data", run.pk).type("V:more", 0, {"temperature": "40"})
    assert page.save({"reason": "Heat wave"}).saved
    assert entries(run)["V.temperature"] == 40
    assert before < result(run).U
    assert audit.events_of(run).first().reason == "Heat wave"


def test_what_is_filled_is_no_longer_folded_away(client, analyst, run):
    save_run(user=analyst, run=run, entries={"V.temperature": 2, "m.tare@Cu": 5})
    page = visit(client, "run_data", run.pk)
    assert page.fields["V.temperature"] == "2"
    assert page.rows("m:analytes")[2]["tare"] == 5


def test_saving_keeps_every_entry_and_clearing_removes_one(client, analyst, run):
    held = {
        "c.model@Al": "origin",
        "V.further@Cu": [{"item": "F-1", "volume": 50.0}],
        "V.further": [{"item": "F-1"}],
        "V.note": "two\nlines",
        "m.tare": 1.234,
        "V.item@Cu": "f-1",
    }
    stored = save_run(user=analyst, run=run, entries=held).entries
    assert visit(client, "run_data", run.pk).save({"note": "Seen"}).saved
    assert entries(run) == stored
    assert visit(client, "run_data", run.pk).save({"m.tare": ""}).saved
    assert entries(run) == {key: value for key, value in stored.items() if key != "m.tare"}


def test_saving_nothing_new_changes_nothing(client, run):
    assert visit(client, "run_data", run.pk).save().saved
    assert Run.objects.get(pk=run.pk).edition == run.edition


def test_a_bad_figure_is_marked_in_its_cell_and_the_form_is_kept(client, run):
    page = visit(client, "run_data", run.pk).type("V:more", 2, {"temperature": "-3"})
    page.type("V.further", 1, {"item": "F-1", "volume": "0", "_analyte": "Cu"})
    page = page.save({"code": "Renamed"})
    assert not page.saved
    assert page.marked("V:more") == [(2, "temperature")]
    assert page.marked("V.further") == [(1, "volume")]
    assert page.fields["code"] == "Renamed"
    assert page.rows("V:more")[2]["temperature"] == "-3"
    assert "V.temperature@Cu" not in entries(run)


def test_a_code_that_is_taken_is_refused_at_its_field(client, analyst, run):
    make_run(analyst, "R-2")
    page = visit(client, "run_data", run.pk).save({"code": "R-2"})
    assert list(page.response.context["form"].errors) == ["code"]


def test_the_method_shows_through_as_a_placeholder(client, analyst):
    run = make_run(analyst, entries={"P.form": "factor", "V.temperature": 2.5})
    columns = visit(client, "run_data", run.pk).layouts["V:more"]["columns"]
    placeholders = {column["name"]: column["placeholder"] for column in columns}
    assert (placeholders["temperature"], placeholders["expansion"]) == ("2.5", "0.00021")


def test_a_lone_analyte_has_plain_fields_that_are_filed_under_it(client, analyst):
    run = make_run(analyst, determinations=[], analytes=[{"name": "Al"}, {"name": "Cu"}])
    content = run.version.content | {"analytes": [{"name": "Al"}]}
    version = create_method(user=analyst, name="Al alone", content=content)
    run = create_run(user=analyst, version=version, code="One", date=DAY)
    assert visit(client, "run_data", run.pk).save({"V.stated_percent@Al": "0,5"}).saved
    assert entries(run) == {"V.stated_percent@Al": 0.5}


@pytest.mark.parametrize("key", templates())
def test_every_template_has_steps_that_open_and_save(client, analyst, key):
    version = create_method(user=analyst, name=key, content=templates()[key].as_in_study)
    run = create_run(user=analyst, version=version, code=key, date=DAY)
    for step in ("run_data", "run_calibration"):
        assert visit(client, step, run.pk).save().saved
    assert visit(client, "run_samples", run.pk, add="S1").save().saved
    assert visit(client, "run_determination", run.pk, run.determinations.get().pk).save().saved
    page = visit(client, "run", run.pk)
    assert "S1" in page.text
    steps = [step.name for step in page.response.context["steps"]]
    assert ("calibration" in steps) == bool(version.definition.calibration)


def test_an_auditor_sees_the_data_but_no_way_to_change_them(client, auditor, run):
    client.force_login(auditor)
    page = visit(client, "run_samples", run.pk)
    assert page.layouts["determinations"]["disabled"]
    assert "seen" not in page.fields


def test_a_stated_figure_comes_first_in_the_fold_and_brings_its_reference_into_view(client, run):
    page = visit(client, "run_data", run.pk)
    assert page.columns("V:more")[1:4] == ["stated_percent", "stated_u", "reference"]
    assert "V.reference" not in page.fields
    page = page.type("V:more", 0, {"stated_u": "0.05"}).save()
    assert (page.fields["V.stated_u"], page.fields["V.reference"]) == ("0.05", "")
    assert result(run).problem
    assert page.save({"V.reference": "SOP 12"}).saved
    assert not result(run).problem


def test_an_empty_list_of_equipment_leads_to_the_register(client, run):
    assert '<a href="/register/new/analyser/">' in visit(client, "run_data", run.pk).text
