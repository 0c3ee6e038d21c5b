import pytest

from budgets.domain.definition import Line
from budgets.domain.fields import Level
from budgets.domain.method_templates import templates
from budgets.methods.services import create_method
from labunc.metrology import Correlation, Coverage, Limits
from tests.budgets import METHOD, equip
from tests.budgets.methods import part, send, shown, stored, text_of


@pytest.mark.parametrize("key", templates())
def test_saving_every_page_untouched_changes_nothing(client, analyst, key):
    version = create_method(user=analyst, name=key, content=templates()[key].as_in_study)
    one_of_each = {symbol.source: symbol.name for symbol in version.definition.symbols}
    urls = [part(version, name) for name in ("equation", "analytes", "sums", "procedure")]
    for url in urls + [part(version, "source", name) for name in one_of_each.values()]:
        assert send(client, url).status_code == 302, url
        assert stored(version) == version.definition, url


def test_a_source_takes_a_default_and_is_asked_elsewhere(client, analyst, version):
    equip(analyst)
    changes = {"V.item": "F-1", "level-volume": "determination", "each-volume": "on"}
    answer = send(client, part(version, "source", "V"), changes | {"continue": ""})

    assert answer.url == part(version, "source", "m")
    assert stored(version).entries == {"P.form": "factor", "V.item": "F-1"}
    assert "V.volume@Cu" in [one.key for one in stored(version).questions(Level.DETERMINATION)]


def test_a_bad_number_for_a_source_stays_at_its_field(client, version):
    page = send(client, part(version, "source", "V"), {"V.volume": "-5", "level-item": "method"})
    assert list(page.context["form"].entries.errors) == ["V.volume"]
    assert (shown(page)["V.volume"], shown(page)["level-item"]) == ("-5", "method")


def test_analytes_with_lines_and_limits(client, version):
    rows = [
        {"analyte": "Al", "name": "Al 396", "high": "10", "standards": "0,5 2 10", "upper": "70"}
        | {"rule": "guarded_rejection", "guard": "99,7"},
        {"analyte": "Cu"},
        {"analyte": "Al", "name": "Al 308", "low": "10"},
    ]
    send(client, part(version, "analytes"), {"analytes": rows})

    aluminium, copper = stored(version).analytes
    assert aluminium.lines == (Line("Al 396", None, 10, (0.5, 2, 10)), Line("Al 308", 10))
    assert aluminium.limits == Limits(None, 70, "guarded_rejection", 0.997)
    assert (copper.lines, copper.limits) == ((Line("Cu"),), None)


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ({"analyte": "Al"}, "name"),
        ({"analyte": "Cu", "low": "5", "high": "1"}, "high"),
        ({"analyte": "Cu", "lower": "5", "upper": "1"}, "lower"),
        ({"analyte": "Cu", "upper": "1", "guard": "0.95"}, "guard"),
        ({"analyte": "Al", "name": "Al 308", "upper": "2"}, "upper"),
    ],
)
def test_a_bad_analyte_marks_its_cell(client, version, row, column):
    rows = [{"analyte": "Al", "upper": "1"}, {}, row]
    page = send(client, part(version, "analytes"), {"analytes": rows})
    assert [cell[:2] for cell in page.context["form"].fields["analytes"].problems] == [(2, column)]


def test_entries_follow_an_analyte_only_with_consent(client, analyst):
    content = METHOD | {"entries": {"c.loq@Al": 2, "c.loq@Cu": 3}}
    version = create_method(user=analyst, name="Metals", content=content)
    url = part(version, "analytes")

    page = send(client, url, {"analytes": [{"_key": "Al", "analyte": "Aluminium"}]})
    assert "for Al will apply to Aluminium" in text_of(page)
    assert '"Limit of quantification" of Cu' in text_of(page)
    send(client, url, {"accept": page.context["form"].consent}, page)

    assert stored(version).entries == {"c.loq@Aluminium": 2}


def test_procedure_coverage_and_correlations(client, version):
    typed = {"steps": "Weigh\r\n\r\n Digest ", "probability": "95,45"}
    send(
        client,
        part(version, "procedure"),
        typed | {"correlations": [{"a": "V", "b": "m", "r": "-0.3"}]},
    )

    definition = stored(version)
    assert definition.steps == ("Weigh", "Digest")
    assert definition.coverage == Coverage(probability=0.9545)
    assert definition.correlations == (Correlation("V", "m", -0.3),)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"probability": "0.95"}, "probability"),
        ({"probability": "95", "k": "2"}, "k"),
        ({"steps": "Weigh\n" * 51}, "steps"),
        ({"correlations": [{"a": "V", "b": "mass", "r": "0.3"}]}, "correlations"),
        ({"correlations": [{"a": "V", "b": "m", "r": "3"}]}, "correlations"),
        (
            {"correlations": [{"a": a, "b": b, "r": "-0.9"} for a, b in ("Vm", "Vc", "mc")]},
            "correlations",
        ),
    ],
)
def test_bad_reporting_is_told_at_its_field(client, version, changes, field):
    page = send(client, part(version, "procedure"), changes)
    assert list(page.context["form"].errors) == [field]
