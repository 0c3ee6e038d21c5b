from pathlib import Path

import pytest

import budgets
from budgets.domain.method_file import read_definition, read_method_file
from budgets.domain.method_templates import templates
from budgets.methods.description import describe_symbols
from budgets.methods.services import create_method

METHOD = {
    "equation": "y = x * rho",
    "symbols": [{"name": "x", "source": "stated"}, {"name": "rho", "source": "density"}],
    "analytes": [{"name": "Al"}, {"name": "Cu"}],
}


def lacking(content):
    return [one.lacking for one in describe_symbols(read_definition(content))]


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        ({}, [("Value", "Components"), ("u of the meter",)]),
        ({"x.value@Al": 0, "x.nature": "exact", "rho.u_meter": 1e-4}, [("Value for Cu",), ()]),
        ({"x.stated_percent": 1, "rho.stated_percent": 1}, [("Value",), ()]),
    ],
)
def test_what_only_the_method_can_give_is_missed(entries, expected):
    assert lacking(METHOD | {"entries": entries}) == expected


def test_the_editor_and_the_methods_page_say_so(client, analyst):
    version = create_method(user=analyst, name="M", content=METHOD)
    client.force_login(analyst)
    editor = client.get(f"/methods/versions/{version.pk}/sources/?symbol=rho")
    assert "Still missing: u of the meter." in editor.text
    assert "Value; Components" in client.get(version.get_absolute_url(), follow=True).text


@pytest.mark.parametrize("key", ["drug_purity", "blood_alcohol"])
def test_a_forensic_template_asks_for_its_precision(client, analyst, key):
    version = create_method(user=analyst, name="M", content=templates()[key].content)
    client.force_login(analyst)
    page = client.get(version.get_absolute_url(), follow=True)
    assert "Repeatability still lacks: Replicate results." in page.text


def test_the_heroin_template_lacks_nothing():
    template = Path(budgets.__file__).parent / "domain" / "method_templates" / "heroin.json"
    assert not any(lacking(read_method_file(template.read_bytes())[1]))
