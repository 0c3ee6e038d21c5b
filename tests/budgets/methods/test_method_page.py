from math import hypot

import pytest

from budgets.methods.services import create_method, new_version, update_version
from tests.budgets import METHOD, make_run, result
from tests.budgets.methods import approve, text_of


def second_version(analyst, version, **changes):
    approve(version)
    second = new_version(user=analyst, method=version.method, reason="Validated again")
    return update_version(user=analyst, version=second, content=METHOD | changes)


def test_the_page_shows_the_version_in_force_unless_another_is_asked_for(client, analyst, version):
    second = second_version(analyst, version, measurand="Metals in soil")
    url = version.method.get_absolute_url()

    assert "<dd>Metals in soil</dd>" not in client.get(url).text
    assert "<dd>Metals in soil</dd>" in client.get(second.get_absolute_url()).text
    assert client.get(f"{url}?version=3").status_code == 404


def test_an_auditor_is_offered_no_change(client, auditor, version):
    assert "/equation/" in client.get(version.get_absolute_url()).text
    client.force_login(auditor)
    assert "/equation/" not in client.get(version.get_absolute_url()).text


def test_what_users_wrote_stays_text(client, analyst):
    markup = "<b id=x>"
    content = METHOD | {"steps": [markup], "measurand": markup, "analytes": [{"name": markup}]}
    version = create_method(user=analyst, name=markup, content=content | {"labels": {"w": markup}})
    for url in (version.get_absolute_url(), f"/methods/{version.method_id}/compare/", "/methods/"):
        page = client.get(url)
        assert markup in text_of(page)
        assert markup not in page.text


def test_two_versions_show_what_differs_and_what_moved_U(client, analyst, version):
    first = result(make_run(analyst, version=version))
    second_version(
        analyst,
        version,
        equation="w = c * P * V / m * f",
        symbols=[*METHOD["symbols"], {"name": "f", "source": "stated"}],
        entries={"P.form": "factor", "f.value": 1, "f.components": [{"percent": 5}]},
        coverage={"k": 3},
    )

    page = client.get(f"/methods/{version.method_id}/compare/").context

    differences = {(row.part, row.subject): (row.before, row.after) for row in page["differences"]}
    assert {part for part, _ in differences} == {"The method", "Symbol f"}
    assert differences["The method", "Coverage"] == ("k = 2", "k = 3")
    aluminium = page["trial"].effects[0]
    assert pytest.approx(3 * hypot(first.u, 0.05 * first.value)) == aluminium.after.U
    assert [(one.name, one.before) for one in aluminium.moved] == [("f", None)]


def test_a_comparison_across_units_says_which_side_holds(client, analyst, version):
    make_run(analyst, version=version)
    first, *others = METHOD["symbols"]
    second_version(analyst, version, symbols=[first | {"unit": "mg/L"}, *others])
    page = text_of(client.get(f"/methods/{version.method_id}/compare/"))
    assert "give c different units" in page
    assert "only the results under version 1" in page
