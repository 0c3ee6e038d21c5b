"""A file that is dropped on Home becomes a run, and the next of its kind needs no preview."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from budgets.importers import read_export
from budgets.importing.services import imports
from budgets.importing.work_up.report import work_up
from budgets.models import Method, Run, Upload
from budgets.runs.services.run_rows import DeterminationRow, SolutionRow
from budgets.runs.services.runs import save_run
from labunc.errors import Invalid
from labunc.jobs.models import Job
from tests.budgets.importing import budget, empty_run, previewed
from tests.budgets.importing.exports import LEVELS, calibration, dated, export, solution
from tests.budgets.importing.test_pages import UNKNOWN, submit
from tests.importers.simulated import content_of

TABLE = ("Level,Cu (µg/L)\n" + "".join(f"{n},{x}\n" for n, x in enumerate(LEVELS, 1))).encode()
RECALIBRATED = export(
    calibration(In=50),
    solution("Water 1", Cu=20, In=50),
    solution("Water 1 MS", "control", nominal=30, Cu=50, In=50),
    calibration(gain=0.7, In=70),
    solution("Water 2 x10", gain=0.7, Cu=30, In=70),
    solution("CCB", "check blank", gain=0.7, Cu=0, In=70),
    solution("Method blank", "check blank", gain=0.7, Cu=0, In=70),
)


@pytest.fixture(autouse=True)
def _logged_in(client, analyst):
    client.force_login(analyst)


def drop(client, content, name="run.csv"):
    file = SimpleUploadedFile(name, content)
    return client.post(reverse("budgets:import_new"), {"file": file}, follow=True)


def from_export(user, content, **more):
    return imports.run_from_export(user=user, file=("run.csv", content), **more)


def test_the_stored_run_has_the_figures_of_the_command(analyst):
    run = from_export(analyst, RECALIBRATED, stock_u=0.01)
    expected = work_up(read_export(RECALIBRATED), "run", stock_u=0.01).results
    stored = run.budgets.results().order_by("sample__code")
    assert [(one.value, one.U) for one in stored] == [(one["value"], one["U"]) for one in expected]
    assert budget(run, "Water 2").value == pytest.approx(300, rel=0.02)
    assert "Dilutions are read from names" in run.note


def order_of(run):
    others = run.solutions.exclude(kind__in=["standard", "calibration_blank"])
    return [
        *others.values_list("kind", "spike_of", "sequence", "series"),
        *run.determinations.values_list("sample__code", "name", "sequence", "series"),
    ]


ORDER = [
    ("spike", "Water 1", 7, 1),
    ("check_blank", "", 15, 2),
    ("blank", "", 16, 2),
    ("Water 1", "", 6, 1),
    ("Water 2", "Water 2 x10", 14, 2),
]


@pytest.mark.parametrize("with_ids", [True, False])
def test_rows_keep_their_order_and_calibration_when_a_client_says_nothing(analyst, with_ids):
    run = from_export(analyst, RECALIBRATED)
    save_run(
        user=analyst,
        run=run,
        solutions=[
            SolutionRow(one.name, one.kind, one.readings, id=one.pk if with_ids else None)
            for one in run.solutions.all()
        ],
        determinations=[
            DeterminationRow(one.sample.code, one.entries, one.readings, id=with_ids and one.pk)
            for one in run.determinations.all()
        ],
    )
    assert order_of(run) == ORDER


@pytest.mark.parametrize("step", ["run_calibration", "run_samples"])
def test_the_grids_show_and_keep_the_calibration_of_a_row(client, analyst, step):
    run = from_export(analyst, RECALIBRATED)
    page = client.get(reverse(f"budgets:{step}", args=[run.pk]))
    assert "Calibration no." in page.text
    form = page.context["form"]
    form.cleaned_data = {"reason": ""}
    form.edited = lambda: form.draft
    save_run(user=analyst, run=run, **form.arguments(form.draft))
    assert order_of(run) == ORDER


def test_one_calibration_of_the_file_can_still_be_picked(analyst):
    run = from_export(analyst, export(calibration()))
    rows = previewed(analyst, run, RECALIBRATED, {"series": "2"}).plan.rows
    assert [row.index for row in rows if not row.left_out] == list(range(8, 17))


def test_the_next_file_takes_the_method_and_every_choice(client):
    def file(sample, day):
        rows = solution(sample, gain=0.8, Cu=20, In=50), solution("Soil ref", Cu=9, In=50)
        return dated(export(calibration(stated=False, In=50), *rows), day)

    page = drop(client, file("Water 1", "2025-03-04"))
    assert "What do the standards hold?" in page.text
    page = submit(client, page, "update", standards=SimpleUploadedFile("std.csv", TABLE))
    page = submit(client, page, "update", edit=("rows", {7: {"kind": "control"}}))
    own = {"internal_standard": "", "weighting": "1/x"}
    page = submit(client, page, "update", edit=("lines", {0: own}), stock_percent="2")
    submit(client, page, method_name="Copper", code="First")
    assert sorted(Run.objects.get().files.values_list("name", flat=True)) == ["run.csv", "std.csv"]

    page = drop(client, file("Water 2", "2025-03-05"), "Second.csv")
    run = Run.objects.get(code="Second")
    assert page.redirect_chain == [(run.get_absolute_url(), 302)]
    assert (run.version.method.name, str(run.date)) == ("Copper", "2025-03-05")
    assert run.entries == {"c_0.weighting@Cu": "1/x", "f_std.stock_percent": 2}
    assert [one.value for one in run.budgets.all()] == pytest.approx([0.8 * 20], rel=0.02)


def test_a_next_file_that_raises_a_question_is_previewed(client, analyst):
    content = dated(export(calibration(), solution("Water 1", Cu=20)))
    from_export(analyst, content)
    page = drop(client, content)
    assert "This very file was imported" in page.text
    assert page.context["form"]["code"].initial == "run (2)"
    submit(client, submit(client, page, "update", method="new"), confirmed="on")
    assert Method.objects.count() == 2


def test_a_file_with_other_lines_gets_a_method_of_its_own(analyst):
    first = from_export(analyst, export(calibration()))
    second = from_export(analyst, export(calibration(analytes=["Cu", "Zn"])))
    assert first.version.method != second.version.method
    assert from_export(analyst, export(calibration(gain=2))).version == first.version


def test_the_decimal_mark_is_asked_once(analyst):
    def file(name):
        return f"Name;Cu (µg/L)\n{name};1,234\n".encode()

    with pytest.raises(Invalid, match="1,234"):
        from_export(analyst, file("A"), calibration_u=0.03)
    from_export(analyst, file("A"), calibration_u=0.03, answers={"decimal": ","})
    assert budget(from_export(analyst, file("B")), "B").value == 1.234


def test_our_fit_is_proposed_and_the_instruments_is_one_click_away(client):
    page = drop(client, content_of("qtegra.csv"))
    assert page.context["plan"].matched[0].fitting.weighting == "noise"
    page = submit(client, page, "suggested")
    assert page.context["verdicts"][0].agrees
    submit(client, page, confirmed="on")
    result = Run.objects.get().budgets.first()
    assert result.value == pytest.approx(12.5, rel=1e-3)
    assert result.U > 0


def test_a_taken_name_is_refused_and_nothing_is_lost(client, analyst):
    taken = empty_run(analyst)
    page = submit(client, drop(client, dated(export(calibration()))), code=taken.code)
    assert page.context["form"].errors.keys() == {"code"}
    assert (Method.objects.count(), Upload.objects.get().details) == (1, {"code": taken.code})
    assert "run.csv" in client.get("/").text


def test_an_unknown_layout_is_mapped_on_the_way(client):
    columns = {0: {"role": "name"}, 1: {"role": "nominal", "analyte": "Cu", "unit": "µg/L"}}
    columns[2] = {"role": "signal", "analyte": "Cu"}
    page = submit(client, drop(client, UNKNOWN), edit=("columns", columns), name="AAS")
    assert "does not show the day of measurement" in page.text
    submit(client, page, date="2025-03-04")
    run = Run.objects.get()
    assert (str(run.date), budget(run).value) == ("2025-03-04", pytest.approx(12.5, rel=0.02))


def test_a_large_file_becomes_a_run_by_a_job(client, monkeypatch):
    monkeypatch.setattr(imports, "READINGS_AT_ONCE", 2)
    submit(client, drop(client, dated(export(calibration(), solution("Water 1", Cu=20)))))
    assert Job.objects.get().state == "done"
    assert budget(Run.objects.get()).value == pytest.approx(20, rel=0.02)


def test_a_file_that_cannot_be_read_leads_back_to_the_start(client):
    page = drop(client, content_of("qtegra.csv").replace(b"12600", b"12.6.00"))
    assert reverse("budgets:import_new") in page.text
    page = client.post(reverse("budgets:import_discard", args=[Upload.objects.get().pk]))
    assert page.url == reverse("budgets:import_new")


def test_new_methods_are_named_for_their_analytes_and_never_alike(analyst):
    for analytes in (("Cu", "Zn", "Pb"), ("Cu 63", "Zn", "Pb"), ("Al", "Cd", "Co", "Cr", "Ni")):
        rows = calibration(analytes=analytes), solution("W", **dict.fromkeys(analytes, 20))
        from_export(analyst, export(*rows))
    assert [one.name for one in Method.objects.order_by("pk")] == [
        "Analysis of Cu, Zn and Pb",
        "Analysis of Cu, Zn and Pb (2)",
        "Analysis of Al, Cd, Co and 2 more",
    ]
