import pytest

from budgets.domain.method_templates import templates
from budgets.importing.services import imports
from budgets.methods.services import create_method
from budgets.runs.services.runs import create_run
from tests.budgets.importing import budget, empty_run
from tests.importers.simulated import content_of
from tests.instruments import DAY

EXPORT = content_of("plain-wide.csv")


@pytest.fixture
def run(analyst):
    return empty_run(analyst)


def uploaded(api, run, content=EXPORT):
    upload = api.upload(f"runs/{run.pk}/uploads/", "run.csv", content, 201)
    return f"uploads/{upload['id']}/", upload


def confirmation(upload):
    return {"edition": upload["preview"]["edition"], "confirmed": True}


def test_the_preview_is_corrected_and_then_imported(api, qa_api, run):
    route, upload = uploaded(api, run)
    qa_api.get(route, 404)
    cells = upload["preview"]["cells"] | {"row.4.name": "Well 7", "row.5.left_out": "Over range."}
    upload = api.patch(route, {"cells": cells})
    assert (upload["preview"]["cells"], run.determinations.count()) == (cells, 0)
    assert api.post(f"{route}import/", confirmation(upload)) == {"run_id": run.pk, "job": None}
    assert budget(run, "Well 7").value == pytest.approx(12.5, abs=0.01)
    (file,) = api.get(f"runs/{run.pk}/")["files"]
    assert api.get(f"attachments/{file['id']}/") == EXPORT
    api.post(f"{route}import/", confirmation(upload), 404)


def test_a_wrong_cell_is_refused(api, run):
    route, upload = uploaded(api, run)
    wrong = {"row.9.name": "X", "row.1.kind": "soup", "row.1.name": "", "row.4.dilution": 0}
    wrong |= {"nominal.1.Cu": -1, "line.column.Cu": "Fe", "line.model.Cu": [], "series": "7"}
    for cell, value in wrong.items():
        assert list(api.patch(route, {"cells": {cell: value}}, 400)["problems"]) == [
            f"cells.{cell}"
        ]
    api.patch(route, {"cells": {"stated_percent": 2}}, 400)
    assert api.get(route) == upload


def test_doubts_and_a_changed_run_stop_the_import(api, run):
    route, upload = uploaded(api, run)
    api.post(f"{route}import/", confirmation(upload))
    route, again = uploaded(api, run)
    api.post(f"{route}import/", confirmation(upload), 409)
    refusal = api.post(f"{route}import/", {"edition": again["preview"]["edition"]}, 400)
    assert "This very file" in refusal["problems"]["confirmed"]
    api.delete(route)
    api.get(route, 404)


def test_a_large_file_is_imported_by_a_job(api, run, monkeypatch):
    monkeypatch.setattr(imports, "READINGS_AT_ONCE", 2)
    route, upload = uploaded(api, run)
    job = api.post(f"{route}import/", confirmation(upload))["job"]
    assert api.get(f"jobs/{job['id']}/")["state"] == "done"
    assert budget(run).value == pytest.approx(12.5, abs=0.01)


def test_an_ambiguity_is_answered(api, run):
    route, upload = uploaded(api, run, b"Name\tKind\tCu signal\nWater 1\tsample\t1,250\n")
    asked = upload["refusal"]["ambiguity"]
    assert (upload["preview"], asked["key"]) == (None, "decimal")
    assert api.patch(route, {"decimal": asked["choices"][0]["value"]})["preview"]


def test_an_unknown_layout_is_mapped_once(api, run):
    content = b"Probe;Anzeige\nWater 1;12\nWater 2;15\n"
    route, upload = uploaded(api, run, content)
    found = api.get(f"{route}mapping/")
    assert upload["needs_mapping"]
    assert found["headers"][found["likeliest"]] == ["Probe", "Anzeige"]
    columns = [{"index": 0, "role": "name"}, {"index": 1, "role": "signal", "analyte": "Cu"}]
    api.post(f"{route}mapping/", {"name": "Old", "columns": [{"index": 2, "role": "name"}]}, 400)
    api.post(f"{route}mapping/", {"name": "Old", "columns": columns})
    assert uploaded(api, run, content)[1]["preview"]["columns"] == ["Cu"]
    (mapping,) = api.all("mappings/")
    api.delete(f"mappings/{mapping['id']}/")
    assert api.get(route)["needs_mapping"]


def test_isotope_ratios_are_asked_about_and_imported(api, analyst):
    content = templates()["isotope_dilution"].content
    version = create_method(user=analyst, name="IDMS", content=content)
    run = create_run(user=analyst, version=version, code="R-1", date=DAY)
    table = api.get("uploads/template.csv?shape=ratios").replace(b"mass bias", b"")
    route, upload = uploaded(api, run, table)
    assert "does not say what these are: K 1, K 2" in upload["preview"]["problems"][0]
    api.post(f"{route}import/", confirmation(upload), 400)
    api.patch(route, {"cells": {"row.1.role": "soup"}}, 400)
    cells = upload["preview"]["cells"] | {"row.1.role": "mass_bias", "row.6.role": "mass_bias"}
    api.post(f"{route}import/", confirmation(api.patch(route, {"cells": cells})))
    assert api.get(f"runs/{run.pk}/")["entries"]["K_x.ratio@Cu"] == 2.2436


def test_standard_additions_become_a_run(api):
    file = b"Name,Added (mg/L),Zn signal\nWine,0,0.2\nWine,1,0.301\nWine,2,0.398\nWine,3,0.501\n"
    api.upload("runs/from-export/", "wine.csv", file, 201)
    (found,) = api.get("budgets/?sample=Wine")["results"]
    assert (found["value"], found["unit"]) == (pytest.approx(2.0), "mg/L")
