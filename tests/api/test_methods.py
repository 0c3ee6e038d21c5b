import pytest

from tests import PASSWORD
from tests.budgets import METHOD, make_run
from tests.budgets.review import approve_method


def test_every_template_makes_a_method_whose_file_makes_it_again(api):
    for template in api.get("methods/catalogue/")["templates"]:
        method = api.post("methods/", {"name": template["name"], "template": template["key"]})
        route = f"versions/{method['versions'][0]['id']}/"
        file = api.get(f"{route}method.json")
        copy = api.post("methods/", {"name": f"Copy of {file['name']}", "definition": file})
        copied = api.get(f"versions/{copy['versions'][0]['id']}/")
        assert copied["definition"] == api.get(route)["definition"]


def test_a_bad_definition_is_refused_at_its_place(api):
    refusal = api.post("methods/", {"name": "M", "definition": METHOD | {"unit": "mL"}}, 400)
    assert list(refusal["problems"]) == ["definition.unit"]
    api.post("methods/", {"name": "M", "template": "none"}, 400)
    assert api.all("methods/") == []


def test_a_version_through_review(api, qa_api):
    method = api.post("methods/", {"name": "M", "definition": METHOD})
    route = f"versions/{method['versions'][0]['id']}/"
    seen = api.post(f"{route}submit/")
    assert "m.mass" in [question["key"] for question in seen["questions"]]
    assert api.post(f"{route}take-back/")["state"] == "draft"
    change = {"edition": seen["edition"], "definition": METHOD | {"unit": "mg/kg"}}
    assert api.patch(route, change)["definition"]["unit"] == "mg/kg"
    api.patch(route, change, 409)

    api.post(f"{route}submit/")
    assert qa_api.post(f"{route}return/", {"reason": "Name the measurand."})["state"] == "returned"
    now = api.post(f"{route}submit/")
    qa_api.post(f"{route}approve/", {"fingerprint": seen["fingerprint"], "password": PASSWORD}, 409)
    qa_api.post(f"{route}approve/", {"fingerprint": now["fingerprint"], "password": PASSWORD})
    assert [one["approved_by"] for one in api.all("versions/", state="approved")] == ["qa"]
    api.patch(f"methods/{method['id']}/", {"retired": True, "reason": "No longer offered."})
    assert api.all("methods/", retired=False) == []


def test_a_new_version_is_compared_on_a_run(api, analyst, qa):
    old = approve_method(analyst, qa, make_run(analyst).version)
    new = api.post("versions/", {"method_id": old.method_id, "reason": "Wider coverage."})
    wider = new["definition"] | {"coverage": {"k": 3}}
    api.patch(f"versions/{new['id']}/", {"edition": new["edition"], "definition": wider})
    effect = api.get(f"versions/{new['id']}/comparison/", before_id=old.pk)["effects"][0]
    assert effect["after"]["U"] == pytest.approx(1.5 * effect["before"]["U"])


def test_the_entries_of_runs_follow_a_renamed_symbol(api, analyst):
    run = make_run(analyst)
    before, route = api.all("budgets/"), f"versions/{run.version_id}/"
    symbols = [*METHOD["symbols"][:3], {"name": "mass", "source": "weighing"}]
    definition = METHOD | {"equation": "w = c * P * V / mass", "symbols": symbols}
    change = {"edition": 0, "definition": definition}
    api.patch(route, change | {"renamed": {"m": "weight"}}, 400)
    api.patch(route, change | {"renamed": {"m": "mass"}})
    assert [one["U"] for one in api.all("budgets/")] == pytest.approx([one["U"] for one in before])


def test_studies_give_the_validation_figures(api, analyst):
    version = make_run(analyst).version
    rows = [{"values": {"Al": {"result": result}}} for result in [-1, 1] * 5]
    details = {"method_id": version.method_id, "kind": "blanks", "name": "Blanks", "unit": "µg/L"}
    study = api.post("studies/", details | {"rows": rows})

    def lod():
        return api.get(f"versions/{version.pk}/validation/")["analytes"][0]["lines"][0]["lod"]

    assert lod()["value"] == pytest.approx(3 * (10 / 9) ** 0.5)
    route = f"studies/{study['id']}/"
    assert list(api.patch(route, {"edition": 0, "rows": rows[1:]}, 400)["problems"]) == ["reason"]
    assert len(api.patch(route, {"edition": 0, "rows": rows * 2})["rows"]) == 20
    api.post(f"{route}retire/", {"reason": "Contaminated."})
    assert (lod(), api.all("studies/", retired=False)) == (None, [])
    api.post(f"{route}reinstate/", {"reason": "They were not."})
    assert lod()["value"] == pytest.approx(3 * (20 / 19) ** 0.5)


def test_a_chart_is_judged_by_the_limits_that_qa_states(api, qa_api, analyst):
    method = {"method_id": make_run(analyst).version.method_id}
    rows = [
        {"date": f"2025-01-0{day}", "values": {"Al": {"result": result}}}
        for day, result in enumerate([50, 51, 54], 1)
    ]
    api.post("studies/", method | {"kind": "control", "name": "QC", "unit": "µg/L", "rows": rows})
    period = method | {"control": "QC", "starts": "2025-01-01", "reason": "The client's target."}
    period = qa_api.post("control-periods/", period | {"basis": "stated", "centre": 50, "s": 1})

    def points():
        route = f"methods/{method['method_id']}/control-charts/"
        (chart,) = api.get(route, control="qc", last=2)["charts"]
        return [(point["z"], bool(point["broken"])) for point in chart["points"]]

    assert points() == [(1, False), (4, True)]
    assert api.all("control-periods/", **method) == [period]
    qa_api.post(f"control-periods/{period['id']}/retire/", {"reason": "Wrong control."})
    assert points() == [(None, False)] * 2
