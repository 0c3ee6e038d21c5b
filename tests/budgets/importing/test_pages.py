import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from budgets.importers import read_export
from budgets.importing.services import imports
from budgets.models import SavedMapping, Upload
from labunc.jobs.models import Job
from tests.budgets.importing import budget, empty_run
from tests.importers.simulated import content_of

UNKNOWN = b"Vial,Level,Peak A\nS1,5,510\nS2,10,990\nS3,20,2005\nWater 1,,1250\n"


@pytest.fixture
def run(analyst, client):
    client.force_login(analyst)
    return empty_run(analyst)


def upload(client, run, content):
    file = SimpleUploadedFile("run.csv", content)
    return client.post(reverse("budgets:run_import", args=[run.pk]), {"file": file}, follow=True)


def submit(client, page, button="import", edit=None, **fields):
    """Posts the page's form as a browser would. `edit` is a grid, a row and its new cells."""
    form, data = page.context["form"], {}
    for name, field in form.fields.items():
        value = form[name].initial
        if isinstance(value, list):
            rows = [field.shown(row) for row in value]
            if edit and edit[0] == name:
                for row, cells in edit[1].items():
                    rows[row] |= cells
            value = json.dumps(rows)
        data[name] = "" if value is None else value
    return client.post(page.request["PATH_INFO"], data | {button: ""} | fields, follow=True)


def test_an_untouched_preview_imports_with_no_corrections(client, run):
    page = submit(client, upload(client, run, content_of("qtegra.csv")))
    assert "run.csv is imported" in page.text
    assert run.imports.get().corrections == {}


def test_a_correction_that_moves_other_cells_is_shown_first(client, run):
    page = upload(client, run, content_of("qtegra.csv"))
    page = submit(client, page, edit=("rows", {5: {"kind": "standard"}}))
    assert "Your corrections changed the preview" in page.text
    assert len(page.context["form"]["nominals"].initial) == 4
    assert not run.imports.exists()


def test_a_bad_cell_is_marked_and_the_rest_kept(client, run):
    page = upload(client, run, content_of("qtegra.csv"))
    page = submit(client, page, edit=("rows", {4: {"name": "<b>Tap</b>", "dilution": "-2"}}))
    assert "Row 5, &quot;Dilution factor&quot;: This must be above zero." in page.text
    assert "&lt;b&gt;Tap" in page.text


def test_suggested_fits_are_taken_on_request(client, analyst):
    client.force_login(analyst)
    run = empty_run(analyst, entries={"c.model": "origin"})
    page = submit(client, upload(client, run, content_of("qtegra.csv")), "suggested")
    assert page.context["plan"].matched[0].fitting.model == "blank"


def test_an_ambiguous_number_is_asked_about(client, run):
    page = upload(client, run, "Name;Cu (µg/L)\nWater 1;1,234\n".encode())
    assert "can be read in two ways" in page.text
    url = reverse("budgets:import_answer", args=[Upload.objects.get().pk])
    page = client.post(url, {"key": "decimal", "value": ","}, follow=True)
    submit(client, submit(client, page, "update", stated_percent="3,5", reference="Validation"))
    assert (budget(run).value, budget(run).u) == pytest.approx((1.234, 1.234 * 0.035))


def test_an_unknown_layout_is_mapped_once(client, run, analyst):
    columns = {
        0: {"role": "name"},
        1: {"role": "nominal", "analyte": "Cu", "unit": "µg/L"},
        2: {"role": "signal", "analyte": "Cu"},
    }
    submit(
        client, submit(client, upload(client, run, UNKNOWN), edit=("columns", columns), name="AAS")
    )
    assert budget(run).value == pytest.approx(12.5, rel=0.01)
    later = upload(client, empty_run(analyst, code="R-2"), UNKNOWN.replace(b"1250", b"800"))
    assert "Read as AAS (mapped)" in later.text
    client.post(reverse("budgets:import_forget", args=[run.pk, SavedMapping.objects.get().pk]))
    assert not SavedMapping.objects.exists()


def test_a_damaged_file_says_where_and_can_be_discarded(client, run):
    page = upload(client, run, content_of("qtegra.csv").replace(b"12600", b"12.6.00"))
    assert "Row 9, column C" in page.text
    client.post(reverse("budgets:import_discard", args=[Upload.objects.get().pk]))
    assert not Upload.objects.exists()


def test_a_large_file_is_imported_by_a_job(client, run, monkeypatch):
    monkeypatch.setattr(imports, "READINGS_AT_ONCE", 2)
    submit(client, upload(client, run, content_of("qtegra.csv")))
    assert Job.objects.get().state == "done"
    assert budget(run).value == pytest.approx(12.5, rel=2e-3)


@pytest.mark.parametrize("shape", ["long", "wide"])
def test_templates_download(client, run, shape):
    content = client.get(reverse("budgets:import_template", args=[shape])).content
    assert read_export(content).layout == f"Plain {shape} table"
