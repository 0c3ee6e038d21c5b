import json
import subprocess
import sys

import pytest

from labunc.metrology.command import main
from tests.cases import ROOT, worked_example


@pytest.fixture
def saved(tmp_path):
    def save(name, **changes):
        path = tmp_path / f"{name}.json"
        path.write_text(json.dumps(worked_example(name)["document"] | changes))
        return str(path)

    return save


def test_prints_the_statement_then_findings_then_the_table(saved, capsys):
    path = saved("heroin-al", limits={"upper": 40}, title="Heroin \x1b[31m1")
    assert main([path, "--trials", "20000"]) == 0
    printed = capsys.readouterr().out
    assert printed.startswith("Heroin  [31m1\nw = (36.0 ± 2.2) µg/g\n")
    order = ["lack-of-fit", "· stock", "Kragten", "20,000 trials", "Conformity: accepted"]
    assert sorted(order, key=printed.index) == order


def test_prints_json_with_the_promised_keys(saved, capsys):
    assert main([saved("quam-a1"), "--json", "--monte-carlo", "--trials=1000", "--seed=0"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["statement"], answer["dof"], answer["findings"]) == ("(1002.7 ± 1.7)", None, [])
    assert (answer["monte_carlo"]["trials"], answer["monte_carlo"]["seed"]) == (1000, 0)
    assert {"mean", "u", "symmetric", "shortest", "confirms_first_order"} < set(
        answer["monte_carlo"]
    )
    assert {"value", "u", "sensitivity", "contribution", "percent"} < set(answer["inputs"][0])
    assert answer["power_law"]["applies"] is True


def test_bad_input_is_one_line_on_standard_error(saved, tmp_path, capsys):
    for path in (saved("quam-a1", equaton=""), str(tmp_path / "absent.json"), str(tmp_path)):
        assert main([path]) == 1
        printed = capsys.readouterr()
        assert (printed.out, printed.err.count("\n")) == ("", 1)
        assert printed.err.startswith(path)


def test_loads_only_what_the_budget_needs(saved):
    script = (
        "import sys; from labunc.cli import main; main(['evaluate', sys.argv[1], '--json']); "
        "print({'django', 'pint', 'scipy.stats'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, saved("heroin-al")]
    finished = subprocess.run(command, cwd=ROOT, capture_output=True, check=True)
    assert finished.stdout.splitlines()[-1] == b"set()"
