import pytest

from tests.budgets import make_run, portion, result


@pytest.fixture
def run(analyst, auditor, client):
    client.force_login(auditor)
    rows = [portion("A"), portion("A", al=510.0), portion("<b>B</b>", 0.3, 700)]
    return make_run(analyst, determinations=rows)


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({"target": "x"}, "not a number"),
        ({"target": "1e-200", "scale": "unit"}, "cannot be reached"),
        ({"portion:m": "500"}, "beyond B-1"),
        ({"portion:m": "1e-200"}, "cannot be worked out"),
        ({"determinations": "1"}, "from 2 to 1000"),
        ({"u:P": "0", "u:c": "0", "u:V": "0", "u:m": "0", "u:w_mean": "0"}, "± 0)"),
    ],
)
def test_what_if_answers_odd_entries_and_keeps_them(client, run, typed, said):
    page = client.get(f"/budgets/{result(run).pk}/what-if/", typed).text
    assert said in page
    assert f'value="{next(iter(typed.values()))}"' in page


def test_the_comparison_keeps_codes_as_text_and_names_an_unknown_one(client, run):
    page = client.get("/samples/compare/", {"a": "a", "b": "<b>B</b>"}).text
    assert "differ significantly in Al" in page
    assert "<b>B</b>" not in page
    assert "No sample has the code" in client.get("/samples/compare/?a=A&b=Z").text
    assert "two different samples" in client.get("/samples/compare/?a=A&b=A&run_a=x").text
