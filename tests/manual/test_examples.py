"""The manual's small examples. The tutorial, the API and the document have tests of their own."""

import json
import re
import textwrap

import pytest

from labunc.cli import main
from labunc.metrology.coverage import k_for
from labunc.metrology.document import Coverage
from tests.budgets.importing.exports import calibration, solution, values, worked_up
from tests.cases import ROOT
from tests.manual import sample_export


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def row(text, heading):
    return re.search(rf"^\| {heading} \| (.*) \|$", text, re.MULTILINE)[1].split(" | ")


def test_the_table_of_coverage_factors():
    text = page("concepts/budget.md")
    dofs = [float(one.replace("∞", "inf")) for one in row(text, "ν")]
    assert [f"{k_for(Coverage(probability=0.95), dof):.2f}" for dof in dofs] == row(text, "k")


def test_the_table_of_standards_gives_the_nominals():
    table = re.search(r"^    Name,.*\n(    .+\n)+", page("reference/importing.md"), re.MULTILINE)[0]
    standards = calibration((1, 2.5), stated=False)
    found = worked_up(standards, solution("Water", Cu=2), table=textwrap.dedent(table).encode())
    assert values(found) == {("Water", "Cu"): pytest.approx(2, rel=0.02)}


def test_work_up_gives_the_keys_that_the_manual_lists(capsys):
    assert main(["work-up", str(sample_export.PATH), "--stock-u", "0.005", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    for key in ("lines", "findings", "results"):
        [cell] = row(page("reference/importing.md"), f"`{key}`")
        assert set(re.findall(r"`(\w+)`", cell.split(". ")[0])) == answer[key][0].keys()
