import pytest
from django import forms
from django.http import HttpResponse
from django.template import RequestContext, Template
from django.urls import include, path
from playwright.sync_api import expect

from labunc.accounts.access import public
from labunc.web.grid import KEY, LOCKED, Column, GridField
from tests.browser.accessibility import assert_accessible
from tests.browser.clipboard import paste

pytestmark = pytest.mark.urls(__name__)

PAGE = """{% extends "base.html" %}{% block title %}Grids{% endblock %}
{% block heading %}Grids{% endblock %}{% block content %}
<form method="post" class="card">{% csrf_token %}{{ form }}<button>Save</button></form>
{% endblock %}"""
saved = {}


class Grids(forms.Form):
    samples = GridField(
        [
            Column("code", "Sample", suggestions=["Paper 1"]),
            Column("kind", "Kind", "choice", choices=[("sample", "Sample"), ("qc", "Control")]),
            Column("mass", "Mass", "number", unit="g"),
            Column("signals", "Signals", "numbers"),
        ],
        label="Samples",
    )
    limits = GridField(
        [Column("analyte", "Analyte", read_only=True), Column("upper", "Upper", "number")],
        fixed_rows=True,
        initial=[
            {KEY: 1, "analyte": "Al", "upper": 1.234},
            {KEY: 2, "analyte": "Mg", "upper": 5, LOCKED: ["upper"]},
        ],
    )
    wide = GridField(
        [Column(f"c{n}", f"Level {n % 3}", "number", group=f"E{n // 3}") for n in range(30)]
    )


@public
def grids(request):
    form = Grids(request.POST or None)
    if form.is_valid():
        saved.update(form.cleaned_data)
        return HttpResponse('<link rel="icon" href="data:,">Saved')
    return HttpResponse(Template(PAGE).render(RequestContext(request, {"form": form})))


urlpatterns = [path("grids/", grids), path("", include("labunc.urls"))]


@pytest.fixture
def cell(page):
    page.goto("/grids/")
    return lambda heading, row: page.get_by_label(f"{heading}, row {row}", exact=True)


def press(page, keys):
    for key in keys.split():
        page.keyboard.press(key)


def save(page):
    saved.clear()
    page.get_by_role("button", name="Save").click()
    expect(page.locator("body")).to_have_text("Saved", timeout=30_000)
    return saved


def test_a_pasted_block_grows_the_grid_and_a_bad_cell_loses_nothing(page, cell):
    rows = [f"S{n}\tControl\t0,2{n}\t1,5\t2,5" for n in range(1, 6)]
    rows[3] = 'S4\tsample\t0,26 0\t"7"'
    paste(cell("Sample", 1), "\r\n".join(rows) + "\r\n")
    page.get_by_role("button", name="Save").click()

    expect(page.get_by_text('Row 4, "Mass (g)": "0,26 0" is not a number.')).to_be_visible()
    expect(cell("Mass (g)", 4)).to_be_focused()
    expect(cell("Mass (g)", 4)).to_have_attribute("aria-invalid", "true")
    assert_accessible(page)
    page.keyboard.type("0.26")

    samples = save(page)["samples"]
    assert samples[0] == {"code": "S1", "kind": "qc", "mass": 0.21, "signals": [1.5, 2.5]}
    assert [row["mass"] for row in samples] == [0.21, 0.22, 0.23, 0.26, 0.25]
    assert saved["limits"] == [{KEY: "1", "upper": 1.234}, {KEY: "2", "upper": 5}]


def test_the_keyboard_types_moves_fills_down_and_undoes(page, cell):
    cell("Sample", 1).click()
    press(page, "A Tab Tab 1 Enter B Enter C Enter D ArrowUp X Escape")
    cell("Mass (g)", 1).click()
    press(page, "Shift+Control+ArrowDown Control+d Delete Control+z Escape Tab")
    expect(page.get_by_role("button", name="Add row").first).to_be_focused()
    page.get_by_role("button", name="Remove row 2").first.click()

    rows = [(row["code"], row["mass"]) for row in save(page)["samples"]]
    assert rows == [("A", 1), ("C", 1), ("D", 1)]


def test_the_real_clipboard_copies_a_block_and_pastes_on_a_list_box(page, cell):
    paste(cell("Sample", 1), "A\tControl\t2")
    press(page, "ArrowRight Shift+ArrowRight Control+c ArrowDown ArrowLeft Control+v")
    assert [(row["kind"], row["mass"]) for row in save(page)["samples"]] == [("qc", 2)] * 2


def test_headings_place_a_block_and_a_doubtful_number_is_asked_about(page, cell):
    paste(cell("Sample", 1), "Mass (g)\tsample\n1,234\tS1")
    page.get_by_role("button", name="Save").click()
    page.get_by_label("the comma is the decimal mark").check()
    assert [(row["code"], row["mass"]) for row in save(page)["samples"]] == [("S1", 1.234)]


def test_what_does_not_fit_is_reported_and_leaving_asks_first(page, cell):
    paste(cell("Analyte", 1), "Al\t2\nMg\t3\nCu\t4")
    expect(page.get_by_text("3 of the cells fell outside")).to_be_visible()
    expect(cell("Upper", 2)).to_have_value("5")
    with page.expect_event("dialog") as asked:
        page.evaluate("setTimeout(() => location.reload())")
    assert asked.value.type == "beforeunload"
    asked.value.dismiss()
    expect(cell("Upper", 1)).to_have_value("2")


def test_two_thousand_rows_of_thirty_columns(page, cell):
    block = "\n".join("\t".join(f"{r}.{c:02}" for c in range(30)) for r in range(2000))
    paste(cell("E0 Level 0", 1), block)
    page.keyboard.press("Control+End")
    expect(cell("E9 Level 2", 2000)).to_be_focused()
    expect(cell("E9 Level 2", 2000)).to_be_in_viewport()
    page.keyboard.type("7")
    assert page.locator("#id_wide tbody tr").count() < 100

    wide = save(page)["wide"]
    assert (len(wide), wide[1234]["c17"], wide[-1]["c29"]) == (2000, 1234.17, 7)
