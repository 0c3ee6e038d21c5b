import pytest
from scipy.stats import linregress

from budgets.exports.services import jobs
from tests import PASSWORD
from tests.budgets import LEVELS, SIGNALS, make_run, result
from tests.budgets.review import ANY_FINDING, approved_run, states, submitted_run


def test_a_run_that_is_read_and_sent_back_stays_as_it_is(api, analyst):
    run = make_run(analyst)
    route, digest = f"runs/{run.pk}/", result(run).digest
    seen = api.get(route)
    parts = {name: seen[name] for name in ("edition", "entries", "solutions", "determinations")}
    assert api.patch(route, parts) == seen | {"edition": seen["edition"] + 1}
    assert result(run).digest == digest
    assert "while you were editing" in api.patch(route, parts, 409)["message"]


def test_problems_are_placed_as_they_were_sent(api, analyst):
    run, other = make_run(analyst), make_run(analyst, "R-2")

    def places(**changes):
        return list(api.patch(f"runs/{run.pk}/", {"edition": 1, **changes}, 400)["problems"])

    rows = [{"sample": "A"}, {"sample": "B", "entries": {"m.mass": "heavy"}}]
    assert places(determinations=rows) == ["determinations.1.entries.m.mass"]
    assert places(determinations=[{"sample": "A"}, {"smaple": "B"}]) == ["determinations.1.smaple"]
    assert places(version_id=other.version_id) == ["version_id"]
    assert places(analyser="ICP-9") == ["analyser"]
    assert api.get(f"runs/{run.pk}/")["edition"] == 1


def test_a_run_like_another_and_its_retirement(api, analyst):
    run = make_run(analyst)
    details = {"code": "R-2", "date": "2025-06-02", "version_id": run.version_id}
    new = api.post("runs/", details | {"like_id": run.pk})
    assert (new["entries"], len(new["solutions"])) == (run.entries, 6)
    assert [one["code"] for one in api.all("runs/", state="missing")] == ["R-2"]
    assert all(line["problem"] for line in api.get(f"runs/{new['id']}/calibrations/"))
    slope = api.get(f"runs/{run.pk}/calibrations/")[0]["fit"]["slope"]
    assert slope == pytest.approx(linregress(LEVELS, SIGNALS).slope)

    api.post(f"runs/{run.pk}/retire/", {"reason": "The plasma went out."})
    assert ([one["code"] for one in api.all("runs/")], api.all("budgets/")) == (["R-2"], [])
    api.post(f"runs/{run.pk}/reinstate/", {"reason": "It did not."})
    assert len(api.all("budgets/")) == 4


def test_review_signs_only_what_was_seen(api, qa_api, analyst, qa):
    run = submitted_run(analyst, qa)
    route, one = f"runs/{run.pk}/", {"budget_ids": [result(run).pk]}
    stale = {"fingerprint": qa_api.get(f"{route}review/")["fingerprint"], "password": PASSWORD}
    assert qa_api.post(f"{route}return/", one | {"reason": "Check the mass."}) == one
    assert [said["text"] for said in api.all("comments/", run_id=run.pk)] == ["Check the mass."]
    api.post("comments/", {"budget_id": result(run).pk, "symbol": "m", "text": "It is right."})
    qa_api.post(f"{route}approve/", stale, 409)

    assert api.post(f"{route}submit/") == api.post(f"{route}take-back/", one) == one
    assert list(api.post(f"{route}submit/", {"budget_ids": []}, 400)["problems"]) == ["budget_ids"]
    review = qa_api.get(f"{route}review/")
    assert (review["counts"]["draft"], len(review["submitted"])) == (1, 3)
    signature = stale | {"fingerprint": review["fingerprint"], "reasons": ANY_FINDING}
    api.post(f"{route}approve/", signature, 403)
    qa_api.post(f"{route}approve/", signature | {"password": "wrong"}, 400)
    assert len(api.all("audit/", q="wrong password")) == 1
    assert len(qa_api.post(f"{route}approve/", signature)["budget_ids"]) == 3
    assert states(run) == ["approved", "draft"]


def test_amending_abandoning_and_withdrawing(api, qa_api, analyst, qa):
    run = approved_run(analyst, qa)
    route, one = f"runs/{run.pk}/", {"budget_ids": [result(run).pk], "reason": "A mix-up."}
    assert api.post(f"{route}amend/", one)["budget_ids"] == [result(run).pk] != one["budget_ids"]
    assert api.post(f"{route}abandon/", {"reason": "None."})["budget_ids"] == one["budget_ids"]
    qa_api.post(f"{route}withdraw/", one | {"password": PASSWORD})
    assert len(api.all("budgets/")) == len(api.all("budgets/", state="approved")) == 3
    assert "A mix-up." in api.all("budgets/", state="withdrawn")[0]["problem"]


def test_a_long_report_is_made_by_a_job(api, qa_api, analyst, monkeypatch):
    route = f"runs/{make_run(analyst).pk}/"
    monkeypatch.setattr(jobs, "LONG_REPORT", 3)
    api.get(f"{route}report.pdf", 409)
    job = api.post(f"{route}report/", status=202)
    assert api.get(f"jobs/{job['id']}/")["state"] == "done"
    assert api.get(f"jobs/{job['id']}/file/").startswith(b"%PDF-")
    qa_api.get(f"jobs/{job['id']}/file/", 404)


def test_a_job_is_cancelled_and_repeated(api, analyst, queue):
    job = api.post(f"runs/{make_run(analyst).pk}/monte-carlo/", status=202)
    route = f"jobs/{job['id']}/"
    api.get(f"{route}file/", 409)
    assert api.post(f"{route}cancel/")["finished"]
    api.post(f"{route}repeat/")
    assert [job["state"] for job in api.all("jobs/")] == ["waiting", "cancelled"]


def test_what_if_and_comparison(api, analyst):
    run = make_run(analyst)
    a, b = result(run), result(run, "B")
    advice = api.get(f"budgets/{a.pk}/what-if/", target=3, relative=True)
    best = advice["suggestions"][0]
    assert best["changes"].keys() <= {lever["key"] for lever in advice["levers"]}
    assert api.post(f"budgets/{a.pk}/what-if/", {"changes": best["changes"]}) == best
    assert advice["target"] == pytest.approx(0.03 * a.value)

    pair = api.get("samples/comparison/", a_id=a.sample_id, b_id=b.sample_id)["pairs"][0]
    assert pair["difference"]["value"] == pytest.approx(a.value - b.value)
    refusal = api.get("samples/comparison/", 400, a_id=a.sample_id, b_id=a.sample_id)
    assert list(refusal["problems"]) == ["b_id"]
