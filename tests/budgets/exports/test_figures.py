"""The tree, the bars and the tables that go into a paper."""

import struct
from xml.etree import ElementTree

import pytest

from budgets.exports.services import reports
from budgets.models import Budget
from tests.api.client import Api
from tests.budgets import METHOD, heroin_run, make_run, portion, result
from tests.budgets.assembly.test_sums_and_totals import net_weight
from tests.budgets.exports import rows_in, text_of

PICTURES = ("tree", "contributions")


def words_in(svg):
    return " ".join("".join(one.itertext()) for one in ElementTree.fromstring(svg).iter())


def test_the_contributions_of_aluminium_in_heroin_are_the_printed_ones(analyst):
    budget, api = result(heroin_run(analyst), "Heroin 1"), Api(analyst)
    rows = {row["name"]: row for row in rows_in(api.get(f"budgets/{budget.pk}/contributions.csv"))}
    printed = {"m": 0.00063, "V_s": 0.00069, "f_std": 0.02687, "c_0": 0.01237, "R": 0.00771}
    relative = {name: float(rows[name]["contribution"]) / budget.value for name in printed}
    assert relative == pytest.approx(printed, abs=1e-5)
    assert sum(float(row["percent"]) for row in rows.values()) == pytest.approx(100)
    assert (rows["f_rep"]["marks"], rows["m"]["dof"]) == ("stated", "")

    for name in PICTURES:
        svg = api.get(f"budgets/{budget.pk}/{name}.svg")
        for said in ("Al in Heroin 1", "(36.0 ± 2.2) µg/g", "Standards", "76.9 %"):
            assert said in words_in(svg)
        png = api.get(f"budgets/{budget.pk}/{name}.png")
        assert png.startswith(b"\x89PNG")
        assert struct.unpack(">I", png[16:20])[0] > 3 * int(
            ElementTree.fromstring(svg).get("width")
        )


def test_names_stay_text_and_marks_go_with_a_picture(analyst, client):
    symbols = [METHOD["symbols"][0] | {"label": "=<b>&"}, *METHOD["symbols"][1:]]
    run = make_run(analyst, determinations=[portion("<A>\x0c")], symbols=symbols)
    budget = run.budgets.first()
    Budget.objects.update(held_back=True, simulated=True)
    client.force_login(analyst)
    for name in PICTURES:
        words = words_in(client.get(f"/budgets/{budget.pk}/{name}.svg").content)
        assert all(said in words for said in ("<A>", "=<b>&", "held back", "simulated"))
        assert budget.statement not in words
    table = rows_in(client.get(f"/budgets/{budget.pk}/contributions.csv").content)
    assert table[0]["label"] == "'=<b>&"


def test_a_budget_without_figures_has_no_picture(analyst):
    budget = result(make_run(analyst, determinations=[portion(mass=None)]))
    for name in ("tree.svg", "contributions.png", "contributions.csv"):
        assert "no figures" in str(Api(analyst).get(f"budgets/{budget.pk}/{name}", 409))


def test_a_mean_shows_the_methods_own_equation(analyst, client):
    equation = "digest = c * P * V\nw = digest / m"
    portions = [portion(mass=0.24), portion(mass=0.26)]
    mean = result(make_run(analyst, determinations=portions, equation=equation))
    client.force_login(analyst)
    assert client.get(mean.get_absolute_url()).context["evaluation"].equation == equation
    assert "digest" in words_in(client.get(f"/budgets/{mean.pk}/tree.svg").content)
    rows = rows_in(client.get(f"/budgets/{mean.pk}/contributions.csv").content)
    assert [(row["value"], row["unit"]) for row in rows if row["name"] == "m"] == [("0.25", "g")]
    assert "The result is their mean" in text_of(
        reports.budget_report(user=analyst, budget=mean).content
    )


def test_a_total_is_never_called_a_mean(analyst, client):
    run = net_weight(analyst)
    client.force_login(analyst)
    for budget in run.budgets.filter(determination__lt=2):
        page = client.get(budget.get_absolute_url()).text
        report = text_of(reports.budget_report(user=analyst, budget=budget).content)
        for text in (page, report):
            assert "their total" in text
            assert not any(words in text for words in ("their mean", "the mean", ">Mean<"))


def test_the_three_ways_agree_on_a_product(analyst, client):
    run = make_run(analyst, determinations=[portion(), portion(al=510), portion("B")])
    client.force_login(analyst)
    address = f"/samples/{result(run).sample_id}/ways-to-combine/"
    assert [str(row.budget) for row in client.get(address).context["rows"]] == [
        "Al in A",
        "Cu in A",
    ]
    table = client.get(f"/runs/{run.pk}/ways-to-combine/", {"export": "csv"}).content
    assert table == Api(analyst).get("budgets/ways-to-combine.csv", run=run.code)
    assert len(rows_in(table)) == 4
    for row in rows_in(table):
        U = result(run, row["sample"], row["analyte"]).U
        assert (float(row["U_derivatives"]), float(row["U_power_law"])) == pytest.approx((U, U))
        assert float(row["U_kragten"]) == pytest.approx(U, rel=0.01)
