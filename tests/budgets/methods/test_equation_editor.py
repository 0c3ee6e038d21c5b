import pytest

from labunc.accounts.verification import verify
from tests.budgets import make_run, result
from tests.budgets.batch import batch_run
from tests.budgets.methods import part, send, shown, stored, text_of


def typing(client, version, changes, page=None):
    page = page or client.get(part(version, "equation"))
    return send(client, part(version, "preview"), changes, page)


def accepted(client, url, page):
    return send(client, url, {"accept": page.context["form"].consent}, page)


def test_typing_gives_a_new_symbol_its_row_and_checks_the_units(client, version):
    longer = {"equation": "w = c * P * V / m * f"}
    answer = typing(client, version, longer)
    assert shown(answer)["source-f"] == ""
    assert shown(answer)["label-P"] == "Stock"
    assert answer.context["preview"].waiting_for == ("f",)

    stated = longer | {"source-f": "stated"}
    assert typing(client, version, stated).context["preview"].unit == "µg/g"
    assert "µg/g" in typing(client, version, stated | {"unit-f": "s"}).context["preview"].problem


def test_a_factor_that_repeats_the_conversion_is_pointed_out(client, version):
    seen = typing(client, version, {"equation": "w = c * P * V / m / 1000"}).context["preview"]
    assert "applies the same factor again" in seen.problem


def test_an_empty_request_previews_the_stored_rows(client, version):
    assert shown(client.post(part(version, "preview")))["label-P"] == "Stock"


def test_what_was_typed_for_a_symbol_waits_while_it_is_out_of_the_equation(client, version):
    answer = typing(client, version, {"equation": "w = c * P * V", "label-m": "Portion"})
    assert shown(answer)["label-m"] == "Portion"


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"equation": "w = c * (P"}, "equation"),
        ({"equation": "w = c * P * V / m + m"}, "equation"),
        ({"equation": "w = c * P * V / m * f"}, "source-f"),
        ({"unit": "furlongs per µ"}, "unit"),
        ({"unit": "mL"}, "unit"),
        ({"unit-c": "what"}, "unit-c"),
        ({"source-V": "calibration", "unit-V": "mL"}, "source-V"),
    ],
)
def test_a_mistake_is_told_at_its_field_and_nothing_typed_is_lost(client, version, changes, field):
    typed = changes | {"label-m": "Portion"}
    page = send(client, part(version, "equation"), typed)
    assert list(page.context["form"].errors) == [field]
    assert typed.items() <= shown(page).items()
    assert stored(version) == version.definition


def test_dropping_entries_needs_consent_to_exactly_that(client, version):
    url = part(version, "equation")
    page = send(client, url, {"equation": "w = c * V / m", "accept": "on"})
    assert 'for P is dropped: "Enters as"' in text_of(page)
    assert stored(version).entries == {"P.form": "factor"}

    accepted(client, url, page)
    assert (stored(version).equation, stored(version).entries) == ("w = c * V / m", {})


def test_another_source_says_what_the_runs_lose(client, analyst, version):
    make_run(analyst, version=version)
    page = send(client, part(version, "equation"), {"source-m": "stated", "unit-m": "g"})
    assert 'runs hold for m is no longer used: "Balance", "Mass"' in text_of(page)


def test_another_unit_says_that_figures_are_not_converted(client, analyst, version):
    make_run(analyst, version=version)
    url = part(version, "equation")
    assert "changes from µg/L to mg/L" in text_of(send(client, url, {"unit-c": "mg/L"}))
    assert send(client, url, {"unit-c": "ug/l"}).status_code == 302


def test_a_renamed_symbol_keeps_its_entries_in_method_runs_and_samples(client, analyst, version):
    run = make_run(analyst, version=version)
    before = result(run)
    renaming = {"equation": "w = c * purity * V / m_0", "became-m": "m_0", "became-P": "purity"}

    assert send(client, part(version, "equation"), renaming).status_code == 302

    assert stored(version).entries == {"purity.form": "factor"}
    assert [(s.name, s.source) for s in stored(version).symbols][1::2] == [
        ("purity", "certified_value"),
        ("m_0", "weighing"),
    ]
    after = result(run)
    assert "m_0" in [share["name"] for share in after.shares]
    assert (after.value, after.U) == pytest.approx((before.value, before.U), rel=1e-12)
    assert not verify().problems


def test_the_second_of_two_editors_is_told_and_overwrites_nothing(client, version):
    url = part(version, "equation")
    opened = client.get(url)
    send(client, url, {"label-m": "First"})

    page = send(client, url, {"label-m": "Second"}, opened)
    again = send(client, url, page=page)

    assert "while you were editing" in text_of(page)
    assert shown(again)["label-m"] == "Second"
    assert stored(version).symbols[3].label == "First"


def test_a_new_kind_of_result_points_to_the_measurand_and_to_the_run(client, analyst):
    run = batch_run(analyst, measurand="Copper <in> solution.")
    url = part(run.version, "equation")
    send(client, url, {"unit": "mg/L"})
    assert "still reads" not in client.get(url).text

    longer = {"equation": "w = c_0 * f_std * d * V / m", "source-V": "volume"}
    send(client, url, longer | {"source-m": "weighing", "unit": "mg/kg"})
    text = client.get(url).text
    assert "still reads “Copper &lt;in&gt; solution.”" in text
    assert f'<a href="{run.get_absolute_url()}#missing">' in text
